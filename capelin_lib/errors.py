"""The error that means "the input is at fault", which the command line prints without a traceback."""


class InputError(ValueError):
    """A file, parameter or series cannot be used. The message names the cause."""


def require(condition: object, message: str) -> None:
    """Raise `InputError` with this message unless the condition holds."""
    if not condition:
        raise InputError(message)
