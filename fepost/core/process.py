"""Settings for the whole process, which only the command line asks for."""

import atexit
import ctypes
import gc
import os
import platform

from threadpoolctl import threadpool_limits

_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -2, -3, -8  # glibc's numbers


def tune_process() -> None:
    gc.set_threshold(100_000)  # importing makes many objects and little garbage
    atexit.register(gc.freeze)  # or Python spends half a second on garbage that ends with it anyway
    # Blocks run side by side, and idle threads of the kernels or of BLAS would spin on their cores.
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    threadpool_limits(1, "blas")
    # glibc hands the memory of each temporary array back, and touching fresh pages takes a third of a run.
    if platform.libc_ver()[0] == "glibc":
        settings = {_TRIM_THRESHOLD: 2**30, _TOP_PAD: 2**24, _MMAP_THRESHOLD: 2**30, _ARENA_MAX: 1}
        for setting, value in settings.items():
            ctypes.CDLL(None).mallopt(setting, value)
