"""Loads a model, solves it and writes what was asked for."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from archrel.errors import ArchrelError
from archrel.files import check_writable, takes_standard_output, write_output
from archrel.solving.model_file import data_file, load_document, with_data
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


def solve_source(
    source: Path | Document, questions: Questions, outputs: Iterable[str] = ()
) -> tuple[Model, Result]:
    """`outputs` are the files that will be written, none of which may be the model's data."""
    document = load_document(source) if isinstance(source, Path) else source
    try:
        if table := data_file(document, source.parent if isinstance(source, Path) else Path()):
            if any(Path(output).resolve() == table.resolve() for output in outputs):
                raise ModelError(f"an output would overwrite its data, {table}.")
            document = with_data(document, table)
        return answer(document, questions)
    except ModelError as error:
        raise ArchrelError(f"{source}: {error}" if isinstance(source, Path) else error) from error


def solve_and_write(path: Path, questions: Questions, outputs: Mapping[str, str]) -> str | None:
    """`outputs` has a destination by format. Returns the summary, unless one of them is `-`."""
    _check_outputs(path, outputs)
    model, result = solve_source(path, questions, outputs.values())
    title = result.name or path.name
    contents = {form: _render(form, title, model, result) for form in outputs}
    for form, content in contents.items():
        write_output(outputs[form], content)
    if takes_standard_output(outputs.values()):
        return None
    return to_text(result, title) + "".join(f"\nWrote {file}" for file in outputs.values())


def _check_outputs(path: Path, outputs: Mapping[str, str]) -> None:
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
    if form == "plot":
        if not (curves := result.sweep or result.over_time or result.cumulative):
            raise ArchrelError("--plot draws the result of --sweep or --at; give one of them.")
        return plot(curves)
    return to_csv(result) if form == "csv" else as_json(result.to_dict())
