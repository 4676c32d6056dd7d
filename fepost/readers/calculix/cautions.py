"""What to distrust in the shells of CalculiX."""

from fepost.mesh.mesh import Mesh

_SHELLS = {
    "S4R": "CalculiX gives S4R shells one point, at mid-thickness: their bending stress is missing, so the "
    "part seems stronger than it is. Use S8R.",
    "S3": "CalculiX makes linear wedges of S3 shells, which lock in bending: their bending stress is far too "
    "low. Use S6 or S8R.",
}


def about_shells(mesh: Mesh) -> list[str]:
    return [_SHELLS[block.type] for block in mesh.blocks if block.type in _SHELLS]
