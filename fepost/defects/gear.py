"""An external spur gear as its generating rack cuts it, and its root section by ISO 6336-3, method B.

Lengths are in mm and angles in degrees.
"""

import math
from dataclasses import dataclass

from scipy.optimize import brentq

from fepost.core.errors import InputError


def involute(angle: float) -> float:
    return math.tan(angle) - angle


@dataclass(frozen=True)
class RootSection:
    """The section between the two 30° tangents to the fillets, nominal or measured, and how it is loaded."""

    module: float
    width: float
    chord: float  # s_Fn
    fillet_radius: float  # rho_F
    lever: float  # h_Fn
    load_angle: float  # alpha_Fn
    pressure_angle: float = 20

    def __post_init__(self) -> None:
        if not all(v > 0 for v in (self.module, self.width, self.chord, self.fillet_radius, self.lever)):
            raise InputError("A root section needs a positive module, width, chord, fillet radius and lever.")

    @property
    def notch_parameter(self) -> float:
        """``q_s``. The stress correction factor holds from 1 to 8."""
        return self.chord / (2 * self.fillet_radius)

    @property
    def form_factor(self) -> float:
        """``Y_F``; Fuchs 2023, eq. 10."""
        slant = math.cos(math.radians(self.load_angle)) / math.cos(math.radians(self.pressure_angle))
        return 6 * self.lever * self.module / self.chord**2 * slant

    @property
    def stress_correction_factor(self) -> float:
        """``Y_S``; eq. 11."""
        ratio = self.chord / self.lever
        return float((1.2 + 0.13 * ratio) * self.notch_parameter ** (1 / (1.21 + 2.3 / ratio)))

    def stress(self, normal_force: float) -> float:
        """The nominal root stress under a force normal to the flank, such as a pulsator's; eq. 9."""
        tangential = normal_force * math.cos(math.radians(self.pressure_angle))
        return tangential / (self.width * self.module) * self.form_factor * self.stress_correction_factor


@dataclass(frozen=True)
class SpurGear:
    module: float
    teeth: int
    width: float
    tip_diameter: float
    shift: float = 0  # in modules, as are the rack's addendum and tip radius
    rack_addendum: float = 1.25
    rack_tip_radius: float = 0.38
    undercut: float = 0  # what grinding leaves of the protuberance
    pressure_angle: float = 20

    def __post_init__(self) -> None:
        if not (self.module > 0 and self.width > 0 and self.teeth >= 6 and 10 <= self.pressure_angle <= 35):
            remedy = "Give a positive module and width, 6 teeth or more, and a pressure angle of 10° to 35°"
            raise InputError("this is no spur gear", remedy)
        if not (self.rack_tip_radius > 0 and self.undercut >= 0 and self.rack_land > -0.01 * self.module):
            raise InputError("The rack's tip radius must be positive and fit on its tooth.")
        if not self.tip_diameter > max(self.base_diameter, self.root_diameter):
            raise InputError("The tip diameter must exceed the base and root diameters.")
        if self.half_angle(self.tip_diameter) <= 0:
            raise InputError("The teeth end in a point below the tip diameter. Reduce it, or the shift.")

    @property
    def _alpha(self) -> float:
        return math.radians(self.pressure_angle)

    @property
    def base_diameter(self) -> float:
        return self.module * self.teeth * math.cos(self._alpha)

    @property
    def root_diameter(self) -> float:
        return self.module * (self.teeth + 2 * (self.shift - self.rack_addendum))

    @property
    def rack_land(self) -> float:
        """Half the flat between the two tip radii of a rack tooth: ``E`` of the standard."""
        sine, cosine = math.sin(self._alpha), math.cos(self._alpha)
        rounding = self.rack_addendum * sine + (1 - sine) * self.rack_tip_radius
        return self.module * (math.pi / 4 - rounding / cosine) + self.undercut / cosine

    @property
    def rack_centre(self) -> float:
        """The height of the tip radius's centre above the rolling line, in modules: ``G``."""
        return self.rack_tip_radius - self.rack_addendum + self.shift

    def half_angle(self, diameter: float) -> float:
        """The angle, in radians, from the tooth's middle to its involute on this circle."""
        on_reference = (math.pi / 2 + 2 * self.shift * math.tan(self._alpha)) / self.teeth
        return on_reference + involute(self._alpha) - involute(math.acos(self.base_diameter / diameter))

    def span(self, teeth: int) -> float:
        """The base tangent length ``W_k`` over this many teeth."""
        return self.base_diameter * (self.half_angle(self.base_diameter) + (teeth - 1) * math.pi / self.teeth)

    def clamped_diameter(self, teeth: int) -> float:
        """The circle on which a pulsator's jaws touch, if they span this many teeth."""
        return math.hypot(self.base_diameter, self.span(teeth))

    def section(self, load_diameter: float) -> RootSection:
        """The root section for a load on this circle."""
        if not max(self.base_diameter, self.root_diameter) < load_diameter <= self.tip_diameter:
            raise InputError(f"The load's diameter, {load_diameter:.4g} mm, does not lie on the flank.")
        z, g, radius = self.teeth, self.rack_centre, self.rack_tip_radius
        h = 2 / z * (math.pi / 2 - self.rack_land / self.module) - math.pi / 3
        theta = brentq(lambda angle: 2 * g / z * math.tan(angle) - h - angle, 0, 1.25)
        offset = g / math.cos(theta) - radius
        chord = z * math.sin(math.pi / 3 - theta) + math.sqrt(3) * offset
        fillet = radius + 2 * g**2 / (math.cos(theta) * (z * math.cos(theta) ** 2 - 2 * g))
        gamma = self.half_angle(load_diameter)
        slope = math.acos(self.base_diameter / load_diameter) - gamma
        crossing = (math.cos(gamma) - math.sin(gamma) * math.tan(slope)) * load_diameter / self.module
        lever = (crossing - z * math.cos(math.pi / 3 - theta) - offset) / 2
        m = self.module
        return RootSection(
            m, self.width, m * chord, m * fillet, m * lever, math.degrees(slope), self.pressure_angle
        )
