"""The entry point of a job's process. It refreshes a collection, and then carries out the collection's tasks."""

import signal
import sys
from contextlib import suppress
from functools import partial

from .errors import InputError
from .parallel import give_way
from .settings import start_logging


def main(collection: int) -> None:
    # Import here, because every pool process imports this module again and needs none of these.
    from .analyses.inputs import FromOriginal
    from .analyses.registry import ANALYSES, list_analyses
    from .analyses.runner import run_analyses
    from .auditing.running import run_first_stage, run_wanted_audits
    from .indexing.indexing import OfflineError, index_collection
    from .progress import CancelledError
    from .publishing.orders import make_ordered_site
    from .sources.registry import source_of
    from .store.catalogue import get_entry
    from .tasks.jobs import resume_jobs, running_job
    from .tasks.queue import do_tasks, list_tasks

    with suppress(InputError):  # the job's row carries the message
        entry = get_entry(collection)
        with running_job(entry) as progress:
            problems = source_of(entry).gather(progress)
            on_originals = {analysis.name for analysis in ANALYSES if analysis.input == FromOriginal()}
            done = on_originals & list_tasks(collection, "analysis").keys()  # indexing does these
            try:
                index_collection(get_entry(collection), progress)
            except OfflineError as error:
                problems, done = [*problems, str(error)], on_originals
            while names := list_tasks(collection, "analysis").keys() - done:  # more may be asked for meanwhile
                try:
                    run_first_stage(entry, progress)
                    run_analyses(
                        entry, [analysis for name, analysis in list_analyses(entry).items() if name in names], progress
                    )
                except CancelledError:
                    raise
                except InputError as error:  # the audit can still run
                    problems.append(str(error))
                done |= names
            run_wanted_audits(entry, progress)
            do_tasks(collection, "site", partial(make_ordered_site, progress=progress))
            if problems:
                raise InputError(" ".join(dict.fromkeys(problems)))
    resume_jobs()


if __name__ == "__main__":
    # Ctrl-C on the server does not cancel the job. It only interrupts it, so the job resumes at the next start.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    give_way()
    start_logging()
    main(int(sys.argv[1]))
