"""The error that means "the input is at fault", which the command line prints without a traceback."""


class InputError(ValueError):
    """A file, parameter or series cannot be used. The message names the cause."""


class OfflineError(InputError):
    """A file is not on this machine, and there is no network to get it from."""


def require(condition: object, message: str) -> None:
    """Raise `InputError` with this message unless the condition holds."""
    if not condition:
        raise InputError(message)
