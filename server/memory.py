"""Give memory back to the system. Of C libraries, only glibc keeps much that was freed, and only it can be asked."""

import ctypes
import platform

from compute.caches import MB, trim_caches
from compute.store.memory_maps import release_scattered

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def tune_heaps() -> None:
    """Call it before threads start. Each would get a heap of its own, which stays as large as it has ever been.

    A frame's buffers also stay in the heap for the next, which saves about a sixth of its time.
    """
    if platform.libc_ver()[0] == "glibc":
        for option, value in {_M_ARENA_MAX: 2, _M_MMAP_THRESHOLD: 24 * MB, _M_TRIM_THRESHOLD: 64 * MB}.items():
            ctypes.CDLL(None).mallopt(option, value)


def return_freed_memory() -> None:
    trim_caches()
    release_scattered()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
