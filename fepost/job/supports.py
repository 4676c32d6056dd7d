"""How the rest of the part holds a model at its axis, its mirror planes and its cuts."""

import numpy as np
from scipy.linalg import null_space

from fepost.core.arrays import Field, Index
from fepost.job.schema import ModelSpec
from fepost.job.sets import faces_in
from fepost.layer.equilibrium.elastic import Support
from fepost.mesh.faces import Faces, outer_faces
from fepost.mesh.mesh import Mesh
from fepost.mesh.mesh_body import MeshBody
from fepost.mesh.planes import Plane

_MOST_PLANES = 8  # in one named cut
_SQUARE = 1e-3  # of a cosine


def supports(spec: ModelSpec, mesh: Mesh, body: MeshBody) -> tuple[list[Support], list[str]]:
    """With them, the names of the cuts that are not flat, and so are clamped."""
    elements, outer = body.elements, outer_faces(body.elements)[0]
    mirrors, cuts, clamped, result = [Plane(m.point, m.normal) for m in spec.symmetry], [], [], []
    for cut in spec.cuts:
        if not isinstance(cut, str):
            cuts.append((plane := Plane(cut.point, cut.normal), outer[plane.holds(outer)]))
        elif flat := _planes_of(faces := outer[faces_in(mesh, outer, cut, "model.cuts")]):
            cuts += flat
        else:
            clamped.append(cut)
            result += [_held(np.unique(faces.nodes), axis) for axis in np.eye(3)[: elements.dimension]]
    result += [_held(np.unique(outer.nodes[plane.holds(outer)]), plane.unit_normal) for plane in mirrors]
    if elements.kind == "axisymmetric":
        nodes = elements.used_nodes
        result.append(_held(nodes[elements.points[nodes, 0] <= 1e-6 * elements.size], np.eye(3)[0]))

    normals = np.reshape([plane.unit_normal for plane in (*mirrors, *(plane for plane, _ in cuts))], (-1, 3))
    repeated, free = (spec.copies or 0) > 2 ** len(mirrors), []
    for i, (plane, faces) in enumerate(cuts):
        cosine = np.abs(np.delete(normals, len(mirrors) + i, axis=0) @ plane.unit_normal)
        parallel = cosine > 1 - _SQUARE**2
        # The faces of a sector stay where they are, or the ring would open.
        if (~parallel & (cosine > _SQUARE)).any() or (repeated and not parallel.any()):
            result.append(_held(np.unique(faces.nodes), plane.unit_normal))
        else:
            free.append((np.unique(faces.nodes), plane.unit_normal))
    fixed = [s.normal for s in result[len(clamped) * elements.dimension :]] + list(
        np.eye(3)[elements.dimension :]
    )
    if elements.kind == "axisymmetric":
        fixed.append(np.eye(3)[1])
    for nodes, normal in free:
        arm = elements.points[nodes] - elements.points[nodes].mean(axis=0)
        tilts = (arm @ null_space(np.array([normal, *fixed]), _SQUARE)).T
        result.append(Support(nodes, normal, np.vstack([np.ones(len(nodes)), tilts])))
    return result, clamped


def _held(nodes: Index, normal: Field) -> Support:
    return Support(nodes, normal, np.empty((0, len(nodes))))


def _planes_of(faces: Faces) -> list[tuple[Plane, Faces]]:
    """The few planes in which these faces lie, or nothing if they are curved."""
    planes: list[tuple[Plane, Faces]] = []
    while len(faces) and len(planes) < _MOST_PLANES:
        plane = Plane(tuple(faces.centre[0]), tuple(faces.normal[0].round(6)))
        if not (flat := plane.holds(faces))[0]:
            break
        planes.append((plane, faces[flat]))
        faces = faces[~flat]
    return [] if len(faces) else planes
