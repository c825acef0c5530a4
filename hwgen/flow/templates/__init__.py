"""The texts that hwgen writes out. A file whose name ends in .in is a Jinja template."""

from __future__ import annotations

from functools import cache
from importlib.resources import files

import jinja2


def read(name: str) -> str:
    return (files(__name__) / name).read_text("utf-8")


@cache
def template(name: str) -> jinja2.Template:
    """In HTML every value is escaped, so no text from a user or a tool can become markup."""
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(read),
        autoescape=jinja2.select_autoescape(["html.in"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(name)
