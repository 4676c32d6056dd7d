"""Ten times the elements, frames or history steps, and two threads against one."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numba
import numpy as np

from benchmarks import models
from benchmarks.large import run, write_job
from benchmarks.timing import Cost, best_times, limit, verdict
from fepost import criteria


def tenfold(name: str, small: Cost, large: Cost, memory: float = 12) -> None:
    print(limit(f"ten times the {name}, {small} to {large}; time", large.seconds / small.seconds, 12))
    print(limit("  memory", large.gigabytes / small.gigabytes, memory))


def with_elements(folder: Path, count: int) -> Cost:
    write_job(folder, "notched", count)
    return min(run(folder) for _ in range(2))


def with_unused_frames(folder: Path, count: int) -> Cost:
    write_job(folder, "notched", 100_000, count)
    return run(folder)


def with_used_frames(folder: Path, count: int) -> Cost:
    """Solved states of a cycle."""
    write_job(folder, "notched", 10_000, 1)
    points, nodes, stress = models.plate_with_hole(10_000)
    turns = np.linspace(0, 2 * np.pi, count, endpoint=False)
    frames = [stress * (1 + np.cos(turn)) + 0.3 * np.eye(6)[3] * np.sin(turn) for turn in turns]
    models.write_frd(folder / "part.frd", points, nodes, frames)
    load = f"load=[{{frames={list(range(1, count + 1))}, amplitude=150}}]"
    return min(run(folder, "--set", load) for _ in range(2))


def with_steps(folder: Path, count: int) -> Cost:
    """Two loads out of phase."""
    write_job(folder, "notched", 10_000, 1)
    points, nodes, stress = models.plate_with_hole(10_000)
    models.write_frd(folder / "part.frd", points, nodes, [stress, 0 * stress + np.eye(6)[3]])
    load = "load=[{frame=1, amplitude=150, ratio=0.1}, {frame=2, amplitude=50, phase=90}]"
    return min(run(folder, "--set", load, "--set", f"assessment.steps={count}") for _ in range(2))


def steps_in_kernels() -> None:
    """Without the start of a run, which hides much."""
    loads = 100 * np.random.default_rng(0).normal(size=(1000, 3, 6))

    def history(steps: int) -> np.ndarray:
        turn = np.linspace(0, 2 * np.pi, steps, endpoint=False)
        return np.column_stack([np.cos(turn), np.sin(turn), np.sin(2 * turn)]) @ loads

    for name in criteria.CRITERIA:
        few, many = best_times(
            *(partial(criteria.from_history, name, history(n)) for n in (32, 320)), repeats=3
        )
        print(limit(f"ten times the steps in the kernel, {name}", many / few, 12))


def on_threads(count: int, kernel: Callable[[], np.ndarray]) -> np.ndarray:
    numba.set_num_threads(count)
    return kernel()


def threads() -> None:
    random = np.random.default_rng(0)
    cycles, histories = 100 * random.normal(size=(2, 1_000_000, 6)), 100 * random.normal(size=(50_000, 32, 6))
    kernels = {
        "Dang Van": partial(criteria.dang_van, *cycles),
        "critical plane": partial(criteria.critical_plane, *cycles[:, :300_000]),
        "Dang Van, history": partial(criteria.from_history, "dang-van", histories),
        "Findley, history": partial(criteria.from_history, "findley", histories[:3000]),
    }
    for name, kernel in kernels.items():
        one, two = (partial(on_threads, count, kernel) for count in (1, 2))
        alone, together = best_times(one, two, repeats=21)
        numbers = "the same" if np.array_equal(one(), two()) else "DIFFERENT"
        print(verdict(f"two threads, {name}, {numbers} numbers", alone / together, 1.7))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tenfold("elements", with_elements(folder, 100_000), with_elements(folder, 1_000_000))
        tenfold("frames, all used", with_used_frames(folder, 4), with_used_frames(folder, 40))
        tenfold("frames, one used", with_unused_frames(folder, 2), with_unused_frames(folder, 20), 1.03)
        tenfold("history steps", with_steps(folder, 24), with_steps(folder, 240))
    steps_in_kernels()
    threads()


if __name__ == "__main__":
    main()
