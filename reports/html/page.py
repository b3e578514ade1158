"""Renders a template of reports/templates/ as one file, with its styles and script inside."""

import base64
import bisect
import hashlib
from collections.abc import Sequence
from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from reports.figures import counted, number_text, odds_text, percent_text, reliability_text
from reports.html.assets import TEMPLATES, joined_script, joined_styles
from reports.text import printable

HEAT_STEPS = (0.02, 0.05, 0.15, 0.3)
"""The shares of failure at which a colour gives way to the next."""

_SHARED_STYLES = ("theme.css", "page.css", "parts.css", "tables.css", "diagram.css")


def render_page(
    template: str, /, *, styles: Sequence[str] = (), script: str = "page.js", **context: object
) -> str:
    """`styles` are files of templates/styles/, beyond the shared ones; `script` is of scripts/."""
    code = joined_script(script)
    digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    return (
        _environment()
        .get_template(template)
        .render(
            page_styles=Markup(joined_styles([*_SHARED_STYLES, *styles, "print.css"])),
            page_script=Markup(code),
            page_script_digest=digest,
            **context,
        )
    )


def heat(share: float) -> int:
    """The step of the colour scale, from 0 to 4."""
    return bisect.bisect_right(HEAT_STEPS, share)


def _shown(value: object) -> object:
    """A file's name can hold control characters, and bytes that are no UTF-8."""
    return printable(value) if type(value) is str else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # each template runs once, so folding its constants only costs time
        finalize=_shown,
    )
    environment.filters.update(
        reliability=reliability_text,
        percent=percent_text,
        odds=odds_text,
        counted=counted,
        number=number_text,
        heat=heat,
    )
    environment.globals["heat_steps"] = HEAT_STEPS
    return environment
