"""The report of one assessment."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fepost.assessment.outcome import Outcome
from fepost.job.setup import Setup
from fepost.mesh.point_body import PointBody
from fepost.output.curves import depth_line, survival_curve
from fepost.output.grids import Grids
from fepost.output.report.contact import contact_view
from fepost.output.report.inputs import card_sources, flat_settings, job_name
from fepost.output.report.page import environment, write_page
from fepost.output.report.plots import depth_plot, survival_plot
from fepost.output.report.scene import scene
from fepost.output.report.sources import assumptions, sources
from fepost.output.report.statement import stated_loads, subject
from fepost.output.terminal import coordinates, has_strength, method, single_amplitude, verdict
from fepost.output.topics import topics


def write_report(setup: Setup, outcome: Outcome, grids: Grids, summary: dict[str, Any], path: Path) -> None:
    problem, settings = setup.problem, summary["inputs"]["settings"]
    limits = {float(survival): factor for survival, factor in summary["load_factors"].items()}
    drawn = None if setup.contact or not has_strength(summary) else scene(setup, grids, outcome.hot_spots)
    spots = list(_spots(outcome, summary))
    curve = survival_curve(outcome)
    page = environment().get_template("assessment.html")
    text = page.render(
        name=job_name(setup),
        summary=summary,
        settings=settings,
        subject=subject(summary),
        loads=stated_loads(setup.job),
        sources=list(sources(setup, summary)),
        assumptions=list(assumptions(setup, summary)),
        method=method(summary),
        has_strength=has_strength(summary),
        verdict=verdict(summary),
        fails=_fails(summary),
        limits=limits,
        amplitude=single_amplitude(summary),
        scene=drawn,
        contact=setup.contact and contact_view(setup.contact),
        spots=spots,
        sections=[section for topic in topics() if (section := topic.report(setup, outcome, summary))],
        survival_plot=curve and survival_plot(*curve, {s: f for s, f in limits.items() if f}),
        risk=outcome.risk,
        failure={domain: -math.expm1(-risk) for domain, risk in outcome.risk.items()},
        domains=problem.domains,
        skin=max(model.skin for model in problem.models),
        depth_unknown=bool(setup.mesh.cloud and setup.mesh.cloud.depth is None),
        resolved=setup.resolved or bool(setup.contact),
        flat_settings=list(flat_settings(settings)),
        cards=list(card_sources(setup)),
    )
    write_page(text, path)


def _fails(summary: dict[str, Any]) -> bool:
    if summary["survival"] is None:
        return any(spot["utilisation"] > 1 for spot in summary["hot_spots"])
    return summary["survival"] < 0.5


def _spots(outcome: Outcome, summary: dict[str, Any]) -> Iterator[dict[str, Any]]:
    finest, plotted = outcome.problem.layers.finest_depth, set()
    for rank, (spot, row) in enumerate(zip(outcome.hot_spots, summary["hot_spots"], strict=True), 1):
        # The spots of one way to fail on a line share their plot.
        repeats = isinstance(outcome.problem.body, PointBody) and spot.way in plotted
        plotted.add(spot.way)
        line = None if repeats else depth_line(outcome, spot)
        plot = depth_plot(line, spot, rank, finest) if line and line["depth"][-1] > 0 else None
        place = coordinates(row["position"], 7)
        element = f"{row['instance']}.{row['element']}" if row["instance"] else row["element"]
        yield row | {"rank": rank, "place": place, "element": element, "plot": plot}
