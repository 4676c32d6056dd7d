"""Separating hot spots, against pyLife's, from the same values at the nodes of the same mesh."""

import numpy as np
import pandas as pd
import pylife.mesh  # noqa: F401 (it registers the accessor)

from benchmarks.models import cube
from benchmarks.timing import best_times, verdict
from fepost.assessment.gather import row_maxima
from fepost.assessment.hot_spots import LISTED_SHARE, summits

ELEMENTS = 20_000  # pyLife's time grows faster than the mesh
PEAKS = {(0.2, 0.2, 0.2): 1.0, (0.8, 0.3, 0.2): 0.9, (0.3, 0.8, 0.3): 0.8, (0.7, 0.7, 0.8): 0.7}


def main() -> None:
    points, labels = cube(ELEMENTS)
    points, nodes = points / points.max(), (labels - 1).astype(np.int32)
    value = np.max([top * np.exp(-((points - at) ** 2).sum(axis=1) / 0.04) for at, top in PEAKS.items()], 0)
    element = np.arange(len(nodes)).repeat(nodes.shape[1])
    index = pd.MultiIndex.from_arrays([element, nodes.ravel()], names=["element_id", "node_id"])
    table = pd.DataFrame(np.column_stack([points, value])[nodes.ravel()], index, [*"xyz", "value"])

    def ours() -> int:
        highest = row_maxima(value, nodes)
        order, top = summits(highest, highest >= LISTED_SHARE * highest.max(), nodes)
        return np.count_nonzero(top[order] == order)

    def theirs() -> int:
        return table.hotspot.calc("value", LISTED_SHARE).max()

    own, peer = best_times(ours, theirs, repeats=2)
    print(f"{len(nodes):,} elements: {ours()} hot spots in {own:.4f} s; pyLife {theirs()} in {peer:.1f} s")
    print(verdict("hot spots against pyLife's", peer / own, 100))


if __name__ == "__main__":
    main()
