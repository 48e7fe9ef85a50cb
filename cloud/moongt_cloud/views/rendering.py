"""Jinja, set up so that whatever a station says stays text."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

import jinja2

from moongt_cloud.views import text
from moongt_cloud.views.verdict import verdict_of

_PACKAGES = ("views", "report", "web")


def render(template: str, **context: object) -> str:
    """`template` starts with the package that holds it: `web/fleet.html`."""
    return _environment().get_template(template).render(context)


@cache
def stylesheet() -> str:
    return (files("moongt_cloud.views") / "templates" / "style.css").read_text(encoding="utf-8")


def stylesheet_hash() -> str:
    """Lets a content security policy allow this one style sheet inline."""
    digest = hashlib.sha256(stylesheet().encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"


def _as_text(value: object) -> object:
    # Markup, which macros return, is a subclass of str and is made of text already cleaned.
    return text.printable(value) if type(value) is str else value


@cache
def _environment() -> jinja2.Environment:
    loaders = {name: jinja2.PackageLoader(f"moongt_cloud.{name}") for name in _PACKAGES}
    environment = jinja2.Environment(
        loader=jinja2.PrefixLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        age=text.age,
        counted=text.count,
        frequency=text.frequency,
        minute=text.minute,
        number=text.number,
        sentence=text.sentence,
        signed=text.signed,
        verdict=verdict_of,
        words=text.words,
    )
    return environment
