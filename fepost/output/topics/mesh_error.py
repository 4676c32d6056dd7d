"""The error of the solver's mesh at each hot spot, and hot spots that no mesh can resolve."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from fepost.assessment.mesh_error import MeshError, mesh_errors
from fepost.assessment.outcome import Outcome
from fepost.job.setup import Setup
from fepost.mesh.planes import Plane
from fepost.output.topics import Summary, Topic

COARSE = 0.04  # low enough to catch a true error of 5 %
_SHOWN = 0.02
_RISK_SHARE = 0.1

_GROWS = "where the stress grows without limit as the mesh gets finer"
_LEAVE_OUT = "leave the elements around it out with `exclude` or `region` under [model]"
_SINGULAR = {
    "support": f"at a support, or at the edge of a clamped or loaded face, {_GROWS}. Model how the part is "
    f"really held there, or if it cannot break there, {_LEAVE_OUT}.",
    "point load": f"where a force enters at a point or along a line, {_GROWS}. Spread the load or the "
    f"support over its real area, with several elements across it, or {_LEAVE_OUT}.",
    "sharp corner": f"at a sharp re-entrant corner, {_GROWS}. Model its real radius, or if the part has no "
    f"such corner, {_LEAVE_OUT}.",
}


class MeshErrorTopic(Topic):
    def summarise(self, setup: Setup, outcome: Outcome, summary: Summary) -> None:
        rows, errors = summary["hot_spots"], errors_at_hot_spots(setup, outcome)
        for row, error in zip(rows, errors, strict=True):
            row["mesh_error"], row["singularity"] = error.estimate, error.singularity
        doubtful = [i for i in _that_matter(rows) if errors[i].singularity or rows[i]["mesh_error"] >= COARSE]
        for cause in dict.fromkeys(errors[i].singularity for i in doubtful):
            first, *others = (i for i in doubtful if errors[i].singularity == cause)
            place = ", ".join(f"{round(x, 3) + 0:.4g}" for x in rows[first]["position"])
            spot = f"spot {first + 1} at ({place})"
            text = f"Hot {spot} lies {_SINGULAR[cause]}" if cause else _too_coarse(spot, errors[first])
            if others:
                text += f" The same goes for hot spot {', '.join(str(i + 1) for i in others)}."
            summary["warnings"].append(text)

    def terminal(self, summary: Summary) -> Iterator[RenderableType]:
        rows = summary["hot_spots"]
        if any(rows[i]["mesh_error"] >= _SHOWN for i in _that_matter(rows)):
            errors = ", ".join(_percent(row) for row in rows[:5])
            yield Text(f"\nMesh error of the solver's stress, by hot spot: {errors}.")

    def report(self, setup: Setup, outcome: Outcome, summary: Summary) -> tuple[str, dict[str, Any]] | None:
        rows = summary["hot_spots"]
        if all(row["mesh_error"] is None for row in rows):
            return None
        matter = _that_matter(rows)
        spots = [row | {"error": _percent(row), "matters": i in matter} for i, row in enumerate(rows)]
        return "mesh_error.html", {"spots": spots, "coarse": COARSE}


def errors_at_hot_spots(setup: Setup, outcome: Outcome) -> list[MeshError]:
    model = setup.job.model
    mirrors = [Plane(mirror.point, mirror.normal) for mirror in model.symmetry] if model else []
    return mesh_errors(setup.problem, setup.mesh, outcome.hot_spots, mirrors)


def _that_matter(rows: list[dict[str, Any]]) -> list[int]:
    """Those that carry risk, or would be the worst if their error were twice its estimate."""
    return [
        i
        for i, row in enumerate(rows)
        if row["mesh_error"] is not None
        and (
            (row["risk_share"] or 0) >= _RISK_SHARE
            or row["utilisation"] * (1 + 2 * row["mesh_error"]) >= rows[0]["utilisation"]
        )
    ]


def _too_coarse(spot: str, error: MeshError) -> str:
    assert error.estimate and error.element_size
    shrink = (COARSE / 3 / error.estimate) ** (0.5 if error.quadratic else 1)
    finer = f"elements of about {float(f'{shrink * error.element_size:.2g}'):g} mm"
    return (
        f"The mesh is too coarse at hot {spot}: the solver's stress there may be off by "
        f"{100 * error.estimate:.0f} %, and the limit loads with it, mostly to the unsafe side. Solve again "
        f"with {'' if error.quadratic else 'quadratic elements, or with '}{finer} there in place of "
        f"{error.element_size:.3g} mm."
    )


def _percent(row: dict[str, Any]) -> str:
    if row["mesh_error"] is None:
        return "unknown"
    return (
        f"unbounded ({row['singularity']})"
        if row["singularity"]
        else f"about {100 * row['mesh_error']:.1f} %"
    )


TOPIC = MeshErrorTopic()
