"""A long step that works until it is let through. It runs in another process, so it keeps its record in files."""

import os
import time
from pathlib import Path

import numpy as np

from compute.errors import InputError
from compute.progress import checkpoint
from compute.tasks.long_steps import long_step

FAULTY, CRASHING = 13, 14


@long_step("Starting", lambda *_: True)
def gated(folder, number):
    with Path(folder, "started").open("a") as record:
        record.write(f"{number} {os.getpid()}\n")
    print("Libraries print things.", flush=True)
    checkpoint("Working", 1, 4)
    while not Path(folder, "opened").exists():  # with no checkpoint, as in a library's loop
        time.sleep(0.01)
    if number == FAULTY:
        raise InputError("Unlucky.")
    if number == CRASHING:
        os._exit(1)
    return np.arange(number)
