"""Command-line flags that override settings."""

import argparse
import os
from typing import Any

from compute.settings import variable


def add_setting(parser: Any, name: str, meaning: str, **details: Any) -> None:
    """Add the flag for a setting to a parser, or to a group of its arguments."""
    details = {"metavar": name.upper()} | details
    parser.add_argument("--" + name.replace("_", "-"), dest=variable(name), help=meaning, **details)


def add_scheduler(parser: Any) -> None:
    add_setting(parser, "scheduler", "index and compute features on this Dask cluster", metavar="ADDRESS")


def apply_settings(options: argparse.Namespace) -> None:
    """Copy the settings that were given as flags into the environment, where child processes also see them."""
    for name, value in vars(options).items():
        if name.startswith(variable("")) and value is not None:
            separator = os.pathsep if name == variable("roots") else ","
            os.environ[name] = separator.join(value) if isinstance(value, list) else value
