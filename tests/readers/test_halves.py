"""A large block of a ``.frd`` or a ``.dat`` is read in two halves at once."""

from pathlib import Path

import numpy as np
import pytest

from fepost.core.errors import InputError
from fepost.readers import read
from fepost.readers.calculix import dat_stress, frd_file

CASES = Path(__file__).parents[1] / "cases/notched-bar"


def outcome(file, deck):
    try:
        results = read(file, deck)
        stress = results.frame().stress()
        return [
            results.mesh.points,
            results.mesh.blocks[0].nodes,
            (stress.groups[0] if deck else stress).values,
        ]
    except InputError as fault:
        return [str(fault)]


@pytest.mark.parametrize("place", np.linspace(0.02, 0.98, 7))
@pytest.mark.parametrize(
    "change", [str, lambda line: line[:-1] + "  \n", lambda _: "", lambda _: " -1 junk\n"]
)
@pytest.mark.parametrize(("name", "deck"), [("bar-3d.frd", None), ("bar-2d.dat", CASES / "bar-2d.inp")])
def test_halves_give_what_one_pass_does(name, deck, change, place, tmp_path, monkeypatch):
    lines, file = (CASES / name).read_text().splitlines(keepends=True), tmp_path / name
    rows = [i for i, line in enumerate(lines) if line.startswith("    " if deck else " -1")]
    row = rows[int(place * len(rows))]
    file.write_text("".join([*lines[:row], change(lines[row]), *lines[row + 1 :]]))
    whole = outcome(file, deck)
    monkeypatch.setattr(dat_stress if deck else frd_file, "WORTH_THREADS", 10)
    assert len(whole) == 3 or change is not str
    assert all(np.array_equal(*pair) for pair in zip(outcome(file, deck), whole, strict=True))
