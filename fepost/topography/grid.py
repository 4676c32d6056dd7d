"""From positions as they were printed to an even grid."""

import numpy as np

from fepost.core.arrays import Field, Index
from fepost.core.errors import InputError
from fepost.topography.surface import Surface, check_size, setting


def from_profile(x: Field, z: Field, lines: Index | None = None) -> Surface:
    if x[-1] < x[0]:
        x, z, lines = x[::-1], z[::-1], None if lines is None else lines[::-1]
    back = np.flatnonzero(np.diff(x) < 0)
    if len(back) or x[-1] == x[0]:
        place = f"line {lines[back[0] + 1]}" if len(back) and lines is not None else ""
        remedy = f"Keep one trace in the file, or name position and height with {setting('columns', '1,2')}"
        raise InputError("the positions do not run one way", remedy, place=place)
    heights, step = _even(x, z[None])
    return Surface(heights, (step, step), (0.0, float(x[0])))


def from_points(x: Field, y: Field, z: Field) -> Surface:
    (xs, column), (ys, row) = (np.unique(values, return_inverse=True) for values in (x, y))
    if 1 in (len(xs), len(ys)):
        return from_profile(x if len(ys) == 1 else y, z)
    if len(xs) * len(ys) > 4 * len(z):
        remedy = f"Export a grid; or for a profile name position and height with {setting('columns', '1,2')}"
        raise InputError("the first two columns are not the x and y of a grid", remedy)
    if len(np.unique(row * len(xs) + column)) < len(z):
        raise InputError("some points stand twice in the list", "Export one map, with more digits of x and y")
    check_size(len(xs) * len(ys))
    heights = np.full((len(ys), len(xs)), np.nan)
    heights[row, column] = z
    return from_axes(xs, ys, heights)


def from_axes(x: Field, y: Field, heights: Field) -> Surface:
    if x[-1] < x[0]:
        x, heights = x[::-1], heights[:, ::-1]
    if y[-1] < y[0]:  # as in a picture
        y, heights = y[::-1], heights[::-1]
    heights, along = _even(x, heights)
    heights, between = _even(y, heights.T)
    return Surface(heights.T, (between, along), (float(y[0]), float(x[0])))


def _even(x: Field, rows: Field) -> tuple[Field, float]:
    """Rows over rising positions, on even steps. Where positions were left out there are gaps."""
    steps, mean = np.diff(x), float(x[-1] - x[0]) / (len(x) - 1)
    off = np.abs(x - x[0] - mean * np.arange(len(x))).max()
    # Even positions that were rounded for printing show two sizes of step, which differ by the last digit.
    digit, larger = np.ptp(steps), steps > mean
    two_sizes = np.minimum(steps - steps.min(), steps.max() - steps).max() <= 1e-3 * digit
    left_out = digit > mean / 2 and (larger.mean() < 0.1 or 0 < steps.min() < 0.99 * digit)
    if off < 0.01 * mean or (two_sizes and off <= digit and not left_out):
        return rows, mean
    count = round(float(x[-1] - x[0]) / float(np.median(steps[steps > 0]))) + 1
    check_size(count * len(rows))
    even = np.linspace(x[0], x[-1], count)
    heights = np.array([np.interp(even, x, row) for row in rows])
    span = np.clip(np.searchsorted(x, even) - 1, 0, len(steps) - 1)
    inside = np.minimum(even - x[span], x[span + 1] - even) > (even[1] - even[0]) / 4
    heights[:, inside & (steps[span] > 1.75 * np.percentile(steps, 90))] = np.nan
    return heights, float(even[1] - even[0])


def filled(heights: Field) -> Field:
    """Gaps are bridged by straight lines: along each row, and across rows that are empty."""
    heights = heights.copy()
    for rows in (heights, heights.T):
        index = np.arange(rows.shape[1])
        for i in np.flatnonzero(np.isnan(rows).any(axis=1)):
            if (valid := ~np.isnan(rows[i])).any():
                rows[i] = np.interp(index, index[valid], rows[i, valid])
    return heights
