"""The entry points of the installed package. They set up the import path, so that it works as a checkout does."""

import sys
from pathlib import Path
from wsgiref.types import WSGIApplication

_CANNOT_LOAD = 4  # on which gunicorn stops, and does not start another worker


def main() -> int:
    sys.path.insert(0, str(Path(__file__).parent))
    import app

    return app.main()


def wsgi() -> WSGIApplication:
    """Return the WSGI application for another server, as in: gunicorn 'imagescape.launch:wsgi()'."""
    sys.path.insert(0, str(Path(__file__).parent))
    import app
    from compute.errors import InputError
    from server import startup

    try:
        startup.check_settings()
    except InputError as error:
        print("imagescape:", error, file=sys.stderr)
        sys.exit(_CANNOT_LOAD)
    site = app.create_app().server
    startup.start_work()
    return site
