"""The choices that a reader can make where a file leaves them open."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from capelin_lib.errors import require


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
        return [str(code).strip().lower() for code in given if code not in (None, "")]


def hint(name: str, value: str = "") -> str:
    """How to give an option, on the command line and elsewhere."""
    flag = "--" + name.replace("_", "-")
    typed = value if re.fullmatch(r"[\w.,=-]*", value) else '"' + value + '"'
    joint = "=" if re.match(r"-(?!\d*\.?\d+$)", value) else " "  # or the value would pass for an option
    return f"`{(flag + joint + typed).strip()}` (in Python, {name}={value or True!r})"
