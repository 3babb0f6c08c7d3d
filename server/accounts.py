"""Users, their sessions and tokens, and failed attempts to sign in. Only hashes of secrets are stored."""

import hashlib
import math
import re
import secrets
import time
from functools import cache
from typing import Literal

from werkzeug.security import check_password_hash, generate_password_hash

from compute.errors import InputError
from compute.store.database import connection, transaction

SESSION_SECONDS = 14 * 86_400
SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 1000
_THROTTLE_SECONDS = 900
# The limit for a name from any address is the highest, so that one stranger cannot lock a user out.
_TRIES = {"name = :name AND address = :address": 5, "address = :address": 25, "name = :name": 100}

Kind = Literal["session", "token"]


class ThrottledError(InputError):
    def __init__(self, seconds: float) -> None:
        self.seconds = math.ceil(seconds)
        super().__init__(f"Too many failed attempts. Try again in {math.ceil(seconds / 60)} min.")


def user_name(name: str) -> str:
    """Return a user name in its normal form, or raise InputError if it is not valid."""
    if not re.fullmatch(r"[\w.@+-]{1,64}", name := name.strip().casefold()):
        raise InputError("A user's name has 1 to 64 letters, digits or signs from . @ + - _.")
    return name


def list_users() -> dict[str, bool]:
    """Return whether each user has a password, by name. Behind a proxy, an account is needed only for a token."""
    return {
        name: bool(hashed) for name, hashed in connection().execute("SELECT name, password FROM users ORDER BY name")
    }


def set_password(name: str, password: str) -> None:
    """Set a user's password, adding the user if need be, and end their sessions."""
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"A password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} characters.")
    row = {"name": user_name(name), "hashed": generate_password_hash(password, "scrypt")}
    with transaction() as database:
        database.execute("INSERT OR IGNORE INTO users VALUES (:name, NULL)", row)
        database.execute("UPDATE users SET password = :hashed WHERE name = :name", row)
        database.execute("DELETE FROM credentials WHERE user = :name AND kind = 'session'", row)
        database.execute("DELETE FROM failed_sign_ins WHERE name = :name", row)


def remove_user(name: str) -> None:
    connection().execute("DELETE FROM users WHERE name = ?", [user_name(name)])


def new_token(name: str) -> str:
    """Create and return an API token for a user. It replaces the user's previous token."""
    with transaction() as database:
        database.execute("INSERT OR IGNORE INTO users VALUES (?, NULL)", [name := user_name(name)])
        revoke_token(name)
        return _issue(name, "token", math.inf)


def revoke_token(name: str) -> None:
    connection().execute("DELETE FROM credentials WHERE user = ? AND kind = 'token'", [user_name(name)])


def begin_session(name: str, password: str, address: str) -> str | None:
    """Sign a user in. Returns the session's secret, or None for a wrong name or password."""
    attempt = {"name": name.strip().casefold()[:64], "address": address, "now": time.time()}
    with transaction() as database:  # it counts as failed until it has passed, or parallel guesses would not count
        database.execute("DELETE FROM failed_sign_ins WHERE at < ?", [time.time() - _THROTTLE_SECONDS])
        for condition, most in _TRIES.items():
            query = f"SELECT count(*), min(at) FROM failed_sign_ins WHERE {condition}"
            count, first = database.execute(query, attempt).fetchone()
            if count >= most:
                raise ThrottledError(first + _THROTTLE_SECONDS - time.time())
        database.execute("INSERT INTO failed_sign_ins VALUES (:name, :address, :now)", attempt)
        (hashed,) = database.execute("SELECT max(password) FROM users WHERE name = :name", attempt).fetchone()
    if not check_password_hash(hashed or _decoy(), password):
        return None
    with transaction() as database:
        database.execute("DELETE FROM failed_sign_ins WHERE name = :name AND address = :address", attempt)
        database.execute("DELETE FROM credentials WHERE expires < :now", attempt)
        return _issue(str(attempt["name"]), "session", time.time() + SESSION_SECONDS)


def end_session(secret: str) -> None:
    connection().execute("DELETE FROM credentials WHERE digest = ? AND kind = 'session'", [_digest(secret)])


def owner(secret: str, kind: Kind) -> str | None:
    """Return the name of the user whose session or token has this secret, or None if it is unknown or expired."""
    query = "SELECT max(user) FROM credentials WHERE digest = ? AND kind = ? AND expires > ?"
    return connection().execute(query, [_digest(secret), kind, time.time()]).fetchone()[0]


def _issue(name: str, kind: Kind, expires: float) -> str:
    secret = secrets.token_hex(32)
    connection().execute("INSERT INTO credentials VALUES (?, ?, ?, ?)", [_digest(secret), name, kind, expires])
    return secret


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@cache
def _decoy() -> str:
    """Return a dummy password hash, so that checking an unknown user takes as long as checking a wrong password."""
    return generate_password_hash(secrets.token_hex(16), "scrypt")
