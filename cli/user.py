"""The `user` command, which manages the users of a hosted dashboard and their API tokens."""

import argparse
import getpass
import sys

from compute.errors import InputError
from server import accounts

_ACTIONS = {
    "add": "add a user, asking for a password, or reading one from standard input",
    "password": "change a user's password, and sign them out",
    "remove": "remove a user, with their sessions and token",
    "token": "print a new API token, which replaces the user's previous one",
    "revoke": "revoke a user's API token",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("list", help="print the users' names")
    for action, meaning in _ACTIONS.items():
        actions.add_parser(action, help=meaning, description=meaning).add_argument("name")


def run(options: argparse.Namespace) -> int:
    users = accounts.list_users()
    if options.action == "list":
        sys.stdout.writelines(
            f"{name}{'' if has_password else ' (no password)'}\n" for name, has_password in users.items()
        )
        return 0
    name = accounts.user_name(options.name)
    if options.action == "add" and users.get(name):
        raise InputError(f"There is already a user “{name}”. Use “user password” to change the password.")
    if options.action not in ("add", "token") and name not in users:
        raise InputError(f"There is no user “{name}”. See “user list”.")
    if options.action == "token":
        print(accounts.new_token(name))
    elif options.action == "revoke":
        accounts.revoke_token(name)
    elif options.action == "remove":
        accounts.remove_user(name)
    else:
        accounts.set_password(name, _ask_for_password())
    return 0


def _ask_for_password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    if (password := getpass.getpass()) != getpass.getpass("Again: "):
        raise InputError("The two passwords differ, so nothing was changed.")
    return password
