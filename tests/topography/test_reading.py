"""One surface, as different instruments and people save it."""

import numpy as np
import pytest
from pytest import approx

from fepost.core.errors import InputError
from fepost.topography.reading import read_surface
from fepost.topography.surface import Layout

X = np.arange(40) * 0.5
Z = np.sin(X).round(4)
MAP = (np.arange(6)[:, None] % 3 + Z[:8]).round(4)


def rows(pattern, x=1.0, z=1.0):
    return "\n".join(pattern.format(x * a, z * b) for a, b in zip(X, Z, strict=True))


def matrix(separator, values=MAP):
    return "\n".join(separator.join(map(str, row)) for row in values)


@pytest.fixture
def read(tmp_path):
    def call(text, encoding="utf-8", **layout):
        (tmp_path / "s.txt").write_text(text, encoding)
        return read_surface(tmp_path / "s.txt", Layout(**layout), [])

    return call


@pytest.mark.parametrize(
    "text",
    [
        "x [mm],z [µm]\n" + rows("{},{}", 1e-3),
        "x_mm,z_um\n" + rows("{}, {}", 1e-3),
        "Messung 3\n40\n\nWeg in mm;Höhe in nm\n" + rows("{:.4f};{:.1f};", 1e-3, 1e3).replace(".", ","),
        "# X (m)  Z (m)\n" + rows(" {:.6E}  {:.6E}", 1e-6, 1e-6) + "\nEnd of data",
        "x z\num um\n" + rows("{} {}").replace(".", ","),
        "X unit: um\nZ unit: Å\nPoints\n40\n" + rows("{}\t{}", 1, 1e4),
        "Height (um),Distance (um)\n" + rows("{1},{0}"),
        "No.,Position [um],Height [um],Intensity\n" + rows("1,{},{},99"),
        '"x [um]","z [um]"\n' + rows('"{}";"{}"').replace(".", ",").replace(";", ","),
        "x [um],z [um]\n" + "\n".join(rows("{},{}").split("\n")[::-1]),
        "Part,x [um],z [um],Remark\n" + rows("A,{},{},good point"),
        "Spacing: 0.5 um\nz [um]\n" + rows("{1}"),
    ],
)
def test_profiles(read, text):
    surface = read(text, "cp1252")
    assert surface.heights[0] == approx(Z, abs=1e-9) and surface.step[1] == approx(0.5)


@pytest.mark.parametrize("gap", ["", "NaN", "***", "No Data", "#N/A", "-9999", "3.4e38", None])
def test_gaps(read, gap):
    lines = rows("{};{}").split("\n")
    lines[7:9] = [] if gap is None else [f"3.5;{gap}", f"4;{gap}"]
    heights = read("x [um];z [um]\n" + "\n".join(lines)).heights[0]
    assert np.flatnonzero(np.isnan(heights)).tolist() == [7, 8] and heights[9:] == approx(Z[9:])


def test_rounded_positions_are_even(read):
    surface = read("x [um],z [um]\n" + rows("{:.1f},{}", 0.3125))
    assert surface.heights[0] == approx(Z) and surface.step[1] == approx(0.156, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        (matrix(" "), {"spacing": (0.5, 2.0), "z_unit": "um"}),
        ("# Width: 4 µm\n# Height: 12 µm\n# Value units: µm\n" + matrix("\t"), {}),
        ('"X Pitch","500","nm"\n"Y Pitch","2","um"\n"Unit","um"\n' + matrix(";").replace(".", ","), {}),
        (
            "y\\x," + matrix(",", [X[:8], *np.column_stack([np.arange(6) * 2, MAP])]),
            {"x_unit": "um", "z_unit": "um"},
        ),
        (
            "," + matrix(",", [X[:8], *np.column_stack([np.arange(6) * 2, MAP])]),
            {"x_unit": "um", "z_unit": "um"},
        ),
        (
            matrix(" ", [(X[i], 2 * j, MAP[j, i]) for i in range(8) for j in range(6)]),
            {"x_unit": "um", "z_unit": "um"},
        ),
    ],
)
def test_maps(read, text, layout):
    surface = read(text, **layout)
    assert surface.heights == approx(MAP) and surface.step == approx((2, 0.5))


def test_a_workbook(tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    for row in (["Trace 1"], ["x [um]", "z [um]"], *zip(X, Z, strict=True)):
        book.active.append(row)
    book.save(tmp_path / "s.xlsx")
    assert read_surface(tmp_path / "s.xlsx", Layout(), []).heights[0] == approx(Z)


def test_an_instruments_format(samples, tmp_path):
    surface = read_surface(samples / "surface/sdf-1.sdf", Layout(), [])
    assert surface.heights.shape == (4, 7) and surface.step == approx((1, 1))
    assert surface.heights[0, 5] == approx(0.96858)
    (tmp_path / "s.sur").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match="neither a table"):
        read_surface(tmp_path / "s.sur", Layout(), [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("{},{}"), "unit of the positions and of the heights.*--x-unit.*--z-unit"),
        ("x [mm],z [?m]\n" + rows("{},{}"), "unit of the heights"),
        ("x [mm],z [0.1 um]\n" + rows("{},{}"), "unit of the heights"),
        ("x [mm],z [micro inch]\n" + rows("{},{}"), "unit of the heights"),
        ("x [um],z [um]\n" + rows("{},{}").replace("9.5,", "9.5,x"), "line 21.*interrupts"),
        ("x [um],z [um]\n" + rows("{},{}") + "\n" + rows("{},{}"), "line 42.*one way"),
        (rows("{},{}").replace(".", ","), "decimal marks"),
        ("x [um],z [um]\n" + rows("{},{}") + "\n20.0,(0.3)", "line 42.*interrupts"),
        ("x [um],z [um]\nabc,0.5\n" + rows("{},{}"), "beneath the header"),
        (matrix(" "), "--spacing"),
        (matrix(" ") + "\n1 2 3 4 5", "line 7.*5 values"),
        (rows("{0} {1} {1} {1}"), "looks like positions"),
        ("", "no rows of numbers"),
    ],
)
def test_what_is_open_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--cutoff 800", "--cutoff: plain numbers are mm"),
        ("--smoothing 8", 'Write "8um"'),
        ("--window 5:6", "no heights in that range"),
        ("--form banana", "no form"),
        ("--z-unit mm", "Check the units"),
        ("--notch-factor 2", "--tensile-strength"),
        ("--rz 3", "either the file or the values"),
    ],
)
def test_bad_options(command, tmp_path, options, message):
    (tmp_path / "s.csv").write_text("x [um],z [um]\n" + rows("{},{}"))
    assert message in command("roughness", "s.csv", *options.split(), status=2).err


def test_a_matrix_whose_positions_fall_as_in_a_picture(tmp_path):
    framed = np.block([[np.zeros((1, 1)), X[None, :8]], [2.0 * np.arange(6)[::-1, None], MAP[::-1]]])
    (path := tmp_path / "map.csv").write_text(matrix(",", framed))
    surface = read_surface(path, Layout("um", "um"), [])
    assert surface.heights == approx(MAP) and surface.step == approx((2, 0.5))
    with pytest.raises(InputError, match="positions of its own"):
        read_surface(path, Layout(z_unit="um", spacing=(0.5, 2)), [])
