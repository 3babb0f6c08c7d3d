"""Measure the processor time per image on a local Dask cluster, for the workers and for the job's process."""

import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

from compute.analyses.naturalness import NATURALNESS
from compute.analyses.registry import EMBEDDING, get_feature
from compute.analyses.review import REVIEW
from compute.analyses.runner import run_analyses
from compute.store.catalogue import get_entry

from . import prepared
from .folders import camera_jpegs, small_jpegs
from .prepared import index_anew, thumbnail_bytes
from .results import Result


def fixed(work: Path, count: int) -> Iterator[Result]:
    from distributed import Client, LocalCluster

    prepared.large(work, count)
    prepared.camera(work)

    def embed() -> None:
        entry = get_entry("far")
        run_analyses(entry, [get_feature(entry, EMBEDDING)], lambda *_: None)

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
        patch.dict(os.environ, IMAGESCAPE_SCHEDULER=cluster.scheduler_address),
    ):

        def cost(name: str, images: int, action: Callable[[], object]) -> Result:
            def clocks() -> tuple[float, float]:
                return sum(client.run(time.process_time).values()), time.process_time()

            before = clocks()
            action()
            workers, in_job = (1000 * (end - start) / images for start, end in zip(before, clocks(), strict=True))
            return Result(
                name, workers, "ms of a worker's core", detail=f"{in_job:.2f} ms in the job and the scheduler"
            )

        camera, small = camera_jpegs(work / "camera", 240), small_jpegs(work / "small-2000", 2000)
        index_anew("far", camera)  # the workers import what they need
        for name, folder, images in (("12 megapixels", camera, 240), ("320 x 240", small, 2000)):
            yield cost(f"Index a JPEG of {name} on Dask", images, lambda folder=folder: index_anew("far", folder))  # type: ignore[misc]
            yield Result(f"Thumbnails of one of {name}", thumbnail_bytes(get_entry("far")) / images / 1000, "KB")
        yield cost("An embedding and its concepts on Dask", 2000, embed)

        with patch.dict(os.environ, IMAGESCAPE_SCHEDULER=""):
            index_anew("far", small_jpegs(work / "small-200", 200))
        for name, analysis in (("A naturalness score", NATURALNESS), ("A review", REVIEW)):
            analyse = partial(run_analyses, get_entry("far"), [analysis], lambda *_: None)
            yield cost(f"{name} of 320 x 240 on Dask", 200, analyse)
