"""Which tests of a table broke, and which ran out."""

from collections.abc import Sequence

import numpy as np

from fepost.calibration.lab_words import Verdict, flag, verdicts_in
from fepost.core.arrays import Field, Mask
from fepost.core.errors import InputError

Said = list[Verdict | None]

_OVERRUN = 1.05  # a machine stops a little after its limit
_USUAL_LIMITS = np.outer(10.0 ** np.arange(6, 11), [1, 2, 5]).ravel()
_WORDS = "Write failure or run-out"


def read_column(kind: str, cells: Sequence[str], cycles: Field, places: Sequence[str]) -> Said:
    """What each cell says. ``kind`` is the name of one of `lab_words.OUTCOMES`."""
    filled = [cell for cell in cells if cell]
    only_flags = bool(filled) and all(flag(cell) is not None for cell in filled)
    lettered = all(verdicts_in(cell) for cell in filled)  # F alone is a failure; beside T it is false
    if kind in ("result", "comment") and only_flags and not lettered:
        kind = _meaning_of_flags(cells, cycles, places[0]) if kind == "result" else kind
    asked: tuple[Verdict, Verdict] | None = None
    if kind in ("failure", "runout"):
        asked = ("failure", "run-out") if kind == "failure" else ("run-out", "failure")
    said: Said = []
    for cell, place in zip(cells, places, strict=True):
        found = verdicts_in(cell)
        if asked and flag(cell) is not None and (not found or (only_flags and not lettered)):
            found = {asked[0] if flag(cell) else asked[1]}
        elif kind == "result" and cell.casefold() == "x":  # a staircase's cross, beside its circle
            found = {"failure"}
        if len(found) != 1 and cell not in ("", "-") and kind != "comment":
            raise InputError(f"'{cell[:40]}' does not say how the test ended", _WORDS, place=place)
        said.append(found.pop() if len(found) == 1 else None)
    # Many mark one outcome, and leave the other empty. A row that lacks its cycles too may be a planned test.
    if kind != "comment" and len(marked := set(said) - {None, "invalid"}) == 1:
        other: Verdict = "failure" if marked == {"run-out"} else "run-out"
        blank = np.isnan(cycles) & ~np.isnan(cycles).all() & np.array([not cell for cell in cells])
        said = [verdict or (None if empty else other) for verdict, empty in zip(said, blank, strict=True)]
    return said


def _meaning_of_flags(cells: Sequence[str], cycles: Field, place: str) -> str:
    """Under a header such as Status, 1 may mean either. The run-outs are those that lasted longest."""
    raised = np.array([bool(flag(cell)) for cell in cells])
    for kind, ran_out in (("runout", raised), ("failure", ~raised)):
        if 0 < ran_out.sum() < len(cells) and cycles[ran_out].min() > cycles[~ran_out].max():
            return kind
    cause = "the flags in this column may mark the failures or the run-outs"
    raise InputError(cause, "Head it 'failure' or 'runout'", place=place)


def agree(columns: Sequence[Said], places: Sequence[str]) -> Said:
    joined: Said = []
    for place, *row in zip(places, *columns, strict=True):
        found = set(row) - {None}
        if len(found) > 1 and "invalid" not in found:
            raise InputError("this test is marked both as a failure and as a run-out", _WORDS, place=place)
        joined.append("invalid" if "invalid" in found else found.pop() if found else None)
    return joined


def failures(
    said: Said, cycles: Field, limit: float | None, places: Sequence[str], warnings: list[str]
) -> Mask:
    """Where the table is silent, the cycles decide."""
    failed, ran_out = (np.array([verdict == word for verdict in said]) for word in ("failure", "run-out"))
    silent = ~failed & ~ran_out
    for row in np.flatnonzero(silent & np.isnan(cycles))[:1]:
        raise InputError("nothing says how this test ended", f"{_WORDS}, or its cycles", place=places[row])
    if limit is not None:
        if late := np.count_nonzero(failed & (cycles > limit)):
            warnings.append(f"{late} of the failures came after the cycle limit, and count as run-outs.")
        if early := np.count_nonzero(ran_out & (_OVERRUN * cycles < limit)):
            warnings.append(f"{early} of the run-outs stopped before the cycle limit of {limit:.4g}.")
        return (failed & ~(cycles > limit)) | (silent & (cycles < limit))
    if not silent.any():
        return failed
    if ran_out.any():
        doubtful = silent & (cycles >= np.nanmax(cycles[ran_out], initial=0))
        if doubtful.any() and not np.isnan(cycles[ran_out]).all():
            warnings.append(
                f"{doubtful.sum()} tests lasted as long as the run-outs but are not marked, and count as "
                "failures. If they ran out, give --cycle-limit."
            )
        return ~ran_out
    limit = _limit_of(cycles)
    if limit is None or not (silent & (cycles >= limit)).any():
        return failed | silent
    warnings.append(
        f"The table marks no run-outs, so the {np.count_nonzero(silent & (cycles >= limit))} tests that "
        f"reached {limit:.4g} cycles count as such. --cycle-limit sets another limit."
    )
    return failed | (silent & (cycles < limit))


def check_not_swapped(load: Field, cycles: Field, failed: Mask) -> None:
    """Statisticians' programs write 1 for a failure under the header "censored"."""
    if min(failed.sum(), (~failed).sum()) < 2:
        return
    if cycles[failed].min() > cycles[~failed].max() and load[failed].mean() < load[~failed].mean():
        cause = "every failure lasted longer than every run-out, and at lower loads: the two seem swapped"
        raise InputError(cause, "Check the header of the outcomes")


def _limit_of(cycles: Field) -> float | None:
    """The longest life, if it is round or repeats."""
    longest = float(np.nanmax(cycles))
    decade = 10 ** np.floor(np.log10(longest))
    limit = float(np.floor(longest / decade) * decade)
    if longest > _OVERRUN * limit or (limit < _USUAL_LIMITS[0] and np.count_nonzero(cycles >= limit) < 2):
        limit = longest if np.count_nonzero(cycles == longest) > 1 else np.inf
    for usual in _USUAL_LIMITS[limit > _USUAL_LIMITS]:
        if (count := np.count_nonzero(cycles == usual)) > 1:
            cause = f"no run-outs are marked; {count} tests end at {usual:.4g} cycles, but others later"
            raise InputError(cause, "Give --cycle-limit, or add a column 'runout'")
    return limit if limit < np.inf else None
