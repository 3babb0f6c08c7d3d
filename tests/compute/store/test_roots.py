import pytest

from compute.collection import open_collection
from compute.errors import InputError
from compute.indexing import adding
from compute.indexing.indexing import index_collection
from compute.store.catalogue import get_entry
from compute.tables.metadata.attached import metadata_sources
from compute.tables.metadata.grids import TableOptions


@pytest.fixture
def root(folder, paint, monkeypatch):
    """Beside the root "offered" lies "offered-not", whose name starts alike."""
    for name in ("offered/a/1.png", "offered/b/2.png", "offered-not/3.png"):
        paint(name)
    (folder / "offered-not/m.csv").write_text("file,secret\n1.png,x\n")
    (folder / "offered/out").symlink_to(folder / "offered-not")
    monkeypatch.setenv("IMAGESCAPE_OPEN", "true")
    monkeypatch.setenv("IMAGESCAPE_ROOTS", str(folder / "offered"))
    monkeypatch.setattr(adding, "resume_jobs", lambda: None)
    return folder / "offered"


@pytest.mark.parametrize("way", ["..", "../offered-not", "out", "a/../out", "out/../offered-not", "../nothing", "/"])
def test_nothing_outside_the_roots_can_be_named(root, way):
    entry = adding.add_folder(str(root / "a"))
    for attempt in (
        lambda: adding.add_folder(str(root / way)),
        lambda: adding.add_folder(str(root), "x", f"{way}/m.csv"),
        lambda: adding.add_table(entry, str(root / way / "m.csv"), TableOptions()),
    ):
        with pytest.raises(InputError, match="outside the folders"):
            attempt()


def test_links_inside_a_folder_cannot_lead_out_now_or_later(root):
    outside = root.parent / "offered-not"
    for name, target in {
        "in": root / "b",
        "out": outside,
        "3.png": outside / "3.png",
        "m.csv": outside / "m.csv",
    }.items():
        (root / "a" / name).symlink_to(target)
    report = index_collection(adding.add_folder(str(root / "a")), lambda *_: None)
    added = open_collection("a")
    assert added.table["file"].tolist() == ["1.png", "in/2.png"] and "secret" not in added.table.columns
    assert [skipped.file for skipped in report.skipped if "outside" in skipped.reason] == ["3.png", "m.csv", "out"]
    with pytest.raises(InputError, match="outside"):
        adding.add_table(get_entry("a"), str(root / "a/m.csv"), TableOptions())
    (root / "a/1.png").unlink(), (root / "a/1.png").symlink_to(outside / "3.png")
    assert [added.original(row).is_online for row in (0, 1)] == [False, True]


def test_no_root_offers_nothing_and_no_root_offers_the_library(root, home, monkeypatch):
    monkeypatch.setenv("IMAGESCAPE_ROOTS", str(home.parent))
    with pytest.raises(InputError, match="outside"):
        adding.add_folder(str(home))
    monkeypatch.delenv("IMAGESCAPE_ROOTS")
    with pytest.raises(InputError, match="No folder"):
        adding.add_folder(str(root))


@pytest.mark.parametrize("is_linked_later", [False, True])
def test_a_folder_of_tables_cannot_lead_out(root, is_linked_later):
    def link():
        table.unlink(missing_ok=True), table.symlink_to(root.parent / "offered-not/m.csv")

    entry, table = adding.add_folder(str(root / "a")), root / "b/train/metadata.csv"
    index_collection(entry, lambda *_: None), table.parent.mkdir()
    if is_linked_later:
        table.write_text("file,open\n1.png,x\n"), adding.add_table(entry, str(root / "b"), TableOptions())
        link(), index_collection(entry, lambda *_: None)
        assert "outside the roots" in metadata_sources(entry)[0].problem
    else:
        link()
        with pytest.raises(InputError, match="outside the roots"):
            adding.add_table(entry, str(root / "b"), TableOptions())
    assert "secret" not in open_collection("a").table
