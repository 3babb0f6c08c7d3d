"""The process that `start_job` launches."""

import os
import signal
import sys
from contextlib import suppress

from .errors import InputError
from .logs import start_logging


def main(collection: int) -> None:
    # Every pool process imports this module again, and needs none of these.
    from .analyses.runner import compute_wanted_features
    from .auditing.running import run_wanted_audits
    from .features.hub_models import MissingModelError
    from .indexing.indexing import OfflineError, index_collection
    from .publishing.orders import make_ordered_sites
    from .sources.samples import write_sample
    from .sources.uploads import unpack_upload
    from .store.catalogue import get_entry
    from .tasks.jobs import resume_jobs, running_job

    with suppress(InputError):  # the job's row carries the message
        entry = get_entry(collection)
        with running_job(entry) as progress:
            if entry.kind == "sample":
                write_sample(entry, progress)
            problems = unpack_upload(entry, progress) if entry.kind == "upload" else []
            try:
                index_collection(get_entry(collection), progress)
            except OfflineError as error:
                problems.append(str(error))
            try:
                compute_wanted_features(entry, progress)
            except MissingModelError as error:  # an audit can do without
                problems.append(str(error))
            run_wanted_audits(entry, progress)
            make_ordered_sites(entry, progress)
            if problems:
                raise InputError(" ".join(problems))
    resume_jobs()


if __name__ == "__main__":
    # Ctrl-C on the server is not Cancel: the job is cut off, and so resumes at the next start.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(os, "nice"):
        os.nice(5)  # pages go first
    start_logging()
    main(int(sys.argv[1]))
