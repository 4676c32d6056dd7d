"""From a table of inclusions to a card's ``defects``, by options A to D of Fuchs 2023."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator
from scipy import stats

from fepost.calibration.inclusion_table import Classes, Inclusions
from fepost.core.arrays import Field
from fepost.core.errors import InputError
from fepost.defects import murakami
from fepost.defects.sizes import LEVEL, Estimate, Gumbel, Lognormal, merged, reduced_variate
from fepost.job import values as v
from fepost.job.keys.defects import Size

_SECTIONS = {"A": 6, "B": 24}  # that the source asks for
_USERS = {"area": "BCD", "target_area": "B", "gap": "D"}  # the options that take each flag
_PERCENTILE = 0.99
_FEWEST, _MOST_SECTIONS = 3, 100


class FitSpec(v.Section):
    """The options of the command."""

    option: Annotated[Literal["A", "B", "C", "D"], BeforeValidator(str.upper)] | None = None
    kind: murakami.Kind | None = None
    area: v.Area | None = None  # B: of one section; C and D: all that was inspected
    target_area: v.Area = 10_000.0
    gap: Size | None = None


@dataclass(frozen=True, eq=False)
class SizeFit:
    figures: dict[str, Any]  # plain data, in mm; ``entry`` is the card's
    sizes: Field  # rising, for the plot
    share: Field  # of the sample up to each
    law: Gumbel | Lognormal | None = None


def fit_sizes(rows: Inclusions, options: FitSpec, classes: Classes | None, warnings: list[str]) -> SizeFit:
    option = options.option or _default_option(rows)
    if (rows.count is None) == (option == "C"):
        cause = "needs a column count" if option == "C" else "takes no counts"
        raise InputError(f"option {option} {cause}", "Class counts are option C", place="--option")
    if option in "BD" and rows.area is None:
        raise InputError(f"option {option} needs sizes, not classes", "Choose A", place="--option")
    for key in (key for key in _USERS if key in options.model_fields_set and option not in _USERS[key]):
        warnings.append(f"Option {option} does not use --{key.replace('_', '-')}.")
    if option == "A":
        fit = _mean_class(rows, classes, warnings)
    else:
        fit = {"B": _extreme, "C": _counted, "D": _listed}[option](rows, options, warnings)
    figures = {"kind": rows.kind, "option": option, **fit.figures}
    if (count := figures["count"]) < _SECTIONS.get(option, 30):
        things = "sections" if option in _SECTIONS else "inclusions"
        warnings.append(
            f"Option {option} rests on {count:g} {things} for the {rows.kind}s, where it needs "
            f"{_SECTIONS.get(option, 30)}. Mind the interval."
        )
    if figures["size"] > murakami.LARGEST_SIZE:
        warnings.append(f"A size of {figures['size']:.3g} mm is beyond Murakami's formula. Check the unit.")
    return SizeFit(figures, fit.sizes, fit.share, fit.law)


def _default_option(rows: Inclusions) -> str:
    if rows.count is not None:
        return "C"
    return "A" if rows.area is None else "B" if rows.centre is None else "D"


def _estimate(name: str, estimate: Estimate) -> dict[str, Any]:
    return {name: float(estimate.value), f"{name}_interval": [max(estimate.low, 0.0), estimate.high]}


def _micrometres(size: float) -> str:
    return f"{size / murakami.MICROMETRE:.4g} um"


def _given(rows: Inclusions, size: Estimate) -> dict[str, Any]:
    return _estimate("size", size) | {"entry": {"kind": rows.kind, "size": _micrometres(size.value)}}


def _ranked(sizes: Field) -> tuple[Field, Field]:
    return np.sort(sizes), np.arange(1, len(sizes) + 1) / (len(sizes) + 1)


def _enough(rows: Inclusions, sizes: Field, varied: bool = True) -> None:
    if len(sizes) < _FEWEST or (varied and np.ptp(sizes) <= 1e-9 * sizes.max()):
        cause = f"there are fewer than {_FEWEST} values for the {rows.kind}s, or all are equal"
        raise InputError(cause, "Measure more sections, or choose another kind with --kind")


def _maxima(rows: Inclusions, values: Field, warnings: list[str]) -> Field:
    if rows.section is not None:
        section = np.unique(rows.section, return_inverse=True)[1]
        largest = np.zeros(section.max() + 1)
        np.maximum.at(largest, section, values)
        values = largest
    if empty := np.count_nonzero(values == 0):
        warnings.append(f"{empty} sections without {rows.kind}s are left out, which errs on the safe side.")
    return values[values > 0]


def _mean_class(rows: Inclusions, classes: Classes | None, warnings: list[str]) -> SizeFit:
    """The upper bound of the mean of the sections' largest classes."""
    areas = rows.area if rows.bounds is None else rows.bounds[1]
    assert areas is not None
    areas = _maxima(rows, areas, warnings)
    _enough(rows, areas, varied=False)
    spread = stats.t.ppf((1 + LEVEL) / 2, len(areas) - 1) / np.sqrt(len(areas)) * np.array([0, -1, 1])
    figures: dict[str, Any] = {"count": len(areas)}
    if classes:
        upper = classes.bounds[1]
        if areas.max() > upper[-1] * (1 + 1e-9):
            raise InputError("an inclusion is larger than the last class", "Add classes", place="--classes")
        number = classes.number[np.searchsorted(upper, areas * (1 - 1e-9))]
        place = np.searchsorted(classes.number, number.mean() + spread * number.std(ddof=1) - 1e-9)
        figures["mean_class"], size = float(number.mean()), np.sqrt(upper[place.clip(0, len(upper) - 1)])
    else:  # the mean area is a little above that of the mean class, whose bounds double from one to the next
        size = np.sqrt(np.maximum(areas.mean() + spread * areas.std(ddof=1), 0))
    return SizeFit(figures | _given(rows, Estimate(*size.tolist())), *_ranked(np.sqrt(areas)))


def _extreme(rows: Inclusions, options: FitSpec, warnings: list[str]) -> SizeFit:
    """Gumbel's law of the sections' largest. A section is as thick as their mean size, after Murakami."""
    assert rows.area is not None
    sizes = np.sqrt(_maxima(rows, rows.area, warnings))
    _enough(rows, sizes)
    law = Gumbel.fit(sizes)
    figures = {
        "count": len(sizes),
        **_estimate("location", law.size(0)),
        **_estimate("scale", law.scale_estimate),
    }
    if law.misfit(sizes):
        warnings.append(
            f"The {rows.kind}s do not follow one Gumbel law (Anderson-Darling, 5 %). Look at the plot: two "
            "populations make the extrapolation too low."
        )
    if rows.section is None and not options.option and len(sizes) > _MOST_SECTIONS:
        warnings.append("Each row is taken as the largest of a section. For all particles, use --option D.")
    if not options.area:
        warnings.append("A card's entry needs the control volume: give the area of one section with --area.")
        figures |= {"volume": None, **_estimate("size", law.size(reduced_variate(2))), "entry": None}
        return SizeFit(figures, *_ranked(sizes), law)
    if options.target_area <= options.area:
        raise InputError("it is no larger than one section", "Give a larger one", place="--target-area")
    volume = options.area * float(sizes.mean())
    entry: dict[str, Any] = {
        "kind": rows.kind,
        "location": _micrometres(law.location),
        "scale": _micrometres(law.scale),
    }
    entry |= {"volume": float(f"{volume:.4g}"), "smallest": _micrometres(sizes.min())}
    largest = _estimate("size", law.size(reduced_variate(options.target_area / options.area)))
    if sizes.max() > largest["size"]:
        warnings.append(
            f"One {rows.kind} of {sizes.max() / murakami.MICROMETRE:.3g} µm was found, larger than the "
            f"law expects in {options.target_area:g} mm². Check the part with that size too."
        )
    figures |= {"volume": volume, "target_area": options.target_area, **largest, "entry": entry}
    return SizeFit(figures, *_ranked(sizes), law)


def _counted(rows: Inclusions, options: FitSpec, warnings: list[str]) -> SizeFit:
    if rows.bounds is None:
        raise InputError("the counts have no class bounds", "Add the columns lower and upper, or --classes")
    assert rows.count is not None
    if rows.count.sum() < _FEWEST:
        raise InputError(f"fewer than {_FEWEST} {rows.kind}s were counted", "Inspect a larger area")
    law = Lognormal.of_classes(rows.bounds[0], rows.bounds[1], rows.count)
    upper, place = np.unique(rows.bounds[1], return_inverse=True)
    counts = np.bincount(place, rows.count)
    share = np.cumsum(counts) / (law.count + 1)
    return SizeFit(_percentile(rows, law, options), np.sqrt(upper[counts > 0]), share[counts > 0], law)


def _listed(rows: Inclusions, options: FitSpec, warnings: list[str]) -> SizeFit:
    assert rows.area is not None
    areas = rows.area[kept := rows.area > 0]
    _enough(rows, areas)
    if rows.centre is None:
        warnings.append("The particles have no x and y, so neighbours are not merged. Clusters are larger.")
    else:  # sections lie far apart
        apart = np.zeros(len(kept)) if rows.section is None else 1e4 * rows.section
        areas = merged(areas, np.column_stack([rows.centre, apart])[kept], options.gap)
        if len(areas) < _FEWEST:
            raise InputError("nearly all particles merge into one", "Check the unit of x and y, and --gap")
    law = Lognormal.fit(np.sqrt(areas))
    figures = {"particles": int(kept.sum()), **_percentile(rows, law, options)}
    return SizeFit(figures, *_ranked(np.sqrt(areas)), law)


def _percentile(rows: Inclusions, law: Lognormal, options: FitSpec) -> dict[str, Any]:
    return {
        "count": law.count,
        "per_area": options.area and law.count / options.area,
        "median": float(np.exp(law.mean)),
        "log_std": law.std,
        **_given(rows, law.size(_PERCENTILE)),
    }
