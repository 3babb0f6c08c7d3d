"""One form of line for the server and its jobs, on standard error."""

import logging

from .settings import settings


def start_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s [%(process)d] %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    for name in (__package__, "server", "components"):  # other libraries stay at warnings
        logging.getLogger(name).setLevel(settings().log_level.upper())
