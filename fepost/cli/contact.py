"""``fepost contact``."""

import json
from pathlib import Path
from typing import Annotated

from fepost.cli.panels import naming_options, option
from fepost.cli.shared import AsJson, show

Size = str | None  # it may carry a unit
Number = float | None


def contact(
    radius: Annotated[str, option("Contact", "MM", "Of the body; alone, the reduced radius.")],
    radius_2: Annotated[Size, option("Contact", "MM", "Of the other body; concave is negative.")] = None,
    pressure: Annotated[Size, option("Contact", "MPA", "Hertz's highest pressure.")] = None,
    force: Annotated[Number, option("Contact", "N", "In place of the pressure; needs --length.")] = None,
    length: Annotated[Size, option("Contact", "MM", "Of the contact line.")] = None,
    friction: Annotated[Number, option("Contact", "MU", "Coefficient of friction; 0.")] = None,
    young: Annotated[Size, option("Contact", "MPA", "Young's modulus; 210000.")] = None,
    poisson: Annotated[Number, option("Contact", "NU", "Poisson's ratio; 0.3.")] = None,
    young_2: Annotated[Size, option("Contact", "MPA", "Of the other body, if it differs.")] = None,
    poisson_2: Annotated[Number, option("Contact", "NU", "Of the other body, if it differs.")] = None,
    speed: Annotated[Number, option("Film", "M/S", "Of one surface; not the sum.")] = None,
    speed_2: Annotated[Number, option("Film", "M/S", "Of the other, if it differs.")] = None,
    temperature: Annotated[Number, option("Film", "°C", "Of the bodies.")] = None,
    oil: Annotated[str | None, option("Film", "NAME", "FVA3A; or give the next four.")] = None,
    viscosity_40: Annotated[Number, option("Film", "MM²/S", "At 40 °C.")] = None,
    viscosity_100: Annotated[Number, option("Film", "MM²/S", "At 100 °C.")] = None,
    density: Annotated[Number, option("Film", "KG/M³", "At 15 °C.")] = None,
    pressure_viscosity: Annotated[Number, option("Film", "1/GPA", "At the temperature.")] = None,
    rz: Annotated[
        Size, option("Roughness", "LENGTH", "Of the rough body, such as 3um; a plain number is mm.")
    ] = None,
    rq: Annotated[Size, option("Roughness", "LENGTH", "Of both bodies together.")] = None,
    lay: Annotated[str | None, option("Roughness", "WAY", "Grooves along or across the motion.")] = None,
    distribution: Annotated[str | None, option("Roughness", "NAME", "hertz, scaled or rippled.")] = None,
    wavelength: Annotated[Size, option("Roughness", "LENGTH", "Of the ripple, such as 50um.")] = None,
    peak_factor: Annotated[Number, option("Roughness", "FACTOR", "In place of that from Rz.")] = None,
    table: Annotated[str | None, option("Roughness", "FILE", "A table of x and pressure.")] = None,
    as_json: AsJson = False,
) -> None:
    """Calculate width, stress and oil film of a rolling contact."""
    given = {key: value for key, value in locals().items() if value is not None and key != "as_json"}
    from fepost.job.contact import Contact
    from fepost.job.contact_schema import ContactSpec
    from fepost.job.validation import validate
    from fepost.output.contact_figures import render_contact

    with naming_options(ContactSpec.model_fields):
        made = Contact(validate(ContactSpec, given, None), Path())
    figures = made.figures | {"warnings": made.warnings}
    if as_json:
        print(json.dumps(figures, indent=2))
    else:
        show(render_contact(figures))
