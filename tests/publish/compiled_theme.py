"""A Sphinx extension for the tests' many small books, a third of whose rendering goes on compiling one theme."""

import os

from jinja2 import FileSystemBytecodeCache


def keep_templates(app):
    app.builder.templates.environment.bytecode_cache = FileSystemBytecodeCache(os.environ["COMPILED_THEME"])


def setup(app):
    app.connect("builder-inited", keep_templates)
    return {"parallel_read_safe": True}
