"""The review's network for a server, which goes on answering while that is downloaded."""

import threading
import time
from dataclasses import dataclass

from ..analyses.models import review_model, review_model_or_none
from ..features.hub_models import DINOV2, MissingModelError
from ..features.onnx_model import OnnxModel
from ..reviews.evidence import PLAIN_ONLY

_SECONDS_BETWEEN_TRIES = 600


@dataclass
class _Download:
    thread: threading.Thread | None = None
    megabytes: int = 0
    failed_at: float = -_SECONDS_BETWEEN_TRIES

    def run(self) -> None:
        def progress(_stage: str, done: int, _total: int) -> None:
            self.megabytes = max(self.megabytes, done)

        try:
            review_model(progress)
        except MissingModelError:
            self.failed_at = time.monotonic()


_download, _starting = _Download(), threading.Lock()


def served_review_model(*, patience: float = 0.2) -> OnnxModel | None:
    """Return the network. If it is not here, start to download it, and wait `patience` seconds for that."""
    if network := review_model_or_none():
        return network
    with _starting:
        if not is_downloading() and time.monotonic() - _download.failed_at >= _SECONDS_BETWEEN_TRIES:
            _download.thread = threading.Thread(target=_download.run, daemon=True)
            _download.thread.start()
    if _download.thread:
        _download.thread.join(patience)
    return review_model_or_none()


def is_downloading() -> bool:
    return _download.thread is not None and _download.thread.is_alive()


def why_plain() -> str:
    """Say why the predictions do without the network, and what is or can be done about it."""
    if is_downloading():
        return f"Downloading {DINOV2.title}: {_download.megabytes} MB so far. Until then, these use plain measures."
    return PLAIN_ONLY
