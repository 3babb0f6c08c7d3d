"""Give memory back to the system. Of C libraries, only glibc keeps much that was freed, and only it can be asked."""

import ctypes
import platform

from compute.library.store.memory_maps import release_scattered

_M_ARENA_MAX, _ARENAS = -8, 2


def share_heaps() -> None:
    """Call it before threads start. Each would get a heap of its own, which stays as large as it has ever been."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, _ARENAS)


def return_freed_memory() -> None:
    release_scattered()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
