"""A notebook's parameters: read from its ``parameters`` cell, and checked before anything runs.

Papermill only warns of a misspelt name and passes ``false`` as text, so names and types are settled here.
"""

import ast
import difflib
import re
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, Literal

from capelin_lib._parameters import alternatives, read_parameter
from capelin_lib.errors import InputError


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Any  # the annotation, evaluated
    default: Any
    explanation: str

    @property
    def takes_list(self) -> bool:
        return any(typing.get_origin(kind) is list for kind in alternatives(self.kind))

    def accept(self, value: Any) -> Any:
        return read_parameter(self.name, value, self.kind)


def declared(source: str) -> dict[str, Parameter]:
    """Read lines of the form ``name: type = literal``, each explained by the comment above it.

    Papermill cannot read ``int | None`` or a Literal of text. So ``Optional[int]`` is understood too, and a
    comment that ends in "One of: a, b, c." limits a text parameter to those words.
    """
    lines = source.splitlines()
    found = {}
    for node in ast.parse(source).body:
        try:
            if not (isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name) and node.value):
                raise ValueError
            default = ast.literal_eval(node.value)
            kind = eval(ast.unparse(node.annotation), {"Literal": Literal, "Optional": typing.Optional})
        except (ValueError, NameError):
            line = lines[node.lineno - 1]
            raise InputError(f"a parameter must read `name: type = plain value`, unlike `{line}`.") from None
        above = takewhile(lambda line: line.startswith("#"), reversed(lines[: node.lineno - 1]))
        explanation = " ".join(line.lstrip("# ") for line in reversed(list(above)))
        if kind is str and (choices := re.search(r" ?One of: (.+)\.$", explanation)):
            kind = Literal[tuple(choices[1].split(", "))]
            explanation = explanation[: choices.start()]
        found[node.target.id] = Parameter(node.target.id, kind, default, explanation)
    return found


def checked(chapter: str, parameters: Mapping[str, Parameter], given: Mapping[str, Any]) -> dict[str, Any]:
    """The given values in their parameters' types, or an error that lists the valid names."""
    valid = f"Valid parameters: {', '.join(parameters) or 'none'}."
    for name in given:
        if name not in parameters:
            hint = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(name, parameters, 1))
            raise InputError(f"{chapter} has no parameter {name!r}.{hint} {valid}")
    try:
        return {name: parameters[name].accept(value) for name, value in given.items()}
    except InputError as error:
        raise InputError(f"{chapter}: {error} {valid}") from None
