"""The summary in a terminal of 80 columns."""

from rich.console import Console

from fepost.output.terminal import render_summary
from tests.builders import box, results, summary


def test_a_long_instance_name_and_a_position_stay_whole():
    found, name = summary(results(box("hexahedron20", cells=(1, 1, 1)))), "DRIVE_SHAFT_WITH_FILLET_REV_B-1"
    found["hot_spots"][0] |= {"instance": name, "position": [-123.4, 10.25, -0.636]}
    console = Console(width=80)
    with console.capture() as printed:
        console.print(*render_summary(found))
    assert name in printed.get() and " 101 " in printed.get()
    assert "-123.4, 10.25, -0.636" in printed.get()
