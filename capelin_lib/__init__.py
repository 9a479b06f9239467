"""Five explanations of the Barents Sea capelin collapses, as code.

The public names are those in each module's ``__all__``; the book's API reference lists them.
"""

from capelin_lib._parameters import read_parameter
from capelin_lib._support import find_support
from capelin_lib.errors import InputError, require

__all__ = ["InputError", "find_support", "read_parameter", "require"]
