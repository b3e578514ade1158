"""Makes an exercise from a study, and writes its three files."""

from pathlib import Path
from random import Random

from archrel.errors import ArchrelError
from archrel.exercise.chain import small_chain
from archrel.exercise.choosing import Sources
from archrel.exercise.crash import choose_crash
from archrel.exercise.flow import choose_flow
from archrel.files import check_writable, write_output
from archrel.warn import warn
from reports.analysis.study import Study
from reports.exercise.material import Exercise
from reports.exercise.model_file import MARK, model_text
from reports.exercise.page import to_html
from reports.exercise.tasks import set_tasks
from reports.figures import counted
from reports.text import printable

WORKSHEET, ANSWERS, MODEL = FILES = "worksheet.html", "answers.html", "model.toml"


def make_exercise(study: Study, seed: int) -> Exercise:
    for warning in study.analysis.warnings:
        warn(warning)
    if skipped := study.analysis.skipped:
        warn(f"{counted(len(skipped), 'file')} could not be read; `archrel analyze` lists them.")
    sources = Sources(study.program)
    return Exercise(
        project=study.program.project.name,
        seed=seed,
        chain=small_chain(study, Random(seed)),
        flow=choose_flow(study, sources, seed),
        crash=choose_crash(study, sources, seed),
    )


def check_folder(folder: Path) -> None:
    """An earlier exercise may be replaced, but no other file of the same name."""
    if folder.exists() and not folder.is_dir():
        raise ArchrelError(f"Cannot write into {folder}: it is not a folder.")
    for file in (folder / name for name in FILES) if folder.is_dir() else ():
        check_writable(file)
        if file.is_file() and MARK.encode() not in file.read_bytes():
            raise ArchrelError(f"Will not write over {file}: it is not from an earlier exercise.")


def write_exercise(exercise: Exercise, folder: Path) -> str:
    """Returns a summary for the terminal."""
    tasks, left_out = set_tasks(exercise)
    contents = {
        WORKSHEET: to_html(exercise, tasks, left_out, answers=False),
        ANSWERS: to_html(exercise, tasks, left_out, answers=True),
        MODEL: model_text(exercise),
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ArchrelError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    for name, content in contents.items():
        write_output(folder / name, content)
    lines = [f"Task {number}. {task.title}" for number, task in enumerate(tasks, start=1)]
    lines += [*left_out, f"Wrote {WORKSHEET}, {ANSWERS} and {MODEL} in {folder}"]
    return "\n".join(map(printable, lines))
