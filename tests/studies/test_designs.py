"""From a study file to its variants."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy import stats

import fepost
from fepost.studies import schema
from fepost.studies.plan import make_plan

pytestmark = pytest.mark.usefixtures("bar")
FACTOR, HALF_DEPTH = "layer.0.micro_notch.factor", "layer.0.micro_notch.half_depth"


def plan(text):
    Path("study.toml").write_text(f'job = "peened.toml"\n{text}')
    return make_plan("study.toml")


def values(text):
    return [tuple(variant.values()) for variant in plan(text).variants]


def test_a_grid_turns_its_last_key_fastest_in_the_order_of_the_file():
    found = plan("""format = 1
        [vary]
        layer.0.stress_scale = [1, 2]
        "load.0.ratio" = { min = -0.2, max = 0.1, steps = 4 }
        layer.0.micro_notch.half_depth = ["2 um"]
        material.normal.mean = [600]""")
    assert found.keys == ["layer.0.stress_scale", "load.0.ratio", HALF_DEPTH, "material.normal.mean"]
    expected = [(scale, ratio, "2 um", 600) for scale in (1, 2) for ratio in (-0.2, -0.1, 0, 0.1)]
    assert [tuple(variant.values()) for variant in found.variants] == expected


def test_a_latin_hypercube_has_one_sample_in_each_stratum_and_follows_its_seed():
    text = f"""design = "latin-hypercube"\nsamples = 10\n[vary]
        {HALF_DEPTH} = {{ min = "1 um", max = 0.002 }}
        load.0.ratio = [-1, 0]"""
    depths, ratios = np.transpose(values(text))
    assert sorted((depths * 1e4).astype(int)) == list(range(10, 20))
    assert sorted(ratios) == [-1] * 5 + [0] * 5
    assert values(text) == values(f"seed = 0\n{text}") != values(f"seed = 1\n{text}")


def test_a_sobol_design_has_exactly_its_samples_and_more_samples_extend_it():
    vary = f'design = "sobol"\n[vary]\n{FACTOR} = {{ min = 1, max = 2 }}'
    assert len(few := values(f"samples = 5\n{vary}")) == 5
    assert values(f"samples = 19\n{vary}")[:5] == few


@pytest.mark.parametrize(
    ("keys", "mean", "std"),
    [
        ("min = 500, max = 800", 650, 300 / 12**0.5),
        ('distribution = "normal", mean = "0.6 GPa", std = 40', 600, 40),
        ('distribution = "lognormal", mean = 600, std = 120', 600, 120),
        ('distribution = "triangular", min = 300, mode = 400, max = 800', 500, (210_000 / 18) ** 0.5),
        (
            'distribution = "log-uniform", min = 100, max = 1000',
            900 / np.log(10),
            stats.loguniform(100, 1000).std(),
        ),
        ('distribution = "normal", mean = 600, std = 40, min = 600', 631.915, 24.112),  # half-normal
    ],
)
def test_distributions_have_their_moments(keys, mean, std):
    drawn = np.ravel(values(f'design = "sobol"\nsamples = 4096\n[vary]\nmaterial.normal.mean = {{ {keys} }}'))
    assert (drawn.mean(), drawn.std()) == approx((mean, std), rel=3e-3)


def test_a_table_gives_numbers_units_and_text_as_spreadsheets_save_them():
    rows = [
        [f"{HALF_DEPTH} [µm]", "assessment.criterion", "load.0.frame", "load.0.ratio", "layer.0.direction"],
        [2.5, "von-mises", 1, -0.5, "[0, 1, 0]"],
    ]
    text = "\r\n".join(
        ";".join(str(c).replace(".", ",") if type(c) is float else str(c) for c in row) for row in rows
    )
    Path("design.csv").write_bytes(text.encode("cp1252"))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("design.xlsx")
    for name in ("design.csv", "design.xlsx"):
        assert values(f'design = "table"\ntable = "{name}"') == [(0.0025, "von-mises", 1, -0.5, [0, 1, 0])]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("load.0.ratoi\n1\n", "design.csv, column 'load.0.ratoi': .* Did you mean 'ratio'"),
        ("load.0.ratio,load.0.amplitude\n0,1,250\n", "line 2: the header has 2 columns"),
        ("load.0.ratio;load.0.amplitude\n;250\n", "line 2: .* Fill every cell"),
        ("load.0.amplitude\n1,250\n", "line 2, column 'load.0.amplitude': '1,250' is ambiguous"),
        ("load.0.ratio,load.0.ratio\n0,0\n", "would overwrite"),
        ("load.0.amplitude [kg]\n1\n", "'kg' is no known unit"),
        ("load.0.ratio\n", "has no variants"),
    ],
)
def test_faults_in_a_table(table, message):
    Path("design.csv").write_text(table)
    with pytest.raises(fepost.InputError, match=message):
        plan('design = "table"\ntable = "design.csv"')


SOBOL, VARY = 'design = "sobol"\nsamples = 8\n', "[vary]\nload.0.ratio = [0]\n"
COMMAND = '[command]\noutputs = { "model.results" = "a.dat" }\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'desing = "grid"\n{VARY}', "Did you mean 'design'"),
        (f'design = "sobel"\n{VARY}', "Did you mean 'sobol'"),
        (f"format = 2\n{VARY}", "Update fepost"),
        ("", "needs 'vary'"),
        (f'design = "sobol"\n{VARY}', "needs 'samples'"),
        (f"samples = 4\n{VARY}", "no use for 'samples'"),
        (f"{VARY}seed = 3", "Move it above"),
        (
            "[vary]\nlayer.0.micro_notch.factr = [1, 2]",
            "study.toml, vary.layer.0.micro_notch.factr: .* 'factor'",
        ),
        ("[vary]\nlayers.0.depth_scale = [1, 2]", "vary.layers.0.depth_scale: .* Did you mean 'layer'"),
        ("[vary]\nload.3.ratio = [0]", "vary.load.3.ratio: the list has no entry"),
        ("[vary]\nload.0.ratio = []", "no values"),
        (f'{VARY}"load.0" = [{{ amplitude = 1 }}]', "'load.0' would overwrite 'load.0.ratio'"),
        ("[vary]\nload.0.ratio = { min = -1, max = 0 }", "a grid needs single values"),
        (f"{SOBOL}[vary]\nload.0.ratio = {{ min = 0, max = -1 }}", "min is not below max"),
        (f"{SOBOL}[vary]\nload.0.ratio = {{ min = 0, mx = 1 }}", "Did you mean 'max'"),
        (f"{SOBOL}[vary]\nload.0.ratio = {{ mean = 0, std = 1 }}", "takes min, max, not mean, std"),
        (f'{SOBOL}[vary]\n{HALF_DEPTH} = {{ min = "1 MPa", max = "2 MPa" }}', "not of length"),
        (f'{SOBOL}[vary]\n{HALF_DEPTH} = {{ min = "1 um", max = "2 MPa" }}', "different kinds"),
        (f'{SOBOL}[vary]\nlayer.0.roughness.Rz = {{ min = "2 um", max = 9 }}', "Rz.max: it lacks the unit"),
        (f"{SOBOL}sobol_indices = true\n{VARY}", "two or more"),
        (f'design = "sobol"\nsamples = 20\nsobol_indices = true\n{VARY}{FACTOR} = [1]', "Take 32"),
        (f'design = "sobol"\nsamples = 1_000_000_000_000\n{VARY}', "may have 100,000"),
        ("[vary]\n" + "\n".join(f"k{i} = [1, 2, 3]" for i in range(50)), "may have 100,000"),
        (f'{VARY}{COMMAND}run = "ccx bar"', "a command is a list"),
        (f'[vary]\nradius = [1]\n{COMMAND}run = ["x", "{{radus}}"]', "Did you mean 'radius'"),
        (f'[vary]\nradius = [1]\n{COMMAND}run = ["x"]', "'radius' is not a known key"),
        (f'[vary]\nstatus = [1]\n{COMMAND}run = ["x", "{{status}}"]', "the name 'status' is taken"),
        (f'{VARY}{COMMAND}run = ["x"]\ninputs = ["*.geo"]', "no file matches"),
        (
            f'{VARY}[command]\nrun = ["x"]\noutputs.model.results = "../a.dat"',
            "no file in the command's folder",
        ),
        (f'{VARY}[command]\nrun = ["x"]\noutputs.model.result = "a.dat"', "command.outputs.model.result: "),
    ],
)
def test_a_fault_in_the_study_is_one_error_before_any_work(text, message):
    Path("study.toml").write_text(f'job = "peened.toml"\n{text}')
    with pytest.raises(fepost.InputError, match=message):
        fepost.study("study.toml", "out")
    assert not Path("out").exists()


def test_a_file_that_every_variant_needs_must_be_there():
    Path("peened.csv").unlink()
    with pytest.raises(fepost.InputError, match=r"peened.toml, layer.0.profile: there is no file"):
        plan(VARY)


def test_new_results_are_not_read_with_the_old_deck():
    job = Path("peened.toml")
    job.write_text(job.read_text().replace("[model]", '[model]\nmesh = "bar-2d.inp"'))
    with pytest.raises(fepost.InputError, match="old deck"):
        plan(f'{VARY}{COMMAND}run = ["x"]')


def test_every_study_key_is_documented():
    text = (Path(__file__).parents[2] / "docs/studies.md").read_text()
    keys = [
        key for kind in (schema.Study, schema.CommandSpec, schema.SpreadSpec) for key in kind.model_fields
    ]
    assert [key for key in keys if f"`{key}" not in text] == []
