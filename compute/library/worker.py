"""The process that `jobs.start_job` launches."""

import sys
from contextlib import suppress

from ..errors import InputError


def main(collection: int) -> None:
    # Every pool process imports this module again, and needs none of these.
    from .catalogue import get_entry
    from .indexing import index_collection
    from .jobs import running_job
    from .samples import write_sample
    from .uploads import unpack_archives

    with suppress(InputError, KeyboardInterrupt):  # the job's row carries the message
        entry = get_entry(collection)
        with running_job(entry) as progress:
            if entry.kind == "sample":
                write_sample(entry, progress)
            elif entry.kind == "upload":
                unpack_archives(entry, progress)
            index_collection(get_entry(collection), progress)


if __name__ == "__main__":
    main(int(sys.argv[1]))
