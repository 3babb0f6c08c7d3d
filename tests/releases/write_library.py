"""Fill a library with one of everything, and pack it with what the commands print for it.

Run it at a release's commit, from the root of that checkout: python PATH/write_library.py format-N.tar.xz
Bring its lists of commands and views up to that release first.
It uses only the commands and routes, and SQL for the few things that only a page can store.
"""

import json
import os
import re
import sqlite3
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

VIEWS = ("montage", "histogram", "scatter", "polar", "slices", "entourage", "space", "anchored", "hexmap", "map")
COMMANDS = (
    "serve",
    "index",
    "sample",
    "table",
    "features",
    "train",
    "mark",
    "score",
    "user",
    "audit",
    "review",
    "trash",
)


def run(*arguments):
    return subprocess.check_output([sys.executable, "app.py", *map(str, arguments)], text=True)


def write_originals(photos):
    for number in range(6):
        path = photos / ("sea", "été")[number % 2] / f"{number}.png"
        path.parent.mkdir(parents=True, exist_ok=True)
        pixels = np.random.default_rng(number).integers(0, 256, (8, 10, 3), np.uint8).repeat(9, 0).repeat(9, 1)
        Image.fromarray(pixels).save(path)
    (photos / "broken.jpg").write_text("no picture")
    rows = (f"{path.parent.name}/{path.name},{1900 + int(path.stem)}" for path in photos.glob("*/*"))
    (photos / "metadata.csv").write_text("\n".join(["file,year", *rows]), encoding="utf-8")
    for path in photos.rglob("*"):
        os.utime(path, (1_700_000_000,) * 2)  # whole seconds, which a tar file keeps


def store_work(top):
    sys.path.insert(0, ".")
    from server import create_server

    client, view = create_server().test_client(), {"view": "montage", "collection": "photos", "sort": "file"}
    token = client.post("/canvas/select", query_string=view | {"columns": 1}, json=[[-1, 1], [1, 1], [0, -2.5]]).json
    client.post("/uploads/screenshots?set=Trial&name=0.png", data=(top / "photos/sea/0.png").read_bytes())
    client.post("/uploads/studies?set=Trial&name=ranks.csv", data=b"file,rank\n0.png,2")
    with sqlite3.connect(top / "home/library.sqlite") as database:
        database.execute("INSERT INTO named_selections VALUES (1, 'chosen', ?)", [token])
        database.execute("INSERT INTO saved_views VALUES (1, 'Hues', '/plots', ?)", [json.dumps({"sort": "hue"})])
        database.execute("INSERT INTO tags SELECT id, 'tag ' || id FROM images WHERE problem IS NULL")
        database.execute("INSERT INTO kept_values SELECT id, 'group', 'g' || id, 0 FROM images WHERE problem IS NULL")
        database.execute("INSERT INTO predictions SELECT 'class', id, 'in', 0.5 FROM images WHERE problem IS NULL")
        database.execute("UPDATE collections SET revision = revision + 1")
    (top / "board.csv").write_bytes(client.get("/board/scores.csv").data)


def main(out):
    with TemporaryDirectory(dir="/tmp") as folder:
        top, photos = Path(folder), Path(folder, "photos")
        os.environ["IMAGESCAPE_HOME"] = str(top / "home")
        write_originals(photos)
        indexing = ("index", photos, "--metadata", photos / "metadata.csv", "--review", "--json")
        run(*indexing)
        run("features", "photos", "own", "--vectors", photos / "metadata.csv")
        for kind in ("own", "embedding", "concepts", "prosemantic", "gabor"):
            run("features", "photos", kind, "--out", top / f"{kind}.npz")
        run("mark", "photos", "in", "0.png", "1.png"), run("mark", "photos", "out", "2.png")
        run("audit", "photos", "--out", top / "audit.csv")
        store_work(top)
        run("table", "photos", "--out", top / "table.csv")
        (top / "index.json").write_text(run(*indexing))
        (top / "score.json").write_text(run("score", photos / "sea/0.png", "--json"))
        helps = [*([command] for command in COMMANDS), *(["plot", view] for view in VIEWS)]
        helps += [["publish", "montage"], ["publish", "map"], ["models", "switch"]]
        flags = {" ".join(words): sorted(set(re.findall(r"--[a-z][\w-]*\w", run(*words, "--help")))) for words in helps}
        (top / "flags.json").write_text(json.dumps(flags))
        sqlite3.connect(top / "home/library.sqlite").execute("PRAGMA wal_checkpoint(TRUNCATE)")

        def keep(member):
            member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
            return None if re.search(r"home/(cache|locks)|-(wal|shm)$", member.name) else member

        with tarfile.open(out, "w:xz") as archive:
            archive.add(top, ".", filter=keep)


if __name__ == "__main__":
    main(sys.argv[1])
