"""The exceptions whose messages are shown to users."""


class InputError(ValueError):
    """An error that the user can fix. The message is one line that gives the cause and then the remedy."""


class BusyError(InputError):
    """A limit on concurrent work has been reached. The same request may succeed later."""


class StaleError(InputError):
    """A request refers to a position in a plot that is out of date, because the collection has changed."""
