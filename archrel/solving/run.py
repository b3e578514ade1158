"""Loads a model, solves it and writes what was asked for."""

from collections.abc import Mapping
from pathlib import Path

from archrel.errors import ArchrelError
from archrel.files import check_writable, takes_standard_output, write_output
from archrel.solving.model_file import load_document
from reliability.chain.model import Chain
from reliability.chain.prism import to_prism
from reliability.errors import ModelError
from reliability.models import Document, Model
from reliability.questions.answer import Questions, answer
from reliability.result import Result
from reports.json_document import as_json
from reports.solution.plot import plot
from reports.solution.spreadsheet import to_csv
from reports.solution.terminal import to_text

_OTHER_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".pdf", ".eps")


def solve_source(source: Path | Document, questions: Questions) -> tuple[Model, Result]:
    document = load_document(source) if isinstance(source, Path) else source
    try:
        return answer(document, questions)
    except ModelError as error:
        raise ArchrelError(f"{source}: {error}" if isinstance(source, Path) else error) from error


def solve_and_write(path: Path, questions: Questions, outputs: Mapping[str, str]) -> str | None:
    """`outputs` has a destination by format. Returns the summary, unless one of them is `-`."""
    _check_outputs(path, questions, outputs)
    model, result = solve_source(path, questions)
    title = result.name or path.name
    contents = {form: _render(form, title, model, result) for form in outputs}
    for form, content in contents.items():
        write_output(outputs[form], content)
    if takes_standard_output(outputs.values()):
        return None
    return to_text(result, title) + "".join(f"\nWrote {file}" for file in outputs.values())


def _check_outputs(path: Path, questions: Questions, outputs: Mapping[str, str]) -> None:
    if "plot" in outputs and not (questions.sweep or questions.times):
        raise ArchrelError("--plot draws the result of --sweep or --at; give one of them.")
    if (suffix := Path(outputs.get("plot", "")).suffix.lower()) in _OTHER_PICTURES:
        raise ArchrelError(f"--plot draws SVG, not {suffix}. Give a file that ends in .svg.")
    taken = {path.resolve(): "the model"}
    for form, destination in outputs.items():
        check_writable(destination)
        if (target := Path(destination).resolve()) in taken:
            raise ArchrelError(f"--{form} {destination} would overwrite {taken[target]}.")
        taken[target] = f"the output of --{form}"


def _render(form: str, title: str, model: Model, result: Result) -> str | bytes:
    if form == "html":
        from reports.solution.page import to_html  # its libraries are slow to import

        return to_html(model, result, title)
    if form == "prism":
        if not isinstance(model, Chain):
            raise ArchrelError(f'--prism exports a model of kind "chain", not "{result.kind}".')
        return to_prism(model)
    if form == "plot" and (curves := result.sweep or result.over_time):
        return plot(curves)
    return to_csv(result) if form == "csv" else as_json(result.to_dict())
