"""The release's version number, which the package metadata also reads from here."""

VERSION = "0.1.0"
