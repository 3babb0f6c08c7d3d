"""Memory and open files stay bounded, however many revisions and filters there are."""

import gc
import sys
import tracemalloc
import weakref

import numpy as np
import psutil
import pytest

from compute.analyses import analysis
from compute.analyses.registry import get_feature, open_vectors
from compute.annotations.kept_columns import set_tag
from compute.caches import MB, held_bytes, memoized
from compute.collection import open_collection
from compute.collection.filtering import filtered
from compute.collection.own_features import import_vectors
from compute.layouts.entourage.view import EntourageView
from compute.layouts.plots import make_plot
from compute.store.catalogue import get_entry
from compute.store.memory_maps import map_array
from compute.tables.metadata.grids import TableOptions
from compute.tables.snapshots import open_catalogued


@pytest.fixture
def eight(paint, collection):
    [paint(f"{n}.png", (30 * n, 0, 0)) for n in range(8)]
    return collection()


def test_a_cache_lets_its_arguments_go():
    class Argument:
        pass

    make, argument = memoized()(lambda _, number: np.zeros(MB, np.uint8)), Argument()
    assert make(argument, 19) is make(argument, 19) is not make(Argument(), 19)
    gone = weakref.ref(argument)
    del argument
    assert gone() is None


def test_the_estimate_of_a_collections_memory_is_near_what_python_allocated(real_library):
    open_collection("objects")
    set_tag(entry := get_entry("scenes"), "new", np.arange(0))
    (
        analysis._column_values.cache_clear(),
        open_catalogued.cache_clear(),
    )  # as in a process that has not built the library
    tracemalloc.start()
    scenes = open_collection(entry.id)
    gc.collect()
    allocated = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 0.7 < held_bytes(scenes) / allocated < 1.5


def test_imported_vectors_are_in_memory_once(eight, tmp_path):
    np.savez(tmp_path / "v.npz", files=eight.table["file"].to_numpy(str), values=np.eye(8))
    import_vectors(eight, "mine", tmp_path / "v.npz", TableOptions())
    opened = []
    for number in range(8):
        set_tag(eight.entry, str(number), eight.ids)
        shown = filtered(open_collection("test"), f"file={number}.png")
        opened.append(open_vectors(shown, get_feature(eight.entry, "mine")))
        assert opened[-1].take(np.array([0])).argmax() == number
    assert len({id(vectors.stored) for vectors in opened}) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="Windows counts handles, and has no low limit")
def test_revisions_hold_no_files_open(eight):
    def tag_and_plot(number):
        set_tag(eight.entry, str(number), eight.ids)
        return make_plot(EntourageView(collection="test", features=("colour",), projection="pca"))

    plots, before = [tag_and_plot(0)], psutil.Process().num_fds()
    plots += map(tag_and_plot, range(1, 50))
    assert psutil.Process().num_fds() <= before


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's mappings")
def test_a_file_is_mapped_while_any_view_of_it_lives(tmp_path):
    def is_mapped():
        return any(mapping.path.endswith("numbers") for mapping in psutil.Process().memory_maps())

    np.arange(9000).tofile(tmp_path / "numbers")
    with (tmp_path / "numbers").open("rb") as file:
        tail = map_array(file, np.int64, 9000)[-2:]
    assert tail.tolist() == [8998, 8999] and not tail.flags.writeable and is_mapped()
    del tail
    assert not is_mapped()
