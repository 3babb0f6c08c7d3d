"""Start the program in a process of its own without importing its libraries each time, which takes two seconds.

Only on Linux, where forking them is safe. The tests of the installed package and of killed jobs start it the slow way.
"""

import multiprocessing
import os
import sys

CONTEXT = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
CONTEXT.set_forkserver_preload(
    [
        "compute.preparing",
        "compute.publishing.orders",
        "dash",
        "dash_bootstrap_components",
        "dash_ag_grid",
        "matplotlib.figure",
        "numba",
        "scipy.ndimage",
        "sklearn.manifold",
        "sklearn.svm",
        "scipy.signal",
        "sklearn.cluster",
    ]
)


class Forked:
    """As much of subprocess.Popen as the tests need. `outputs` are files for standard output and standard error."""

    def __init__(self, arguments, *, env, cwd, outputs=()):
        self._process = CONTEXT.Process(target=_main, args=(list(map(str, arguments)), dict(env), cwd, outputs))
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=120):
        self._process.join(timeout)
        if self._process.is_alive():
            self._process.kill()
            raise TimeoutError("The command did not end.")
        return self._process.exitcode


def _main(arguments, environment, folder, outputs):
    import app

    if sys.platform == "linux":  # every command and server of the tests lives within macOS's default limit
        import resource

        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    for descriptor, path in enumerate(outputs, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), descriptor)
    sys.exit(app.main(arguments))
