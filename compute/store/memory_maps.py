"""Map a file into memory without keeping it open.

Python's `mmap` holds a file descriptor for as long as the mapping lives. A collection maps about a dozen files, and
macOS allows a process only 256 descriptors, so where there is a C library its `mmap` is called directly.
"""

import ctypes
import mmap
import os
import weakref
from functools import cache
from typing import BinaryIO

import numpy as np

CAN_ADVISE = hasattr(mmap, "MADV_RANDOM")
_MAP_FAILED = ctypes.c_void_p(-1).value
_scattered: weakref.WeakValueDictionary[int, np.ndarray] = weakref.WeakValueDictionary()


class Mapping:
    """Owns a memory-mapped region, and unmaps it when the last array that uses it is garbage-collected."""

    def __init__(self, file: BinaryIO, length: int) -> None:
        if os.name == "nt":  # Windows has no such limit on handles
            self._pages = np.frombuffer(mmap.mmap(file.fileno(), length, access=mmap.ACCESS_READ), np.uint8)
            address = self._pages.ctypes.data
        else:
            address = _c_library().mmap(None, length, mmap.PROT_READ, mmap.MAP_SHARED, file.fileno(), 0)
            if address == _MAP_FAILED:
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), file.name)
            # Do not unmap at exit, when another thread may still be drawing from the array.
            weakref.finalize(self, _c_library().munmap, address, length).atexit = False
        self.__array_interface__ = {"version": 3, "shape": (length,), "typestr": "|u1", "data": (address, True)}


def map_array(file: BinaryIO, dtype: np.dtype | type, count: int) -> np.ndarray:
    """Memory-map the first `count` items of an open file as a read-only array, which stays valid after closing.

    The file must contain at least `count` items.
    """
    if not count:
        return np.frombuffer(b"", dtype)
    return np.asarray(Mapping(file, count * np.dtype(dtype).itemsize)).view(dtype)


def advise_scattered(array: np.ndarray) -> None:
    """Tell the system not to read ahead in an array from `map_array`. Call this only if CAN_ADVISE is true."""
    _c_library().madvise(array.ctypes.data, array.nbytes, mmap.MADV_RANDOM)
    _scattered[array.ctypes.data] = array


def advise_needed(array: np.ndarray, spans: np.ndarray) -> None:
    """Ask the system to prefetch (n, 2) byte ranges of an array from `map_array`. Requires CAN_ADVISE."""
    address, advise = array.ctypes.data, _c_library().madvise
    for start, stop in spans.tolist():
        start -= start % mmap.PAGESIZE
        advise(address + start, stop - start, mmap.MADV_WILLNEED)


def are_in_memory(array: np.ndarray, places: np.ndarray) -> bool:
    """Return whether all these byte offsets of a `map_array` array are in the page cache. Requires CAN_ADVISE."""
    state, pages = ctypes.c_ubyte(), array.ctypes.data + places - places % mmap.PAGESIZE
    return all(not _c_library().mincore(page, 1, ctypes.byref(state)) and state.value & 1 for page in pages.tolist())


def release_scattered() -> None:
    """Release the pages of the arrays passed to `advise_scattered`. They stay in the system's file cache.

    Linux maps many pages for each one that is read, so gigabytes of file cache would otherwise count as the server's
    memory.
    """
    for array in list(_scattered.values()):
        _c_library().madvise(array.ctypes.data, array.nbytes, mmap.MADV_DONTNEED)


@cache
def _c_library() -> ctypes.CDLL:
    library, pointer, size, number = ctypes.CDLL(None, use_errno=True), ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
    library.mmap.argtypes, library.mmap.restype = (pointer, size, number, number, number, ctypes.c_long), pointer
    library.munmap.argtypes = (pointer, size)
    library.madvise.argtypes = (pointer, size, number)
    library.mincore.argtypes = (pointer, size, pointer)
    return library
