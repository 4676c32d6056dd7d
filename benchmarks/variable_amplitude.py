"""The errors of classes of cycles and of the choice of a plane: `python -m benchmarks.variable_amplitude`.

Each line gives the lowest and the highest error of the needed strength. A negative one is unsafe.
"""

from itertools import product

import numpy as np

from tests.life.test_variable_amplitude import RULES, chosen_over_worst_plane, classes_over_every_cycle, noise


def show(name: str, ratios: list[np.ndarray]) -> None:
    print(f"{name}: {100 * (np.min(ratios) - 1):+.2f} to {100 * (np.max(ratios) - 1):+.2f} %")


if __name__ == "__main__":
    signals = [noise(0, 20_000, memory) + 1 for memory in (0.3, 0.9)]
    for name, rule in product(("dang-van", "critical-plane", "findley", "max-principal", "von-mises"), RULES):
        show(f"one signal, {name}, {rule}", [classes_over_every_cycle(name, rule, s, 40) for s in signals])
    for channels in (2, 3, 6):
        show(f"{channels} signals", [chosen_over_worst_plane(channels, 5000, 20)])
