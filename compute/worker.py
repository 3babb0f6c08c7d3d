"""The entry point of a job's process. It refreshes a collection, and then carries out the collection's tasks."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from .errors import InputError
from .parallel import give_way
from .settings import start_logging


def main(collection: int) -> None:
    # Import here, because every pool process imports this module again and needs none of these.
    from .analyses.inputs import FromOriginal
    from .analyses.registry import ANALYSES, list_analyses
    from .analyses.runner import run_analyses, run_while_idle
    from .auditing.running import run_first_stage, run_wanted_audits
    from .indexing.indexing import OfflineError, index_collection
    from .progress import CancelledError
    from .publishing.orders import make_ordered_site
    from .sources.registry import source_of
    from .store.catalogue import get_entry
    from .tasks.jobs import resume_jobs, running_job, waiting_marker
    from .tasks.queue import do_tasks, latest_task, list_tasks

    @contextmanager
    def noting_problems() -> Iterator[None]:
        """Keep an error for the job's end, so that its other tasks can still run."""
        try:
            yield
        except CancelledError:
            raise
        except InputError as error:
            problems.append(str(error))

    with suppress(InputError):  # the job's row carries the message
        entry = get_entry(collection)
        with running_job(entry) as progress:
            waiting_marker(entry).unlink(missing_ok=True)
            problems = source_of(entry).gather(progress)
            on_originals = {analysis.name for analysis in ANALYSES if analysis.input == FromOriginal()}
            done = on_originals & list_tasks(collection, "analysis").keys()  # indexing does these
            try:
                index_collection(get_entry(collection), progress)
            except OfflineError as error:
                problems, done = [*problems, str(error)], on_originals
            is_interrupted = True
            while is_interrupted:
                known_task, is_interrupted = latest_task(collection), False
                while names := list_tasks(collection, "analysis").keys() - done:  # more may be asked for meanwhile
                    with noting_problems():
                        run_first_stage(entry, progress)
                        wanted = (analysis for name, analysis in list_analyses(entry).items() if name in names)
                        run_analyses(entry, [a for a in wanted if not (a.gives_way or a.prerequisites)], progress)
                    done |= names
                run_wanted_audits(entry, progress)
                do_tasks(collection, "site", partial(make_ordered_site, progress=progress))
                with noting_problems():
                    is_interrupted = run_while_idle(entry, known_task, progress)
            if problems:
                raise InputError(" ".join(dict.fromkeys(problems)))
    resume_jobs()


if __name__ == "__main__":
    # Ctrl-C on the server does not cancel the job. It only interrupts it, so the job resumes at the next start.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    give_way()
    start_logging()
    main(int(sys.argv[1]))
