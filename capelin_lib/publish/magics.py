"""IPython's own syntax, in the cells that are read before any kernel starts."""

import ast
import contextlib
import re


def as_python(source: str) -> str:
    """The cell with each line of ``%magic`` or ``!command`` left blank. Plain Python is returned as it is."""
    with contextlib.suppress(SyntaxError):
        ast.parse(source)
        return source
    source = re.sub(r"(?m)^([ \t]+)[%!].*", r"\1pass", source)
    return re.sub(r"(?m)^[%!].*", "", source)
