"""Users' tables of force over height, and the modulus that two of them give."""

from pathlib import Path
from typing import Any

from fepost.core.errors import InputError, listing, suggest
from fepost.core.tables import Column, read_table
from fepost.life.modulus import Loop, calibrate

_POSITIONS = ("deflection", "travel", "displacement", "stroke", "Höhe", "Hoehe", "Weg", "Federweg", "s")
_COLUMNS = (Column("height", "length", _POSITIONS, True), Column("force", None, ("load", "Kraft", "F"), True))
_FORCES = {"n": 1.0, "dan": 10.0, "kn": 1e3, "lbf": 4.4482216152605}
_CONTACT = 0.05  # of the test's largest force
_PLAUSIBLE = (0.85, 1.05)  # the deformation modulus over Young's
_LARGEST_MISFIT = 0.02
_LEAST_MODULUS = 1000  # MPa


def read_loop(path: Path, warnings: list[str]) -> Loop:
    table = read_table(path, _COLUMNS)
    unit = table.units.get("force") or "N"
    if unit.lower() not in _FORCES:
        raise InputError(
            f"'{unit}' is no known unit of force", suggest(unit, ("N", "daN", "kN", "lbf")), path
        )
    if table.ignored:
        warnings.append(f"{path.name}: the columns {listing(table.ignored)} are not used.")
    try:
        return Loop.of(table.columns["height"], _FORCES[unit.lower()] * table.columns["force"])
    except InputError as fault:
        raise fault.at(path) from None


def modulus_from(
    test: Path, model: Path, young: float, solved_with: float, friction: float, contact_force: float | None
) -> dict[str, Any]:
    """``solved_with`` and ``friction`` are the modulus and the coefficient that the model was solved with."""
    given = {"young": young, "solved-with": solved_with, "friction": friction, "contact-force": contact_force}
    for name, value in given.items():
        if value is not None and not 0 < value < 1e12:
            raise InputError(f"{value:g} is not allowed", "Give a positive number", place=f"--{name}")
    for name, value in (("young", young), ("solved-with", solved_with)):
        if value < _LEAST_MODULUS:
            raise InputError(f"{value:g} MPa is too low", "Write 206 GPa as 206000", place=f"--{name}")
    warnings: list[str] = []
    loops = read_loop(test, warnings), read_loop(model, warnings)
    largest = [float(loop.master.max()) for loop in loops]
    if not 0.2 < largest[0] / largest[1] < 5:
        cause = f"the test reaches {largest[0]:.4g} N, but the model {largest[1]:.4g} N"
        raise InputError(
            cause, "Check the units, and that the model's force is that of the whole spring", model
        )
    force = contact_force or max(_CONTACT * largest[0], *(1.25 * float(loop.master[0]) for loop in loops))
    found = calibrate(*loops, force)
    modulus = found.stiffness * solved_with
    if not _PLAUSIBLE[0] < modulus / young < _PLAUSIBLE[1]:
        warnings.append("Presetting does not explain a modulus this far from Young's. Check the geometry.")
    if found.misfit > _LARGEST_MISFIT:
        warnings.append(
            f"The curves differ in shape, by {found.misfit:.1%} of the force. Check the geometry."
        )
    if found.friction is None:
        warnings.append("One of the loops encloses no area, so they give no friction.")
    return {
        "format": 1,
        "deformation_modulus": modulus,
        "modulus_ratio": young / modulus,
        "friction": found.friction and found.friction * friction,
        "contact_force": force,
        "misfit": found.misfit,
        "warnings": warnings,
    }
