"""What users' scripts and files rely on: `promises/names.txt` lists it, a name on each line.

A new name passes. A removed or renamed one fails, as does a parameter that moves or changes its default.
``python -m tests.test_promises`` records the new names, and never drops one.
"""

import contextlib
import inspect
import io
import json
import re
import shutil
import tempfile
import typing
from pathlib import Path

import pydantic
import pytest
import typer

import fepost
from fepost.calibration.card import Calibration
from fepost.calibration.fit import SNFit
from fepost.calibration.plan import Plan
from fepost.cli import app
from fepost.job.schema import Card
from fepost.studies.results import StudyResult
from fepost.studies.schema import SpreadSpec, Study

ROOT = Path(__file__).parents[1]
STORED = ROOT / "tests/promises"
RECORD = STORED / "names.txt"

OF_CRITERIA = ("dang_van", "critical_plane", "von_mises", "from_history", "register", "Criterion", "CRITERIA")
MEMBERS = {
    fepost.Assessment: "summary load_factor cycles survival compare to_pyvista write",
    fepost.Part: "assess",
    fepost.Results: "frame scalar to_meshio from_arrays from_meshio from_pyvista",
    SNFit: "summary plot",
    Calibration: "summary write",
    StudyResult: "summary failed",
}
FILES = {"job": fepost.Job, "card": Card, "study": Study, "study vary": SpreadSpec, "series": Plan}
PRINTED = (
    ("info", "info bar-2d.dat"),
    ("convert", "convert bar-2d.dat -o bar.vtu"),
    ("study", "study study.toml --no-report"),
    ("study", "study study-life.toml --no-report"),
    ("study", "study study-spring.toml --no-report"),
    ("selection", "study selection.toml --no-report"),
    ("fit", "fit tests.csv --no-plot"),
    ("calibrate", "calibrate specimen.toml --limit 304 --scatter 1.18"),
    ("several", "calibrate several.toml"),
    ("materials", "materials"),
    ("contact", "contact --radius 20 --pressure 1000"),
    ("profile", "profile etched.csv --shape bar --size 6 --correct-removal --balance -o bar.csv"),
    ("roughness", "roughness turned.csv --tensile-strength 1000"),
    ("inclusions", "inclusions sections.csv --area 150"),
    ("fracture", "inclusions --stress 900 --size 30um --hardness 750 --mean-stress-sensitivity 0.43"),
    ("modulus", "modulus disc_spring_tested.csv disc_spring_model.csv --friction 0.175"),
)
# What lies beneath these keys varies with the input.
OPAQUE = ("files", "settings", "micro_notch_method")
# Of what is printed, the keys at the top are promised, and those beneath these.
NESTED = (
    *("frames", "intervals", "micro_notch", "normal", "weibull_volume", "defects"),
    *("parameters", "series", "leave_one_out", "part"),
    *("rows", "sensitivities", "lines", "predictions", "levels", "stepwise"),
)


def signature(name, function):
    yield name
    if not inspect.isfunction(function):
        return
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    needed = [p.name for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    yield f"{name} needs ({', '.join(needed)})"
    for place, parameter in enumerate(parameters, 1):
        by = place if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "by name"
        yield f"{name} takes {by}: {parameter.replace(annotation=parameter.empty)}"


def python_names():
    for name in fepost.__all__:
        yield from signature(f"fepost.{name}", getattr(fepost, name))
    for name in OF_CRITERIA:
        yield from signature(f"fepost.criteria.{name}", getattr(fepost.criteria, name, None))
    for kind, members in MEMBERS.items():
        for name in members.split():
            yield from signature(f"{kind.__name__}.{name}", getattr(kind, name))
    for name, kind in fepost.criteria.CRITERIA.items():
        if kind.__module__ != "fepost.criteria.custom":
            yield f"criterion {name}"


def command_names():
    for name, command in typer.main.get_command(app).commands.items():
        yield name
        yield f"{name} needs ({', '.join(p.opts[0] for p in command.params if p.required)})"
        for parameter in command.params:
            yield from (f"{name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))


def keys_of(kind, path=""):
    """The dotted keys beneath a type, and the words that they take."""
    if typing.get_origin(kind) is typing.Literal:
        yield from (f"{path} = {word}" for word in typing.get_args(kind))
    elif inspect.isclass(kind) and issubclass(kind, pydantic.BaseModel):
        for key, field in kind.model_fields.items():
            yield (inner := f"{path}.{field.alias or key}".lstrip("."))
            yield from keys_of(field.annotation, inner)
    else:
        for part in typing.get_args(kind):
            yield from keys_of(part, f"{path}.*" if typing.get_origin(kind) is dict else path)


def file_names():
    return (f"{file} {key}" for file, kind in FILES.items() for key in keys_of(kind))


def keys_in(value, path=""):
    if isinstance(value, list):
        for entry in value:
            yield from keys_in(entry, path)
    elif isinstance(value, dict):
        for key, entry in value.items():
            yield (inner := f"{path}.{key}".lstrip("."))
            if key not in OPAQUE:
                yield from keys_in(entry, inner)


def result_names():
    for job in sorted(Path().glob("job-*.toml")):
        result = fepost.run(job)
        if job.stem == "job-assembly":  # the smallest
            result.compare()
        yield from (f"summary {key}" for key in keys_in(result.summary()))
        for name in ("fields", "surface", "points", "hot_spots"):
            grid = result.to_pyvista(name)
            yield from (f"{name}.vtu point {field}" for field in grid.point_data)
            yield from (f"{name}.vtu cell {field}" for field in grid.cell_data)


def printed_names():
    for name, command in PRINTED:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            app([*command.split(), "--json"], standalone_mode=False)
        keys = keys_in(json.loads(printed.getvalue()))
        yield from (f"{name} {key}" for key in keys if "." not in key or key.partition(".")[0] in NESTED)


GROUPS = {
    "python": python_names,
    "command": command_names,
    "key": file_names,
    "result": result_names,
    "json": printed_names,
}


def present(group):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for source in (ROOT / "meshes/demo", ROOT / "docs/examples", STORED):
            shutil.copytree(source, folder, dirs_exist_ok=True)
        return {f"{group}: {name}" for name in GROUPS[group]()}


def promised(group=""):
    return {line for line in RECORD.read_text().splitlines() if line.startswith(group)}


@pytest.mark.parametrize("group", GROUPS)
def test_no_promised_name_is_gone(group):
    """The stored jobs, card and studies are run for their names, so they must open too."""
    assert promised(group)
    assert sorted(promised(group) - present(group)) == []


def test_a_signature_may_only_gain_optional_parameters_at_its_end():
    def keeps(function):
        return set(signature("f", lambda job, report=True: 0)) <= set(signature("f", function))

    assert keeps(lambda job, report=True, more=1: 0)
    assert not keeps(lambda file, report=True: 0)
    assert not keeps(lambda job, more=1, report=True: 0)
    assert not keeps(lambda job, report=False: 0)
    assert not keeps(lambda job, report=True, *, more: 0)


def test_the_docs_list_every_public_name():
    names = [f"fepost.{name}" for name in fepost.__all__ if name not in ("criteria", "__version__")]
    names += [f"fepost.criteria.{name}" for name in OF_CRITERIA]
    for page in ("python.md", "api.md"):
        text = (ROOT / "docs" / page).read_text()
        assert [name for name in names if not re.search(rf"[`.]{name.rpartition('.')[2]}\b", text)] == []


def test_the_docs_explain_every_summary_key_and_field():
    words = set(re.findall(r"\w+", "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))))
    fields = {line.split()[-1] for line in promised("result") if ".vtu" in line}
    keys = {line.split()[-1].partition(".")[0] for line in promised("result: summary")}
    in_results = set(re.findall(r"\w+", (ROOT / "docs/results.md").read_text()))
    assert sorted((fields - words) | (keys - in_results)) == []


if __name__ == "__main__":
    RECORD.touch()
    before, now = promised(), set().union(*map(present, GROUPS))
    RECORD.write_text("".join(f"{line}\n" for line in sorted(before | now)))
    print(f"Recorded {len(now - before)} new names.", *(f"Gone: {line}" for line in before - now), sep="\n")
