import argparse
import os
import sys
import threading
import webbrowser

from waitress.server import create_server

from compute.errors import InputError
from compute.settings import settings
from compute.store.home import library_home
from server import startup
from server.concurrency import THREADS
from server.guards import MAX_REQUEST_BYTES
from server.listening import connection_limit, listen

from .flags import add_scheduler, add_setting


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_setting(parser, "host", "the address to listen on (default: 127.0.0.1)")
    add_setting(parser, "port", "default: 8050")
    parser.add_argument("--browser", action="store_true", help="show the dashboard in the default browser")
    hosting = parser.add_argument_group("hosting")
    add_setting(hosting, "sign_in", "password, the default on a network, or proxy", metavar="HOW")
    add_setting(hosting, "open", "let other machines in, with no sign-in", action="store_const", const="true")
    add_setting(hosting, "names", "the host names by which users reach it", nargs="+", action="extend", metavar="NAME")
    add_setting(hosting, "roots", "where users may add folders from", nargs="+", action="extend", metavar="FOLDER")
    add_setting(hosting, "prefix", "its path behind a proxy, such as /imagescape/")
    add_scheduler(hosting)


def run(options: argparse.Namespace) -> int:
    startup.check_settings()
    config = settings()
    try:
        server = create_server(
            options.create_app().server,
            sockets=listen(config.host, config.port),
            threads=THREADS,
            connection_limit=connection_limit(),
            max_request_body_size=MAX_REQUEST_BYTES + 1,
            asyncore_use_poll=True,
            clear_untrusted_proxy_headers=False,  # server/proxies.py decides whom to believe
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {config.host}:{config.port} ({error}). Choose another --port or --host."
        ) from error
    startup.start_work()
    host = f"[{config.host}]" if ":" in config.host else config.host
    address = f"http://{host}:{getattr(server, 'effective_port', config.port)}{config.prefix}"
    print(f"Imagescape is at {address} with its library in {library_home()}", file=sys.stderr)
    # Without a desktop, Linux would start a text browser in this terminal.
    if options.browser and (sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()):
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.run()
    return 0
