"""A result as one HTML file."""

from markupsafe import Markup

from reliability.models import Model
from reliability.result import Result
from reports.figures import odds_text
from reports.html.page import render_page
from reports.solution.diagram import model_diagram
from reports.solution.growth import verdict
from reports.solution.plot import NARROW, WIDE, plot
from reports.solution.sections import facts, headline, sections

_MOST_ROWS = 2000
_MOST_BARS = 12
_KEY_FIGURES = ("95% interval", "Mean run time")


def to_html(model: Model, result: Result, title: str) -> str:
    found, main = sections(result, _MOST_ROWS), headline(result)
    ranked = sorted(result.components, key=lambda component: -(component.sensitivity or 0))
    return render_page(
        "solution/page.html",
        styles=["solution.css"],
        title=title,
        result=result,
        verdict=_verdict(result),
        figures=[main, *(fact for fact in facts(result) if fact[0] in _KEY_FIGURES)],
        facts=[fact for fact in facts(result) if fact[0] not in (*_KEY_FIGURES, "Trend")],
        sections=found,
        # ElementTree has escaped the names in a plot.
        plots={
            s.id: [Markup(plot(s.curves, width)) for width in (WIDE, NARROW)]
            for s in found
            if s.curves
        },
        drawing=model_diagram(model, result),
        bars=[component for component in ranked[:_MOST_BARS] if (component.sensitivity or 0) > 0],
    )


def _verdict(result: Result) -> str:
    if result.growth:
        return verdict(result.growth)
    failure = result.failure_probability or 0
    return f"{odds_text(failure)} runs fail" if failure > 1e-15 else " ".join(headline(result))
