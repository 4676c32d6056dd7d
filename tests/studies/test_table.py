"""The rows of a study, from Python, in the CSV and in the terminal."""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import fepost
from fepost.cli import app
from fepost.studies.terminal import notes

pytestmark = pytest.mark.usefixtures("bar")
CASES = Path(__file__).parents[1] / "cases/notched-bar"


def study(vary, out=None, job="peened.toml"):
    return fepost.study({"job": job, "vary": vary}, out, report=False)


def rounded(value, digits=10):
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def read_csv(out="out"):
    with Path(out, "results.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def test_rows_equal_fresh_runs_and_each_model_is_prepared_once(calls):
    shutil.copy(CASES / "bar-2d.frd", ".")
    vary = {
        "layer.0.depth_scale": np.array([0.5, 1.5]),
        "assessment.criterion": ["dang-van", "von-mises"],
        "layer.0.stress_scale": [0.8],
        "layer.0.micro_notch.half_depth": ["3 um"],
        "model.results": ["bar-2d.dat", Path("bar-2d.frd")],
    }
    rows = study(vary, "out")
    assert calls["prepare"] == [{"model.results": "bar-2d.dat"}, {"model.results": "bar-2d.frd"}]
    assert len({row["load_factor_0.5"] for row in rows}) == 8
    for number, (row, written) in enumerate(zip(rows, read_csv(), strict=True), 1):
        fresh = fepost.run("peened.toml", {key: row[key] for key in vary}).summary()
        spot = fresh["hot_spots"][0]
        expected = {key: fresh[key] for key in ("survival", "failure", "safety_factor")}
        expected["integration_error"] = rounded(fresh["integration_error"], 7)
        expected |= {f"load_factor_{survival}": factor for survival, factor in fresh["load_factors"].items()}
        expected |= {"hot_spot_x": spot["position"][0], "hot_spot_element": spot["element"]}
        expected |= {"variant": number, "status": "ok", "warnings": " | ".join(fresh["warnings"])}
        assert {key: row[key] for key in expected} == {k: rounded(v) for k, v in expected.items()}
        assert written == {key: "" if value is None else str(value) for key, value in row.items()}


def test_varied_survivals_and_models_each_fill_their_own_columns():
    rows = study({"assessment.model": ["normal", "deterministic"], "assessment.survival": [0.99, [0.5, 0.2]]})
    factors = [column for column in rows.columns if column.startswith("load_factor")]
    assert factors == ["load_factor_0.99", "load_factor_0.5", "load_factor_0.2"]
    filled = [[row[column] is not None for column in factors] for row in rows]
    assert filled == [[True, True, False], [False, True, True], [False] * 3, [False] * 3]
    assert rows[0]["load_factor_0.5"] == rounded(
        fepost.run("peened.toml", {"assessment.survival": 0.99}).load_factor(0.5)
    )
    assert rows[-1]["safety_factor"] > 0 and "No fatigue_limit" in rows[-1]["warnings"]


def test_a_job_may_be_a_mapping_that_leaves_a_key_to_the_study(calls):
    job = tomllib.loads(Path("peened.toml").read_text())
    del job["load"][0]["amplitude"]
    low, high = study({"load.0.amplitude": [100, 200]}, job=job)
    assert low["load_factor_0.5"] == pytest.approx(2 * high["load_factor_0.5"], rel=1e-3)
    assert len(calls["prepare"]) == 1


def test_a_contact_can_vary_too():
    job = {"contact": {"radius": 20, "pressure": 1500}, "material": {"card": "50CrMo4"}}
    for row in study({"contact.friction": [0, 0.3]}, job=job):
        fresh = fepost.run(job, {"contact.friction": row["contact.friction"]})
        assert row["safety_factor"] == rounded(fresh.summary()["safety_factor"])


def test_results_in_memory_are_refused():
    with pytest.raises(fepost.InputError, match="cannot hold a Results"):
        study({"model.results": [fepost.read("bar-2d.dat")]})


def test_a_failed_variant_is_a_row_with_its_reason(calls):
    rows = study({"model.results": ["gone.dat", "bar-2d.dat"], "layer.0.micro_notch.factor": [0.5, 1.5, 2]})
    assert [row["status"] for row in rows] == ["failed"] * 4 + ["ok"] * 2
    assert "gone.dat: there is no such file" in rows[1]["message"] == rows[2]["message"]
    assert "micro_notch.factor: 0.5 is not allowed" in rows[3]["message"]
    assert rows[3]["survival"] is None and len(calls["prepare"]) == 2


def test_text_stays_text_in_a_spreadsheet_and_numbers_stay_numbers():
    texts = ["=1+1", "+A1", "-A1", "@SUM(A1)", " \t=1", "1-2", "007", "a;=1", 'a,"b"']
    rows = study({"load.0.ratio": [-1], "load.0.frame": [*texts, 1]}, "out")
    assert [row["load.0.frame"] for row in rows[:-1]] == texts
    written = read_csv()
    guarded = ["'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "' \t'=1", "'1-2", "'007", "a;'=1", 'a,"b"', "1"]
    assert [row["load.0.frame"] for row in written] == guarded
    assert {row["load.0.ratio"] for row in written} == {"-1"}


@pytest.mark.parametrize("name", ["results.csv", "report.html", "journal.jsonl"])
def test_no_output_replaces_an_input(name):
    shutil.copy("peened.csv", name)
    with pytest.raises(fepost.InputError, match="would replace this input"):
        study({"layer.0.profile": ["peened.csv", name]}, ".")
    assert Path(name).read_bytes() == Path("peened.csv").read_bytes()


def test_the_command_says_what_failed_and_ends_with_status_0():
    Path("s.toml").write_text('job = "peened.toml"\n[vary]\nload.0.ratio = [-inf, 1, 0]')
    done = CliRunner().invoke(app, ["study", "s.toml", "--no-report"])
    assert done.exit_code == 0
    assert "3 variants: 2 ok, 1 failed." in done.stdout and "no cycle has a ratio of 1" in done.stdout
    assert [row["status"] for row in read_csv("s-out")] == ["ok", "failed", "ok"]

    done = CliRunner().invoke(app, ["study", "s.toml", "--no-report", "--json"])
    printed = json.loads(done.stdout, parse_constant=pytest.fail)
    assert [printed[key] for key in ("format", "variants", "failed", "reused")] == [1, 3, 1, 2]
    assert [row["load.0.ratio"] for row in printed["rows"]] == ["-Infinity", 1, 0]


def test_warnings_that_differ_in_their_figures_do_not_crowd_out_the_others():
    rows = [{"variant": i, "warnings": f"It yields at (-{i}.5, 0), by {i}e-3 %."} for i in range(1, 9)]
    rows[-1]["warnings"] += " | Hot spot 1 is singular. | Hot spot 2 is singular."
    assert notes(rows, "warnings") == [
        ("It yields at (-1.5, 0), by 1e-3 %. These figures are those of variant 1.", 8),
        ("Hot spot 1 is singular.", 1),
        ("Hot spot 2 is singular.", 1),
    ]
