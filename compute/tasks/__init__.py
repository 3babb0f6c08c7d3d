"""Run long work in other processes or threads, with progress reporting and cancellation."""
