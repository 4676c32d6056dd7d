"""``fepost contact``: the film and the peak pressure, their warnings, and bad input."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

from fepost import InputError
from fepost.cli import app
from fepost.cli.contact import contact as command
from fepost.contact.film import roughness_coefficient
from fepost.job.contact_schema import ContactSpec

DATA = Path(__file__).parent / "data"
DRY = {"radius": 20, "pressure": 1000}
WORKED = DRY | {"speed": 4, "oil": "FVA 3A", "temperature": 22, "rz": "3.01um", "lay": "across"}


def output(keys, *more):
    options = [f"--{key.replace('_', '-')}={value}" for key, value in keys.items() if value is not None]
    return CliRunner().invoke(app, ["contact", *options, *more], catch_exceptions=False).stdout


def figures(keys, **changes):
    return json.loads(output(keys | changes, "--json"))


def test_the_command_gives_hertz_for_steel_without_loading_numba_or_vtk():
    arguments = ["-X", "importtime", "-m", "fepost", "contact", "--radius", "20", "--pressure", "1000"]
    done = subprocess.run([sys.executable, *arguments, "--json"], capture_output=True, text=True, check=True)
    found = json.loads(done.stdout)
    assert found["half_width"] == approx(0.34667, rel=1e-4)
    assert found["max_shear"] == approx(300.28, rel=1e-4)
    assert found["max_shear_depth"] == approx(0.78615 * 0.34667, rel=1e-3)
    assert found["warnings"] == [] and "vtkmodules" not in done.stderr and "numba" not in done.stderr


def test_every_key_but_the_track_is_an_option():
    assert set(command.__annotations__) - {"as_json", "return"} == set(ContactSpec.model_fields) - {"track"}


def test_the_printed_worked_case():
    found = figures(WORKED, length=5)
    assert 1000 * found["film"]["central"] == approx(3.07, abs=0.005)
    assert 1000 * found["film"]["rough"] == approx(2.53, rel=0.006)  # printed by the raw fit, not the rule
    assert found["rough_peak_pressure"] == approx(1060, abs=0.5)
    assert found["half_width"] == approx(0.35, abs=0.005)
    assert 2 * found["half_width"] * 5 == approx(3.5, abs=0.05)
    assert found["warnings"] == []
    assert "film over the asperities 2.517 µm" in " ".join(output(WORKED).split())


def test_the_printed_pressure_rises_and_film_losses():
    rows = np.loadtxt(DATA / "source_table10_pressure_rise.csv", delimiter=",", skiprows=1, usecols=(2, 4))
    for rz, rise in [*rows, (5, 10)]:
        assert figures(DRY, rz=f"{rz}um")["rough_peak_pressure"] == approx(1000 + 10 * rise, abs=0.5)
    assert roughness_coefficient(16, "along") == approx(0.30, abs=0.015)
    assert roughness_coefficient(8, "across") == approx(0.18, abs=0.005)


def test_the_film_equals_the_regression_tables():
    for row in np.loadtxt(DATA / "computed_film.csv", delimiter=",", skiprows=1):
        film = figures(WORKED, temperature=row[0], pressure=row[1], speed=row[2] / 2)["film"]
        found = [1000 * film[key] for key in ("isothermal_central", "isothermal_minimum", "central", "rough")]
        assert found == approx(row[[11, 12, 15, 17]], abs=1e-5)
        assert (film["viscosity"], film["thermal_factor"]) == approx(row[[5, 14]], rel=1e-5)
    for line in (DATA / "computed_roughness_coefficient.csv").read_text().splitlines()[1:]:
        speed, lay, _, expected = line.split(",")
        found = roughness_coefficient(float(speed), "along" if lay == "longitudinal" else "across")
        assert found == approx(float(expected), abs=1e-6)


def test_force_radii_and_materials_reduce_to_one_contact():
    plain = figures(DRY)
    for same in (
        {"radius": 40, "radius_2": "4 cm", "force": 2722.7, "length": 5},
        {"radius": -20, "radius_2": 10, "pressure": "1 GPa"},
        {"radius": 10, "pressure": 1000, "young_2": 210_000 / 3 / 0.91, "poisson_2": 0},
    ):
        found = figures(same)
        assert (found["half_width"], found["max_shear"]) == approx(
            (plain["half_width"], plain["max_shear"]), rel=1e-5
        )


def test_an_oil_may_be_given_by_its_values():
    own = {"viscosity_40": 90.02, "viscosity_100": 10.41, "density": 884.1, "pressure_viscosity": 21.9164}
    named = WORKED | {"rq": "0.5um"}
    assert figures(named | own, oil=None)["film"] == approx(figures(named)["film"], rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"pressure": 1200}, "pressure, 1200 MPa, lies outside"),
        ({"speed": 10}, "sum of the speeds, 20 m/s"),
        ({"temperature": 15}, "temperature, 15 °C"),
        ({"rz": "8um"}, "Rz, 8 µm"),
        ({"speed_2": 5}, "slip by 22.2 %"),
        ({"temperature": 50}, "only for a film over 2.6 µm"),
        ({"rq": "1.1um"}, "only for a film over 3.3 µm"),
        ({"temperature": 70, "rz": "5um"}, "they touch"),
        ({"lay": "along"}, "grooves across"),
        ({"viscosity_40": 95}, "one mineral oil"),
        ({"speed": None, "oil": None, "temperature": None}, "only for a thick film"),
        ({"distribution": "scaled"}, "is a bound"),
        ({"distribution": "rippled", "wavelength": 50}, "exceeds the half width"),
        ({"length": 1}, "not in plane strain"),
        ({"young": 210}, "Young's modulus of 210"),
        ({"pressure": 1e9}, "half-plane no longer holds"),
    ],
)
def test_each_limit_of_validity_has_its_warning(changes, warning):
    assert [text for text in figures(WORKED | changes)["warnings"] if warning in text]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"radius": 0}, "no line contact"),
        ({"radius_2": -15}, "no line contact"),
        ({"radius_2": -20}, "no line contact"),
        ({"pressure": -1}, "--pressure"),
        ({"pressure": "nan"}, "--pressure"),
        ({"pressure": None}, "no load"),
        ({"force": 10, "length": 5}, "Keep one"),
        ({"force": 10, "pressure": None}, "Add length"),
        ({"rz": 3}, '--rz: .* Write "3 um"'),
        ({"rz": "-1um"}, "--rz"),
        ({"speed": 0}, "--speed"),
        ({"speed_2": -4}, "draw no oil"),
        ({"lay": None}, "needs lay"),
        ({"oil": None}, "needs viscosity_40"),
        ({"oil": "olive"}, "--oil: 'olive' is not a known oil"),
        ({"viscosity_100": 200}, "Check both viscosities"),
        ({"pressure_viscosity": 2e-8}, "--pressure-viscosity"),
        ({"distribution": "ripled"}, "Did you mean 'rippled'"),
        ({"distribution": "rippled"}, "belong together"),
        ({"distribution": "scaled", "rz": None}, "Give rz or peak_factor"),
        ({"peak_factor": 1.2}, "needs a distribution"),
        ({"distribution": "rippled", "wavelength": 0.1, "peak_factor": 3}, "would pull"),
        ({"table": "absent.csv"}, "absent.csv"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        figures(WORKED | changes)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0\n1,5\n0.5,0", "line 4: .*out of order"),
        ("0,0\n1,-5\n2,0", "line 3: .*pull"),
        ("0,0\n1,0", "no load"),
    ],
)
def test_bad_tables_are_refused(tmp_path, rows, message):
    (tmp_path / "p.csv").write_text(f"x,pressure\n{rows}\n")
    with pytest.raises(InputError, match=f"p.csv.*{message}"):
        figures({"radius": 20, "table": tmp_path / "p.csv"})


def test_a_table_of_noise_is_refused(tmp_path):
    rows = np.column_stack([np.arange(1500), np.arange(1500) % 2])
    np.savetxt(tmp_path / "p.csv", rows, delimiter=",", header="x,pressure", comments="")
    with pytest.raises(InputError, match="bends at more than 1000 rows"):
        figures({"radius": 20, "table": tmp_path / "p.csv"})


def test_a_doubtful_table_has_its_warnings(tmp_path):
    (tmp_path / "p.csv").write_text("x,pressure\n-350,800\n350,800\n")
    warnings = " ".join(figures(DRY, table=tmp_path / "p.csv")["warnings"])
    assert all(text in warnings for text in ("does not fall to zero", "Check the radii", "are multiplied by"))


def test_a_roughness_in_the_other_commands_unit_is_doubted(command):
    film = ("--radius", 20, "--pressure", 1000, "--speed", 4, "--oil", "FVA3A", "--temperature", 22)
    assert "rq is taken as 50 µm" in command("contact", *film, "--rq", 0.05).out
    assert "Rz is taken as 0.0063 µm" in command("roughness", "--rz", 0.0063, "--tensile-strength", 900).out
