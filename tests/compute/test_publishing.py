import io
import json
import shutil
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image

from compute.analyses.registry import get_feature
from compute.analyses.runner import run_analyses
from compute.annotations.kept_columns import keep_column
from compute.errors import InputError
from compute.progress import CancelledError
from compute.publishing import orders, tiles
from compute.publishing.choices import NamedView, SiteOptions
from compute.publishing.writing import write_folder
from compute.store.database import connection
from compute.tasks.queue import do_tasks


def quiet(*_):
    pass


@pytest.fixture
def images(folder, collection):
    """Twelve photographs of one colour each, with a camera in their EXIF data and a private note."""
    rng, exif = np.random.default_rng(0), Image.Exif()
    exif[0x0110] = "Secret camera"
    for number in range(12):
        Image.new("RGB", (80, 60), tuple(rng.integers(40, 256, 3).tolist())).save(
            folder / f"private {number}.jpg", exif=exif
        )
    opened = collection()
    keep_column(opened.entry, "title", opened.ids, [f"</script>Title {n}" for n in range(12)], [])
    keep_column(opened.entry, "note", opened.ids, ["Secret note"] * 12, [])
    return collection()


def named(view="montage", **query):
    return [NamedView(view, {"view": view, "collection": "test", **query})]


def files_of(views, **options):
    return dict(orders.plan_site(views, SiteOptions(**options)).files(quiet))


def data(files, name):
    return json.loads(files[f"imagescape-site/{name}.js"].removeprefix(b"receive(")[:-1])[1]


def test_only_what_is_shown_and_chosen_leaves_the_library(images, folder, home):
    files = files_of(named(filter="title~Title 1"), columns=["title"])
    everything = b"".join([*files.values(), *map(str.encode, files)])
    assert not any(
        secret.encode() in everything for secret in ("Secret", "private ", str(folder), str(home), "Title 2")
    )
    assert sorted(record["values"][0][1] for record in data(files, "records/0")) == [
        f"</script>Title {n}" for n in (1, 10, 11)
    ]
    assert sum("/pictures/" in name for name in files) == 3
    with_originals = files_of(named(), originals=True)
    assert (
        b"Secret camera"
        in with_originals["imagescape-site/" + data(with_originals, "records/0")[0]["original"]].read_bytes()
    )
    with pytest.raises(InputError, match="no column “tittle”"):
        files_of(named(), columns=["tittle"])


def test_the_statement_counts_the_images_that_a_map_of_cells_leaves_out(images, folder, collection):
    for number in range(3):
        shutil.copy(folder / "private 0.jpg", folder / f"copy {number}.jpg")  # these share a cell
    entry = collection().entry
    run_analyses(entry, [get_feature(entry, "prosemantic")], quiet)
    site = orders.plan_site(named("hexmap", cell="200"), SiteOptions())
    published = sum("/pictures/" in name for name, _ in site.files(quiet))
    assert published <= 12 and f"This leaves out {15 - published} images" in site.statement()
    whole = orders.plan_site(named("hexmap", show="grid"), SiteOptions(columns=["title"])).statement()
    assert whole.lower().endswith("15 images, and these columns: title.")


def test_pictures_from_the_web_carry_their_credits(images):
    for name in ("author", "licence", "link"):
        keep_column(images.entry, name, images.ids, [f"its {name}"] * 12, [])
    assert data(files_of(named()), "records/0")[0]["values"] == []
    connection().execute("UPDATE collections SET kind = 'search', revision = revision + 1")
    assert [text for _, text in data(files_of(named()), "records/0")[0]["values"]][1:] == [
        "its author",
        "its licence",
        "its link",
    ]


@pytest.mark.parametrize("view", ["montage", "scatter"])
def test_each_box_lies_on_its_own_picture_in_the_deepest_tiles(images, monkeypatch, view):
    monkeypatch.setattr(tiles, "_MOST_PLAIN_TILES", 1)
    monkeypatch.setattr(tiles, "_BOXES_IN_A_CELL", 2)
    files = files_of(named(view))
    [about] = data(files, "site")["views"]
    assert about["whole"] == 0 < about["depth"] and len(data(files, "views/0/places")) == 12
    for left, top, right, bottom, _ in data(files, "views/0/places"):
        x, y = (left + right) // 2, (top + bottom) // 2
        boxes = data(files, f"views/0/boxes/0-{x // about['cell']}-{y // about['cell']}")
        image = [box[4] for box in boxes if box[0] <= x <= box[2] and box[1] <= y <= box[3]][-1]
        tile = f"{about['depth']}/{x // 512}-{y // 512}"
        drawn, own = (
            Image.open(io.BytesIO(files[f"imagescape-site/{name}.jpg"]))
            for name in (f"views/0/tiles/{tile}", f"pictures/0/{image}")
        )
        assert tile in data(files, "views/0/deep")
        assert drawn.getpixel((x % 512, y % 512)) == pytest.approx(own.getpixel((9, 9)), abs=12)


def test_a_folder_is_written_over_only_if_it_is_a_site_and_only_by_a_whole_one(images, run, tmp_path):
    (out := tmp_path / "site").mkdir()
    (out / "index.html").write_text("mine")
    refused = run("publish", "montage", "test", "--out", out)
    assert (
        refused.returncode == 1 and "did not publish" in refused.stderr and (out / "index.html").read_text() == "mine"
    )
    (out / "index.html").unlink()
    done = run(
        "publish", "montage", "test", "--out", out, "--columns", "title,note", "--view-columns", "2", "--title", "First"
    )
    assert "MB in" in done.stderr and "title, note" in done.stderr and done.stdout.strip() == str(out / "index.html")
    (out / "CNAME").write_text("mine")
    before = sorted(out.rglob("*"))

    def cancel(*_):
        raise CancelledError("Stopped.")

    site = orders.plan_site(named(filter="title~Title 1"), SiteOptions(title="Second"))
    for target in (out, tmp_path / "new"):
        with pytest.raises(CancelledError):
            write_folder(site.files(cancel), target)
    assert sorted(out.rglob("*")) == before and not (tmp_path / "new").exists()
    write_folder(site.files(quiet), out)
    assert "Second" in (out / "index.html").read_text() and (out / "CNAME").exists()
    assert len(list(out.glob("*/pictures/0/*"))) == 3


def test_an_order_gives_a_zip_and_a_cancelled_one_nothing(images, monkeypatch, home):
    def make_sites(progress):
        do_tasks(images.entry.id, "site", lambda order: orders.make_ordered_site(order, progress))

    monkeypatch.setattr(orders, "request_analyses", lambda *_, **__: None)
    cancelled = orders.order_site(images.entry, named(), SiteOptions())
    make_sites(lambda _, done, __: done and orders.cancel_order(cancelled))
    kept = orders.order_site(images.entry, named(), SiteOptions())
    make_sites(quiet)
    assert [path.name for path in (home / "cache/sites").iterdir()] == [f"{kept}.zip"]
    assert "index.html" in zipfile.ZipFile(orders.finished_zip(kept)).namelist()
    with pytest.raises(InputError):
        orders.finished_zip("../library")


def numbered_site(number, before_the_last_file=lambda: None):
    yield "index.html", f"site {number}".encode()
    yield f"imagescape-site/{number}-a.js", b""
    before_the_last_file()
    yield f"imagescape-site/{number}-b.js", b""


def assert_is_site(out, number):
    files = sorted(path.name for path in out.rglob("*") if path.is_file())
    assert files == [f"{number}-a.js", f"{number}-b.js", "index.html", "made-by-imagescape.txt"]
    assert (out / "index.html").read_text() == f"site {number}"


def test_two_publishes_into_one_folder_take_turns(tmp_path):
    out, is_waiting, others = tmp_path / "site", threading.Event(), []

    def start_another():
        others.append(pool.submit(write_folder, numbered_site(2), out, lambda *_: is_waiting.set()))
        assert is_waiting.wait(60)

    with ThreadPoolExecutor() as pool:
        write_folder(numbered_site(1, start_another), out)
        others[0].result()
    assert_is_site(out, 2)


def test_a_site_that_was_cut_off_while_it_was_being_replaced_can_be_replaced(tmp_path):
    write_folder(numbered_site(1), out := tmp_path / "site")
    (out / ".imagescape-site-unfinished-0").mkdir()
    (out / "imagescape-site").rename(out / ".imagescape-site-unfinished-0/earlier")
    write_folder(numbered_site(2), out)
    assert_is_site(out, 2)
