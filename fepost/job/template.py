"""A commented job file for given results."""

import json
from collections.abc import Iterable

import numpy as np

from fepost.core import units
from fepost.core.errors import InputError, listing
from fepost.core.tensors import mises, to_matrix
from fepost.job.boundary import held_planes
from fepost.mesh.elements import Elements
from fepost.mesh.faces import outer_faces
from fepost.mesh.field import Sites, StressField
from fepost.mesh.planes import Plane, flat_ends
from fepost.readers.results import Frame, Results

_MOST_SHEAR, _LEAST_NORMAL = 0.05, 0.1  # on a mirror plane, over the stress there

_REST = """\
amplitude = 1                # multiplies the frame's stress
ratio = -1                   # lower over upper load; or give mean = ...

[material]
card = "50CrMo4"             # AN EXAMPLE: name your own (`fepost calibrate` makes one), or give these keys
# shear_ratio = 0.6
# mean_stress_sensitivity = 0.3
# fatigue_limit = 650        # enough for model = "deterministic"
# normal = { mean = 656, std = 42, volume = 0.122 }
# weibull_volume = { median = 655, modulus = 23, volume = 0.124 }
# weibull_surface = { median = 700, modulus = 18, area = 5.0 }
# sn_curve = { slope = 6, knee = 1e6 }

# [[layer]]                  # what manufacturing did to the surface
# profile = "peened.csv"     # columns: depth, residual_1, residual_2, and fwhm or hardness
# direction = [0, 1, 0]      # of residual_1
# micro_notch = { factor = 1.3, half_depth = "2 um" } # see `fepost roughness`; or roughness.Rz = "6 um"
# equilibrate = true         # adds the tension that balances the profile on this part

# [relaxation]               # the first cycles may yield; needs yield_strength under [material]

# [life]                     # a finite life, in place of the endurance limit; needs sn_curve
# cycles = 2e5               # or spectrum = "levels.csv" and repeats = 100

[assessment]
criterion = "dang-van"       # or critical-plane, findley, ...; see `fepost run --compare`
model = "normal"             # or weibull, deterministic
survival = [0.9, 0.5, 0.1]

# docs/job-file.md has all keys, also for inclusions, mapped fields and [stressed_area].
"""


def job_template(results: Results, model_keys: dict[str, str | list[str]]) -> str:
    """``model_keys`` name the files, and whatever else it took to read them."""
    mesh, first = results.mesh, results.frame(1)
    # Many solvers write the unloaded state first.
    first = next((frame for frame in results.frames if frame.stress().max_von_mises()), first)
    if not mesh.element_count:
        raise InputError(
            "the model has no element that fepost can assess",
            "See `fepost info`. If the results hold no mesh, name the deck with --mesh",
            results.files[0],
        )
    lines = ["# Plain numbers are mm and MPa. Paths are relative to this file.", "", "[model]"]
    lines += [f"{key} = {_toml(value)}" for key, value in model_keys.items()]
    if mesh.dimension == 2 and not mesh.kind:
        lines.append(_line('# kind = "axisymmetric"', "NEEDED: this, plane-stress or plane-strain"))
    if mesh.dimension == 2 and mesh.kind != "axisymmetric" and mesh.thickness is None:
        lines.append(_line("# thickness = 1", "needed for plane stress and plane strain"))
    if not mesh.cloud:
        lines += _symmetry_lines(results, first)
    if not results.length_unit:
        size = np.linalg.norm(np.ptp(mesh.points, axis=0))
        lines.append(_line('# length_unit = "m"', f"if not mm; the model is {size:.4g} across"))
    if not results.stress_unit:
        peak = first.stress().max_von_mises()
        lines.append(
            _line(
                '# stress_unit = "Pa"',
                f"if not MPa; von Mises stress reaches {peak:.4g} in frame {first.number}",
            )
        )
    if names := list(mesh.element_sets):
        lines.append(_line(f"# region = {_toml(names[0])}", f"or exclude; element sets: {listing(names, 8)}"))
    rest = _REST
    if mesh.cloud and mesh.cloud.volume is None:
        rest = rest.replace('model = "normal"       ', 'model = "deterministic"').replace(
            "or weibull, deterministic", "the others need a volume for each point"
        )
    frames = listing((f"{frame.number}: {frame.name}" for frame in results.frames), 6)
    return "\n".join([*lines, "", "[[load]]", _line(f"frame = {first.number}", frames), rest])


def _symmetry_lines(results: Results, frame: Frame) -> list[str]:
    proposed, others, reason = _mirror_planes(results, frame)
    lines = [_line(f"symmetry = {_planes(proposed)}", f"CHECK: {reason}")] if proposed else []
    if others:
        lines.append(
            f"# {'Other f' if proposed else 'F'}lat ends, which could be mirror planes: {_planes(others)}"
        )
    return (
        lines if proposed else [*lines, _line('# symmetry = ["y=0"]', "each mirror plane doubles the part")]
    )


def _mirror_planes(results: Results, frame: Frame) -> tuple[list[Plane], list[Plane], str]:
    """Those proposed, the other flat ends, and the reason."""
    mesh = results.mesh
    kind = "solid" if mesh.dimension == 3 else mesh.kind or "plane-strain"
    elements = Elements.of(mesh, kind, units.factor(results.length_unit or "mm", "length"))
    outer = outer_faces(elements)[0]
    ends = [end for end in flat_ends(outer) if not (kind == "axisymmetric" and end[0] == 0)]
    if mesh.held:
        proposed, reason = (
            [plane for plane, _ in held_planes(mesh, outer)],
            "the deck holds these like mirror planes",
        )
    else:
        stress = StressField(mesh, elements, Sites.of(elements), frame.stress(), 1).values
        proposed, reason = [], "flat ends through the origin, with normal stress and no shear"
        for axis, plane, faces in ends:
            here = stress[np.unique(outer.nodes[faces])]
            traction, level = np.abs(to_matrix(here)[:, axis]).mean(axis=0), mises(here).mean()
            may_be_axis = not mesh.kind and mesh.dimension == 2 and axis == 0
            mirrors = (
                traction.sum() - traction[axis] < _MOST_SHEAR * level
                and traction[axis] > _LEAST_NORMAL * level
            )
            if mirrors and not any(plane.point) and not may_be_axis:
                proposed.append(plane)
    return proposed, [plane for _, plane, _ in ends if plane not in proposed], reason


def _planes(planes: Iterable[Plane]) -> str:
    return _toml([str(plane) for plane in planes])


def _toml(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)


def _line(setting: str, comment: str) -> str:
    # Names from a file must not break out of the comment.
    return f"{setting:28} # " + "".join(c if c.isprintable() else " " for c in comment)
