"""The choices that a reader can make where a file leaves them open."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from capelin_lib.errors import require
from capelin_lib.tables import values


@dataclass(frozen=True)
class Options:
    """As `read_table` documents them. An empty text is no choice."""

    sheet: str | None = None
    decimal: str | None = None
    year_column: str | int | None = None
    missing: str | float | Sequence[str | float] | None = None
    stock: str | None = None
    monthly_mean: bool = False

    def __post_init__(self) -> None:
        require(self.decimal in (None, "", ".", ","), f"decimal must be '.' or ',', not {self.decimal!r}.")

    @property
    def codes(self) -> list[str]:
        """What stands for a missing value."""
        given = self.missing if isinstance(self.missing, list | tuple) else [self.missing]
        return [values.name(code) for code in given if code not in (None, "")]

    def unread(self, cell: object) -> str:
        """What to do about a cell that cannot be read. One that holds a value is not to be thrown away."""
        if re.match(r"=|[^#]*\d", str(cell)) and not values.readings(cell):
            return "Write it as a plain number, such as 0.6 or -0.6."
        return f"If it means that there is no value, say so with {self.also_missing(cell)}."

    def also_missing(self, code: object) -> str:
        """How to declare one more code."""
        typed = str(code).removesuffix(".0") if isinstance(code, float) else " ".join(str(code).split())
        return hint("missing", *self.codes, typed)


def hint(name: str, *given: str) -> str:
    """How to give an option in full, on the command line and elsewhere."""
    flag, typed = "--" + name.replace("_", "-"), []
    for value in given:
        quoted = shlex.quote(value) if re.search(r'["$`!\\]', value) else f'"{value}"'
        joint = "=" if re.match(r"-(?!\d*\.?\d+$)", value) else " "  # or the value would pass for an option
        typed.append(flag + joint + (value if re.fullmatch(r"[\w.,=-]+", value) else quoted))
    argument = given[0] if len(given) == 1 else list(given) or True
    return f"`{' '.join(typed) or flag}` (in Python, {name}={argument!r})"
