"""Blocks of array work side by side, on as many threads as the kernels may use."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import numba

Item = TypeVar("Item")
Result = TypeVar("Result")


def each(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return list(in_turn(work, items))


def both(first: Callable[[], Item], second: Callable[[], Result]) -> tuple[Item, Result]:
    works: list[Callable[[], Any]] = [first, second]
    one, other = each(lambda work: work(), works)
    return one, other


def in_turn(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """The results in order, with only a few made ahead. Within ``work``, kernels use one thread."""
    count = min(numba.get_num_threads(), len(items))
    # numba's fallback for want of OpenMP and TBB aborts if two threads start a kernel at once.
    if count < 2 or numba.threading_layer() == "workqueue":
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(count, initializer=numba.set_num_threads, initargs=(1,))
    try:
        started: deque[Future[Result]] = deque()
        for item in items:
            started.append(pool.submit(work, item))
            if len(started) > 2 * count:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def threads_if(worthwhile: bool) -> Iterator[None]:
    """Waking a thread takes longer than a quick kernel does on some thousand points."""
    count = numba.get_num_threads()
    numba.set_num_threads(count if worthwhile else 1)
    try:
        yield
    finally:
        numba.set_num_threads(count)


def spans(count: int, size: int) -> list[slice]:
    """At least one, so that work on nothing still gives a result."""
    return [slice(first, min(first + size, count)) for first in range(0, max(count, 1), size)]
