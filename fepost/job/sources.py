"""The results that a job names, each read once."""

from pathlib import Path
from typing import Any

import meshio
import numpy as np

from fepost.core.arrays import Index
from fepost.core.errors import InputError
from fepost.core.hashing import sha256, sha256_meanwhile
from fepost.job.schema import LoadSpec, ModelSpec
from fepost.job.toml_file import locate
from fepost.mesh.mesh import Mesh
from fepost.readers import read
from fepost.readers.results import Results


class Sources:
    def __init__(self, spec: ModelSpec, folder: Path) -> None:
        self._spec, self._folder = spec, folder
        self.hashes: dict[Path, str] = {}  # of the files as they were read
        self.main = self._read(spec.results, locate(spec.mesh, folder) if spec.mesh else None)
        # An object is kept beside its results, so that its id is not reused.
        self._known = {self._key(spec.results): (spec.results, self.main)}

    def of(self, load: LoadSpec) -> Results:
        if load.file is None:
            return self.main
        key = self._key(load.file)
        if key not in self._known:
            other = self._read(load.file, self._borrowed_deck(key) if isinstance(key, Path) else None)
            if not _is_same_mesh(self.main.mesh, other.mesh):
                file = key if isinstance(key, Path) else None
                raise InputError(
                    "its mesh differs from that of the model's results", "Solve both on one mesh", file
                )
            self._known[key] = load.file, other
        return self._known[key][1]

    def unused_keys(self) -> list[str]:
        """Those that say how to read what has been read already."""
        source = self._spec.results
        keys = ("mesh", "stress", "components") if isinstance(source, Results) else ("mesh",)
        return [key for key in keys if getattr(self._spec, key) and not isinstance(source, str)]

    def _key(self, source: Any) -> Path | int:
        return locate(source, self._folder) if isinstance(source, str) else id(source)

    def _borrowed_deck(self, file: Path) -> Path | None:
        """Another run of the same model needs no deck of its own."""
        files = self.main.files
        if (
            len(files) > 1
            and file.suffix == files[0].suffix
            and not file.with_suffix(files[1].suffix).exists()
        ):
            return files[1]
        return None

    def _read(self, source: Any, deck: Path | None) -> Results:
        options = self._spec.model_dump(include={"stress", "components"}, exclude_none=True)
        if isinstance(source, Results):
            return source
        if not isinstance(source, str):
            return (Results.from_meshio if isinstance(source, meshio.Mesh) else Results.from_pyvista)(
                source, **options
            )
        path = locate(source, self._folder)
        digest = sha256_meanwhile(path)
        results = read(path, deck, **options)
        if path in results.files:
            self.hashes.setdefault(path, digest())
        self.hashes |= {file: sha256(file) for file in results.files if file not in self.hashes}
        return results


def _is_same_mesh(one: Mesh, other: Mesh) -> bool:
    def nodes(mesh: Mesh) -> Index:
        return np.concatenate([np.empty(0, int), *(block.nodes.ravel() for block in mesh.blocks)])

    return (
        np.array_equal(one.element_labels, other.element_labels)
        and np.array_equal(nodes(one), nodes(other))
        and one.points.shape == other.points.shape
        and np.allclose(one.points, other.points, rtol=1e-5, atol=1e-6 * np.ptp(one.points))
    )
