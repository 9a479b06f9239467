"""Parameters as plain Papermill passes them: ``-p periods 7,11`` is text, and so is ``-p constrain false``."""

from collections.abc import Callable
from typing import TypeVar

from capelin_lib import InputError, require

Item = TypeVar("Item")


def as_list(name: str, value: object, kind: Callable[[str], Item]) -> list[Item]:
    """A list, one value, or text such as "7,11" or "[7, 11]", as a list of this kind."""
    items = value if isinstance(value, list | tuple) else str(value).strip("[]").split(",")
    try:
        return [kind(str(item).strip()) for item in items if str(item).strip()]
    except ValueError:
        raise InputError(f"{name} must be a list of numbers, such as 7,11, not {value!r}.") from None


def as_flag(name: str, value: object) -> bool:
    word = str(value).lower()
    require(word in ("true", "yes", "false", "no"), f"{name} must be true or false, not {value!r}.")
    return word in ("true", "yes")


def one_of(name: str, value: Item, *choices: Item) -> Item:
    require(value in choices, f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}.")
    return value
