"""The one exception that is meant for users' eyes."""


class InputError(ValueError):
    """Something the user can put right. The message is one line: the cause, then the remedy."""
