import argparse
import ipaddress
import logging
import os
import sys
import threading
import webbrowser

from waitress.server import create_server

from compute.errors import InputError
from compute.library.home import library_home
from compute.library.jobs import resume_jobs
from compute.library.samples import offer_samples
from compute.render.viewport import warm_up
from server.guards import MAX_REQUEST_BYTES, answer_only_to_loopback


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    parser.add_argument("--open", action="store_true", help="let other machines in, with no sign-in")
    parser.add_argument("--browser", action="store_true", help="show the dashboard in the default browser")


def run(options: argparse.Namespace) -> int:
    if not options.open and not _is_loopback(options.host):
        raise InputError(
            f"On {options.host}, anyone who can reach the dashboard could see any image that this account can "
            "read. Add --open to accept that."
        )
    if not 0 <= options.port < 2**16:
        raise InputError(f"{options.port} is not a port. Choose one from 1 to 65535.")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    site = options.create_app().server
    if not options.open:
        answer_only_to_loopback(site, options.host)
    try:
        server = create_server(
            site,
            host=options.host,
            port=options.port,
            threads=8,
            max_request_body_size=MAX_REQUEST_BYTES + 1,
            asyncore_use_poll=True,
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {options.host}:{options.port} ({error}). Choose another --port or --host."
        ) from error
    offer_samples()
    resume_jobs()
    threading.Thread(target=warm_up, daemon=True).start()  # while the browser loads the first page
    host = f"[{options.host}]" if ":" in options.host else options.host
    address = f"http://{host}:{getattr(server, 'effective_port', options.port)}/"
    print(f"Imagescape is at {address} with its library in {library_home()}", file=sys.stderr)
    # Without a desktop, Linux would start a text browser in this terminal.
    if options.browser and (sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()):
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.run()
    return 0


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
