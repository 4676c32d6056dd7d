"""Mirror planes and cuts: the flat faces of a model that are no surface of the part."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fepost.core.arrays import Field, Mask
from fepost.mesh.elements import Elements
from fepost.mesh.faces import Faces


@dataclass(frozen=True)
class Plane:
    point: tuple[float, float, float]
    normal: tuple[float, float, float]

    @classmethod
    def across(cls, axis: int, offset: float) -> "Plane":
        x, y, z = (float(axis == i) for i in range(3))
        return cls((offset * x, offset * y, offset * z), (x, y, z))

    @property
    def unit_normal(self) -> Field:
        return np.array(self.normal) / np.linalg.norm(self.normal)

    def __str__(self) -> str:
        (axes,) = np.nonzero(self.unit_normal)
        if len(axes) == 1:
            return f"{'xyz'[axes[0]]}={self.point[axes[0]] + 0:.7g}"
        return f"through {list(self.point)} with normal {list(self.normal)}"

    def height(self, position: Field) -> Field:
        return (position - self.point) @ self.unit_normal

    def holds(self, faces: Faces) -> Mask:
        """The faces that lie in this plane."""
        held = np.abs(faces.normal @ self.unit_normal) > 0.99
        height = self.height(faces.elements.points.take(faces.nodes[held], axis=0))
        held[held] = np.abs(height).max(axis=1) <= self.tolerance(faces.elements)
        return held

    def divides(self, elements: Elements) -> bool:
        """Whether the model lies on both sides. Mostly its box tells that it does not."""

        def straddles(points: Field) -> bool:
            height, tolerance = self.height(points), self.tolerance(elements)
            return bool(height.min() < -tolerance and height.max() > tolerance)

        corners = np.array(list(product(*elements.box.T)))
        return straddles(corners) and straddles(elements.points[elements.used_nodes])

    def tolerance(self, elements: Elements) -> float:
        """What six printed digits leave open, in the coordinates and in a typed plane."""
        slanted = np.count_nonzero(self.normal) > 1
        reach = np.abs(elements.box).max(axis=0) @ np.abs(self.unit_normal) if slanted else 0
        offset = abs(np.dot(self.point, self.unit_normal))
        return float(1e-5 * max(reach, offset) + (1e-5 if slanted else 1e-6) * elements.size)


def flat_ends(faces: Faces) -> list[tuple[int, Plane, Mask]]:
    """Axis, plane and faces of each side of the model's box in which faces lie."""
    ends = []
    for axis in range(faces.elements.dimension):
        for offset in faces.elements.box[:, axis]:
            at_origin = abs(offset) <= 1e-6 * faces.elements.size
            plane = Plane.across(axis, 0.0 if at_origin else float(offset))
            if (held := plane.holds(faces)).any():
                ends.append((axis, plane, held))
    return ends
