"""Points without elements, from a table or from arrays."""

import random
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import fepost
from tests.builders import SURFACE, WEIBULL, job, profile, summary, tensor, weibull_limit

CASES = Path(__file__).parents[1] / "cases/notched-bar"
TABLE = "x,y,z,sxx,syy,szz,sxy,syz,sxz,volume,area\n0,0,0,1,2,3,4,5,6,0.5,0\n10,0,0,1,0,0,0,0,0,1.5,2\n"
LIMIT = {"fatigue_limit": 500}


def table(folder, text, encoding="utf-8"):
    (folder / "points.csv").write_bytes(text.encode(encoding))
    return folder / "points.csv"


@pytest.mark.parametrize(
    "header",
    ["sxx,syy,szz,sxy,sxz,syz", "S11,S22,S33,S12,S13,S23", "sigma_x,sigma_y,sigma_z,tau_xy,tau_zx,tau_yz"],
)
def test_columns_go_by_their_names(tmp_path, header):
    results = fepost.read(table(tmp_path, f"X,Y,Z,{header}\n0,0,0,1,2,3,4,6,5\n"))
    assert results.frame().stress().values.tolist() == [[1, 2, 3, 4, 5, 6]]


def test_a_spreadsheets_table_in_si_units_reads_like_the_clean_one(tmp_path):
    material = {"weibull_volume": WEIBULL, "weibull_surface": SURFACE}
    clean = summary(table(tmp_path, TABLE), 30, material=material)
    stresses = ";".join(f"S{axes} [Pa]" for axes in ("xx", "yy", "zz", "xy", "yz", "xz"))
    text = f"Bauteil 7\r\nx [m];y [m];z [m];{stresses};Volumen [m³];Fläche [cm²];\r\n"
    text += "0;0;0;1e6;2e6;3e6;4e6;5e6;6e6;0,5e-9;0;\r\n0,01;0;0;1e6;0;0;0;0;0;1,5e-9;0,02;\r\n"
    found = summary(table(tmp_path, text, "utf-16"), 30, material=material)
    assert (found["volume"], found["area"]) == approx((2, 2))
    assert found["load_factors"] == approx(clean["load_factors"])


def test_the_notched_bar_as_a_table_of_its_integration_points(tmp_path):
    setup = CASES / "smooth-reversed.3d-dat.toml"
    meshed = fepost.run(setup, {"assessment.integration": "solver-points"})
    points = meshed.to_pyvista("points")
    rows = np.column_stack([points.points, points["stress_amplitude"] / 250, points["volume"] / 8])
    np.savetxt(tmp_path / "bar.txt", rows, header="x y z sxx syy szz sxy syz sxz volume", comments="")
    result = fepost.run(setup, {"model.results": tmp_path / "bar.txt", "model.mesh": None})
    assert result.load_factor() == approx(meshed.load_factor(), rel=1e-6)
    assert result.load_factor() == approx(1.2208, rel=0.02)
    result.write(tmp_path / "out")
    assert result.to_pyvista().n_points == len(rows)


def test_arrays_with_depth_and_normal_take_a_layer(tmp_path):
    depth = (np.arange(400) + 0.5) / 400
    points = np.column_stack([0 * depth, 0 * depth, -2 * depth])
    source = fepost.Results.from_arrays(points, tensor(depth, xx=1), 1 / 400, depth=depth, normal=[0, 0, 2])
    layer = {"profile": profile(tmp_path, depth=[0, 1], residual=[-1200, 0])}
    found = summary(source, layer=layer)  # so that the equivalent stress is 400 times the depth
    assert found["risk"] == approx(np.log(2) / 0.5 * (400 / 600) ** 23 / 24, rel=1e-3)
    assert found["hot_spots"][0]["element"] == 400
    assert found["integration_error"] is None


def test_two_places_among_points_are_two_hot_spots():
    x = np.linspace(0, 10, 201)
    stress = tensor(x, xx=np.sin(np.pi * x / 5) ** 2 * (1 - x / 100))
    found = summary(fepost.Results.from_arrays(np.column_stack([x, 0 * x, 0 * x]), stress), material=LIMIT)
    assert [spot["position"][0] for spot in found["hot_spots"]] == approx([2.5, 7.5])
    assert (found["volume"], found["area"]) == (None, None)


def test_a_mirror_plane_doubles_the_points_area():
    source = fepost.Results.from_arrays([[0, 0, 0]], [[1, 0, 0, 0, 0, 0]], area=3)
    found = summary(source, material={"weibull_surface": SURFACE}, model={"symmetry": "x=0"})
    assert 400 * found["load_factors"]["0.5"] == approx(weibull_limit(6, SURFACE))


@pytest.mark.parametrize(
    ("text", "changes", "message"),
    [
        ("x,y,sxx,syy,sxy\n0,0,1,2,3", {}, "needs a volume"),
        ("x,y,z,sxx,syy,szz,sxy,syz\n0,0,0,1,2,3,4,5", {}, "no column sxz"),
        (TABLE.replace("1.5", "-1.5"), {}, "line 3: the volume is negative"),
        (TABLE.replace("x,y,z", "x [m],y [m],z [m]"), {}, "states no unit"),
        (TABLE, {"layer.0.micro_notch": {"factor": 2, "half_depth": 0.01}}, "needs a depth"),
        (TABLE, {"model.cuts": "x=0"}, "no use for this"),
    ],
)
def test_a_fault(tmp_path, text, changes, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.run(job(table(tmp_path, text)), changes)


@pytest.mark.parametrize("stress", [np.ones((3, 3)), np.ones((2, 6)), np.full((3, 6), np.nan), "high"])
def test_arrays_of_another_shape_are_refused(stress):
    with pytest.raises(fepost.InputError, match="stress"):
        fepost.Results.from_arrays(np.eye(3), stress)


def test_a_damaged_table_gives_points_or_a_message(tmp_path):
    chance, outcomes = random.Random(5), set()
    for _ in range(200):
        text = list(TABLE)
        for _ in range(chance.randint(1, 3)):
            text[chance.randrange(len(text))] = chance.choice(
                ["", ",", ";", "\n", "-", "e9", "nan", "[m]", '"']
            )
        try:
            results = fepost.read(table(tmp_path, "".join(text)))
            values = results.frame().stress().values
            assert values.shape == (len(results.mesh.points), 6)
            assert np.isfinite(values).all()
            outcomes.add("read")
        except fepost.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_mirror_planes_that_cannot_be_are_noticed(tmp_path):
    points = table(tmp_path, TABLE)
    assert any("both sides" in w for w in summary(points, model={"symmetry": "x=5"})["warnings"])
    assert not any("both sides" in w for w in summary(points, model={"symmetry": "x=0"})["warnings"])
    with pytest.raises(fepost.InputError, match="listed twice"):
        summary(points, model={"symmetry": ["x=0", "x=0"]})
