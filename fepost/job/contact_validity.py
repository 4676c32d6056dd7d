"""Warnings about a contact that lies outside the range of its formulas."""

from collections.abc import Iterator

from fepost.contact.film import Film
from fepost.contact.hertz import Hertz
from fepost.job.contact_schema import OIL_KEYS, ContactSpec

TESTED_PRESSURE = (600, 1000)
_THICK_FILM = 2.6e-3  # mm, where Rq is not known
_THICK_RATIO = 3
_ROUGH = {"rz": 0.02, "rq": 0.005}  # mm; from here on, it may as well be a polished surface's in µm
_WIDEST = 0.1  # half width over the smaller radius
_PLAUSIBLE_PRESSURE = (10, 6000)


def _untested(name: str, value: float, tested: tuple[float, float], unit: str) -> Iterator[str]:
    if not tested[0] * (1 - 1e-3) <= value <= tested[1] * (1 + 1e-3):
        yield (
            f"The {name}, {value:.4g} {unit}, lies outside the {tested[0]:g} to {tested[1]:g} {unit} in "
            "which the formulas for film and roughness were tested."
        )


def doubts_about_width(spec: ContactSpec, hertz: Hertz) -> Iterator[str]:
    at = f"At {hertz.pressure:.4g} MPa the contact is {2 * hertz.half_width:.3g} mm wide"
    if hertz.half_width > _WIDEST * min(abs(radius) for radius in (spec.radius, spec.radius_2) if radius):
        yield f"{at}, which is not small against the radii: Hertz's half-plane no longer holds."
    if spec.length and spec.length < 4 * hertz.half_width:
        yield f"{at} and only {spec.length:g} mm long, so it is not in plane strain."


def doubts_about_hertz(spec: ContactSpec, hertz: Hertz) -> Iterator[str]:
    yield from doubts_about_width(spec, hertz)
    if not _PLAUSIBLE_PRESSURE[0] <= hertz.pressure <= _PLAUSIBLE_PRESSURE[1]:
        yield f"A pressure of {hertz.pressure:.4g} MPa suggests another unit. Plain numbers are mm, N, MPa."
    if (young := min(spec.young, spec.young_2 or spec.young)) < 1000:
        yield f'A Young\'s modulus of {young:g} MPa suggests another unit. Write it like "210 GPa".'


def doubts_about_film(spec: ContactSpec, film: Film) -> Iterator[str]:
    assert spec.speed and spec.temperature is not None
    yield from _untested("sum of the speeds", film.sum_speed, (8, 16), "m/s")
    yield from _untested("temperature", spec.temperature, (22, 70), "°C")
    if any(getattr(spec, key) for key in OIL_KEYS):
        yield "The film was tested with one mineral oil, FVA3A, whose conductivity the heating still assumes."
    if slip := abs(2 * spec.speed / film.sum_speed - 1) * 2:
        yield (
            f"The surfaces slip by {100 * slip:.3g} %, but film and roughness hold for pure rolling. Slip "
            "thins the film, heats the surface and moves the asperities over it; none of that is included."
        )
    if spec.rz and spec.lay and not film.over_asperities(spec.rz, spec.lay):
        yield "No film is left over the asperities: they touch."


def doubts_about_roughness(spec: ContactSpec, hertz: Hertz, film: Film | None) -> Iterator[str]:
    for key, rough in _ROUGH.items():
        if (value := getattr(spec, key) or 0) >= rough:
            yield (
                f"{key} is taken as {1000 * value:g} µm, since plain numbers are mm here. If "
                f'{value:g} µm was meant, write "{value:g} um".'
            )
    if film or spec.rz:
        yield from _untested("pressure", hertz.pressure, TESTED_PRESSURE, "MPa")
    if spec.distribution == "scaled":
        yield "The scaled pressure is a bound: it overstates the force, and the stress at depth."
    if spec.wavelength and spec.wavelength > hertz.half_width:
        yield (
            f"A wavelength of {spec.wavelength:g} mm exceeds the half width, so it is no ripple on Hertz's "
            'pressure. If it is in another unit, write it like "50 um".'
        )
    if not spec.rz:
        return
    yield from _untested("roughness Rz", 1000 * spec.rz, (0.22, 5.26), "µm")
    thin = "Thinner films can give 1.2 to over 3 times Hertz's pressure."
    if not film:
        yield f"The rough peak pressure holds only for a thick film: give speed, oil and temperature. {thin}"
    elif film.central <= (needed := _THICK_RATIO * spec.rq if spec.rq else _THICK_FILM):
        yield (
            f"The rough peak pressure holds only for a film over {1000 * needed:.3g} µm, and this one is "
            f"{1000 * film.central:.3g} µm. {thin}"
        )
    if spec.lay == "along":
        yield "The rough peak pressure was measured with grooves across the motion, not along it."
