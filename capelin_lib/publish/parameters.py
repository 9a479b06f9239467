"""A notebook's parameters: read from its ``parameters`` cell, and checked before anything runs.

Papermill only warns of a misspelt name and passes ``false`` as text, so names and types are settled here.
"""

import ast
import difflib
import math
import re
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, Literal

import yaml

from capelin_lib.errors import InputError

KINDS = {int: "a whole number", float: "a number", bool: "true or false", str: "text", type(None): "none"}


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Any  # the annotation, evaluated
    default: Any
    explanation: str

    @property
    def takes_list(self) -> bool:
        return any(typing.get_origin(kind) is list for kind in _alternatives(self.kind))

    @property
    def expects(self) -> str:
        return _describe(self.kind)

    def accept(self, value: Any) -> Any:
        """The value in this parameter's type. Text from a command line is read as that type."""
        try:
            return _convert(value, self.kind)
        except (TypeError, ValueError, yaml.YAMLError):
            raise InputError(f"{self.name} must be {self.expects}, not {value!r}.") from None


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


def _alternatives(kind: Any) -> tuple[Any, ...]:
    return typing.get_args(kind) if typing.get_origin(kind) in (typing.Union, types.UnionType) else (kind,)


def _describe(kind: Any) -> str:
    if len(options := _alternatives(kind)) > 1:
        return ", or ".join(map(_describe, options))
    if typing.get_origin(kind) is Literal:
        return "one of " + ", ".join(map(str, typing.get_args(kind)))
    if typing.get_origin(kind) is list:
        return f"a list, each item {_describe(typing.get_args(kind)[0])}"
    return KINDS.get(kind, str(kind))


def _convert(value: Any, kind: Any) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if len(options := _alternatives(kind)) > 1:
        if type(None) in options and str(value).lower() in ("none", "null"):
            return None
        return _convert(value, next(option for option in options if option is not type(None)))
    if origin is list:
        if isinstance(value, str):  # "[6.2, 18.6]" or "6.2,18.6"
            bracketed = value.lstrip().startswith("[")
            value = yaml.load(value, yaml.BaseLoader) if bracketed else value.split(",") if value else []
            value = [item.strip() if isinstance(item, str) else item for item in value]
        return [_convert(item, arguments[0]) for item in (value if isinstance(value, list) else [value])]
    if value is None or isinstance(value, list | dict):
        raise TypeError
    text = str(value)
    if origin is Literal:
        return arguments[[str(argument) for argument in arguments].index(text)]
    if kind is bool:
        return bool(["false", "true", "no", "yes"].index(text.lower()) % 2)
    if kind is float and not math.isfinite(float(text)):
        raise ValueError
    return kind(text)
