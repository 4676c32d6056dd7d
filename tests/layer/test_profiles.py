"""``fepost profile``, and the same steps in a layer."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import fepost
from fepost.layer.profile_estimates import CaseHardening
from tests.builders import profile

DEMO = Path(__file__).parents[2] / "meshes" / "demo"
MEASURED = {
    "depth": [0, 0.02, 0.1, 0.15, 0.2],
    "residual_1": [-520, -600, -590, -330, -40],
    "residual_2": [-470, -540, -530, -300, -35],
}
BAR = ("--shape", "bar", "--size", 6)


@pytest.fixture(autouse=True)
def _no_plot(request, monkeypatch):
    """Drawing takes longer than all the rest."""
    if "plot" not in request.node.name:
        monkeypatch.setattr("fepost.output.profile_plot.draw", lambda path, *_: path.touch())


@pytest.fixture(scope="module")
def bar():
    return fepost.prepare(DEMO / "peened.toml")


def table(name="out.csv"):
    lines = [line for line in Path(name).read_text().splitlines() if line[0] != "#"]
    return {header: list(cells) for header, *cells in zip(*csv.reader(lines), strict=True)}


def stresses(name="out.csv"):
    return (np.array(table(name)[h], float) for h in ("depth [mm]", "residual_1 [MPa]", "residual_2 [MPa]"))


def eigenstress(x, peak):
    return peak * np.exp(-(((x - 0.05) / 0.12) ** 2))


def plate_after_removal(removed, peak, x, thickness=2.0):
    """What is left of the plate stretches and bends until it carries no force and no moment."""
    left = np.linspace(removed, thickness, 4001)
    line = np.polyfit(left, eigenstress(left, peak), 1)
    return eigenstress(x, peak) - np.polyval(line, x)


def bar_after_removal(removed, x, radius=3.0, nu=0.3):
    """Timoshenko's long cylinder with a temperature over the radius: axial and hoop stress."""

    def mean_within(r):
        inside = np.linspace(0, r, 4001)
        return 2 * np.trapezoid(eigenstress(radius - inside, -700) * inside, inside) / r**2

    whole, own = mean_within(radius - removed), eigenstress(x, -700)
    return own - whole, own - (whole + mean_within(radius - x)) / 2


@pytest.mark.parametrize("shape", ["plate", "bar"])
def test_simulated_layer_removal_is_corrected_back(command, tmp_path, shape):
    def state(removed, x):
        if shape == "bar":
            return bar_after_removal(removed, x)
        return [plate_after_removal(removed, peak, x) for peak in (-700, -400)]

    depth = np.linspace(0, 0.5, 21)
    measured, true = (np.array([state(x * cut, x) for x in depth]).T for cut in (1, 0))
    profile(tmp_path, "in.csv", depth=depth, residual_1=measured[0], residual_2=measured[1])
    size = 6 if shape == "bar" else 2
    command("profile", "in.csv", "--shape", shape, "--size", size, "--correct-removal", "-o", "out.csv")
    _, *corrected = stresses()
    peak = np.abs(true).max()
    assert np.abs(measured - true).max() > 0.07 * peak
    assert np.abs(corrected - true).max() < 0.01 * peak


@pytest.mark.parametrize("rows", [1, 3, 5])
@pytest.mark.parametrize(
    ("shape", "more", "end"),
    [
        ("bar", (), 3),
        ("plate", (), 3),
        ("plate", ("--sides", 1), 6),
        ("bar", ("--balance-depth", "900um"), 3),
    ],
)
def test_a_balanced_profile_carries_no_force_and_keeps_its_rows(command, tmp_path, rows, shape, more, end):
    given = {name: values[:rows] for name, values in MEASURED.items()}
    profile(tmp_path, "in.csv", **given)
    command("profile", "in.csv", "--shape", shape, "--size", 6, "--balance", *more, "-o", "out.csv")
    depth, *residual = stresses()
    assert [list(column[:rows]) for column in (depth, *residual)] == list(given.values())
    assert depth[-1] == end and (np.diff(depth) > 0).all()
    x = np.linspace(0, end, 60_001)
    for direction, column in enumerate(residual):
        stress = np.interp(x, depth, column) * (1 - x / end if shape == "bar" and not direction else 1)
        compressive = -np.trapezoid(stress.clip(max=0), x)
        assert abs(np.trapezoid(stress, x)) < 1e-5 * compressive
        assert abs(np.trapezoid(stress * x, x)) < 1e-5 * compressive * end if end == 6 else column[-1] == 0


def test_a_labs_table_keeps_its_other_columns_and_gets_a_plot(command):
    text = "Tiefe [µm];Eigenspannung;Halbwertsbreite [°];Restaustenit [%];Notiz\n"
    text += "0;-500;4,4;12,5;=1+1\n150;0;2,6;8;\n"
    Path("in.csv").write_text(text, encoding="cp1252")
    found = json.loads(command("profile", "in.csv", *BAR, "--balance", "-o", "out.csv", "--json").out)
    assert {header: cells[:2] for header, cells in table().items()} == {
        "depth [mm]": ["0", "0.15"],
        "residual_1 [MPa]": ["-500", "0"],
        "residual_2 [MPa]": ["-500", "0"],
        "fwhm [°]": ["4.4", "2.6"],
        "Restaustenit [%]": ["12.5", "8"],
        "Notiz": ["'=1+1", "n/a"],
    }
    assert Path(found["plot"]).read_bytes().startswith(b"\x89PNG") and found["warnings"] == []
    assert found["before"]["net_force"][1] == approx(-37.5)
    command("profile", "out.csv", *BAR, "--balance", "-o", "again.csv")
    assert table("again.csv") == table()


def test_repeats_give_mean_and_scatter_however_they_are_laid_out(command, tmp_path):
    values = np.array([[-500, -300, 0], [-560, -340, 10], [-470, -200, -10]])
    depth = [0, 0.1, 0.2]
    files = [profile(tmp_path, f"{i}.csv", depth=depth, residual=row) for i, row in enumerate(values)]
    stacked = profile(tmp_path, "stacked.csv", depth=depth * 3, residual=values.ravel())
    by_depth = profile(tmp_path, "sorted.csv", depth=np.repeat(depth, 3), residual=values.T.ravel())
    for inputs in (files, [stacked], [by_depth]):
        command("profile", *inputs, "-o", "out.csv")
        assert np.array(table()["residual_2 [MPa]"], float) == approx(values.mean(axis=0))
        assert np.array(table()["residual_1_std [MPa]"], float) == approx(values.std(axis=0, ddof=1))
    other = profile(tmp_path, "other.csv", depth=[0, 0.05, 0.1], residual=[-500, -300, -300])
    assert "fewer series" in command("profile", files[0], other, "-o", "out.csv").out
    assert table()["residual_1 [MPa]"] == ["-500", "-350", "-300", "0"]


def test_a_layer_takes_the_same_steps_as_the_command(bar, command, tmp_path):
    weaker = MEASURED | {name: 0.9 * np.array(MEASURED[name]) for name in ("residual_1", "residual_2")}
    files = [profile(tmp_path, "a.csv", **MEASURED), profile(tmp_path, "b.csv", **weaker)]
    command("profile", *files, *BAR, "--correct-removal", "--balance", "-o", "out.csv")
    keys = {"profile": files, "shape": "bar", "size": 6, "correct_removal": True, "balance": True}
    direct, written = (
        bar.assess({"layer": [layer | {"axis": [0, 1, 0]}]}).summary()
        for layer in (keys, {"profile": tmp_path / "out.csv"})
    )
    assert direct["load_factors"] == approx(written["load_factors"], rel=1e-6)
    assert direct["warnings"] == written["warnings"] == [] and direct["profiles"][0]["repeats"] == 2
    assert {Path(name).name for name in direct["inputs"]["files"]} > {"a.csv", "b.csv"}


@pytest.mark.parametrize(
    ("columns", "keys", "expected"),
    [
        ({"depth": [0, 0.15], "residual": [-600, 0]}, {}, []),
        ({"depth": [0, 0.15], "residual": [-600, 0]}, {"shape": "plate", "size": 1}, ["lacks about 90 MPa"]),
        ({"depth": [0, 0.6, 1], "residual": [-600, -500, 0]}, {}, ["far from balance"]),
        ({"depth": [0, 0.1], "residual": [-600, -300]}, {}, ["stops before the core", "far from balance"]),
        ({"depth": [0, 0.2, 0.4], "hardness": [700, 650, 500]}, {}, ["hardening still changes"]),
        ({"depth": [0, 0.1, 0.1, 0.2], "residual": [-600, -600, 0, 0]}, {}, ["not a step"]),
    ],
)
def test_a_job_doubts_a_profile_that_is_not_whole(bar, tmp_path, columns, keys, expected):
    warnings = bar.assess({"layer": [{"profile": profile(tmp_path, **columns), **keys}]}).summary()[
        "warnings"
    ]
    assert len(warnings) == len(expected) and all(map(str.__contains__, warnings, expected)), warnings


def test_an_estimate_meets_its_numbers_and_stays_labelled(bar, command, tmp_path):
    printed = command("profile", "--peening", -500, -800, "40um", 0.2, "-o", "out.csv").out
    depth, residual, _ = stresses()
    assert (residual[0], residual.min(), depth[residual.argmin()]) == (-500, -800, 0.04)
    assert (depth[-1], residual[-1]) == (0.2, 0) and "is an estimate" in printed
    keys = {"surface": -500, "peak": -800, "peak_depth": 0.04, "reach": 0.2}
    found = [
        bar.assess({"layer": [one]}).summary()
        for one in ({"peening": keys}, {"profile": tmp_path / "out.csv"})
    ]
    assert found[0]["load_factors"] == approx(found[1]["load_factors"])
    for summary in found:
        assert "peening" in summary["profiles"][0]["estimate"] and "an estimate" in summary["warnings"][0]


def test_the_hardness_curves_of_thomas_and_lang(command):
    thomas, lang = (CaseHardening(751, 476, 0.47, method) for method in ("thomas", "lang"))
    assert thomas.hardness(np.array([0, 0.47, thomas.core_depth, 9])) == approx([751, 550, 476, 476])
    above, below = np.diff(thomas.hardness(0.47 + np.array([-1e-6, 0, 1e-6])))
    assert above == approx(below, rel=1e-4)
    assert lang.hardness(np.array([0, 0.47, 9])) == approx([751, 476 + 275 * 10**-0.3043, 476])
    assert CaseHardening(800, 400, 1).residual(np.array([0, 1, 9])) == approx([-345.72, -187.5, 0])
    printed = command("profile", "--case-hardening", 751, 476, 0.47, "--method", "lang", "-o", "out.csv").out
    assert "612 HV at the case depth" in printed and table()["hardness [HV]"][-1] == "476"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("in.csv", "--balance"), "Give its shape"),
        (("in.csv", "--shape", "rod", "--size", 6), "--shape: 'rod' is not a known value"),
        (("in.csv", "--shape", "bar", "--size", -6), "--size"),
        (("in.csv", "--shape", "bar", "--size", 0.3, "--correct-removal"), "leaves nothing of a bar"),
        (("in.csv", "--shape", "plate", "--size", 0.3, "--balance"), "set sides to 1"),
        (("in.csv", "--shape", "plate", "--size", 0.4, "--balance"), "leaves no depth"),
        (("in.csv", "hard.csv"), "need the same quantities"),
        (("hard.csv", *BAR, "--balance"), "no residual stress"),
        (("in.csv", "-o", "in.csv"), "would replace this input"),
        (("--peening", 500, 800, 0.04, 0.2), "minus sign"),
        (("--case-hardening", 60, 35, 1), "in HV"),
        ((), "there is no profile"),
        (("spread.csv",), "hardness_std is in %, but hardness is not"),
    ],
)
def test_a_fault_is_named_and_nothing_is_written(command, tmp_path, arguments, message):
    profile(tmp_path, "in.csv", **MEASURED)
    profile(tmp_path, "hard.csv", depth=[0, 1], hardness=[700, 400])
    (tmp_path / "spread.csv").write_text("depth,hardness,hardness_std [%]\n0,700,5\n1,400,5\n")
    assert message in command("profile", "-o", "out.csv", *arguments, status=2).err
    assert not list(tmp_path.glob("out.*"))


@pytest.mark.parametrize(("sides", "warned"), [(2, True), (1, False)])
def test_removal_past_the_middle_of_a_plate(tmp_path, command, sides, warned):
    plate = ("--shape", "plate", "--size", 0.35, "--sides", sides, "--correct-removal")
    printed = command("profile", profile(tmp_path, **MEASURED), *plate, "-o", "out.csv")
    assert ("past the middle" in printed.out) == warned
