"""What functions can raise, on the terminal. Each witness is laid out like a traceback."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from archextract.program import Program
from reports.analysis.source import SourceUnavailableError, source_of
from reports.explanation.sheet import Sheet
from reports.figures import counted
from reports.places import Notebooks, place_text
from reports.raises.result import Raised, Raises, RaisingFunction
from reports.text import printable

_FUNCTIONS_IN_DETAIL = 5
_WITNESSES_IN_A_LIST = 2
_WITNESSES_OF_ONE = 8
_NAMES_IN_A_ROW = 3
_LONGEST_LINE = 110


class SourceLines:
    def __init__(self, program: Program) -> None:
        self._project = program.project
        self._modules = {module.path: module for module in program.project.modules}
        self._lines: dict[str, list[str]] = {}

    def at(self, path: str, line: int) -> str:
        if path not in self._lines:
            try:
                self._lines[path] = source_of(self._project, self._modules[path]).split("\n")
            except SourceUnavailableError:
                self._lines[path] = []
        text = "".join(self._lines[path][line - 1 : line]).strip()
        return text if len(text) <= _LONGEST_LINE else f"{text[:_LONGEST_LINE]}..."


def print_raises(result: Raises, program: Program, console: Console, in_full: bool) -> None:
    sheet = Sheet(console.width if console.is_terminal else 100, in_full=True)
    writer = _Writer(sheet, SourceLines(program), result.notebooks)
    if result.scope == "function":
        writer.function(result.functions[0], None if in_full else _WITNESSES_OF_ONE)
    else:
        writer.listing(result, in_full)
    if writer.has_folded:
        sheet.lines.append(Text())
        hint = "`archrel raises NAME` shows one function, and " * (result.scope != "function")
        sheet.say(f"{hint}--full unfolds the rest.", "dim")
    console.print(Text("\n").join(sheet.lines), soft_wrap=True)


class _Writer:
    def __init__(self, sheet: Sheet, source: SourceLines, notebooks: Notebooks) -> None:
        self.has_folded = False
        self._sheet = sheet
        self._source = source
        self._notebooks = notebooks

    def listing(self, result: Raises, in_full: bool) -> None:
        crashing = [each for each in result.functions if _crashes(each)]
        noun = "entry point" if result.scope == "entries" else "function"
        self._sheet.heading(
            f"{len(crashing):,} of {counted(len(result.functions), noun)} can crash"
        )
        detailed = result.functions if in_full else result.functions[:_FUNCTIONS_IN_DETAIL]
        most = _WITNESSES_OF_ONE if len(crashing) == 1 else _WITNESSES_IN_A_LIST
        for function in detailed:
            self.function(function, None if in_full else most)
        if rest := result.functions[len(detailed) :]:
            self.has_folded = True
            self._sheet.heading(f"The other {noun}s", f"{len(rest):,}")
            for function in (each for each in rest if each.raises):
                self._sheet.say(f"{self._title(function)}: {_summary(function)}")
            if quiet := sum(not each.raises for each in rest):
                self._sheet.say(f"No exception is seen to come out of {quiet:,} of them.", "dim")

    def function(self, function: RaisingFunction, most: int | None) -> None:
        sheet, crashes = self._sheet, _crashes(function)
        refusals = [each for each in function.raises if each.ends == "refusal"]
        sheet.heading(self._title(function), f"({function.entry})" if function.entry else "")
        if not crashes:
            sheet.say("No exception is seen to crash it.")
        shown = crashes if most is None else _varied(crashes, most)
        for raised in shown:
            self._witness(raised)
        if folded := [each for each in crashes if each not in shown]:
            self.has_folded = True
            sheet.say(f"Also crashes with: {_classes(folded)}", "dim")
        room = None if most is None else most - len(shown)
        shown = refusals if room is None else _varied(refusals, room)
        for raised in shown:
            self._witness(raised)
        if folded := [each for each in refusals if each not in shown]:
            self.has_folded = True
            sheet.say(f"{'Also refuses' if shown else 'Refuses'} with: {_classes(folded)}", "dim")

    def _title(self, function: RaisingFunction) -> str:
        if function.kind == "module":
            return function.path
        return f"{function.qualname}  {place_text(self._notebooks, function.path, function.line)}"

    def _witness(self, raised: Raised) -> None:
        lines, is_crash = self._sheet.lines, raised.ends == "crash"
        lines.append(
            Text.assemble(
                (f"  {raised.ends}  ", "red" if is_crash else "green"),
                (printable(raised.type), "bold"),
                (f"  {printable(note_on(raised))}", "dim"),
            )
        )
        for function, line in zip(raised.via, raised.lines, strict=True):
            path, _, qualname = function.rpartition(":")
            place = place_text(self._notebooks, path, line)
            lines.append(Text(printable(f"    {place} in {qualname}"), "cyan"))
            if text := self._source.at(path, line):
                lines.append(Text(f"      {printable(text.expandtabs(1))}"))
        if stop := raised.stop:
            place = place_text(self._notebooks, stop.path, stop.line)
            words = (
                "It ends the thread or task started"
                if stop.how == "thread"
                else "The run ends in the handler"
            )
            lines.append(Text(printable(f"    {words} at {place}."), "dim"))


def note_on(raised: Raised) -> str:
    grade = "rare" if raised.rare else "" if raised.grade == "possible" else raised.grade
    return f"{grade}: {raised.because}" if grade else raised.because


def _crashes(function: RaisingFunction) -> list[Raised]:
    return [each for each in function.raises if each.ends == "crash"]


def _varied(rows: Sequence[Raised], most: int) -> list[Raised]:
    """The first of each class come before the second of any. Rare ones stay folded."""
    first = {each.type: each for each in reversed(rows)}
    usual = [each for each in rows if not each.rare]
    return sorted(usual, key=lambda each: first[each.type] is not each)[:most]


def _classes(rows: Sequence[Raised], most: int | None = None) -> str:
    names = list(dict.fromkeys(each.type.rpartition(".")[2] for each in rows))
    shown = names[:most]
    return ", ".join(shown) + f" and {len(names) - len(shown)} more" * (shown != names)


def _summary(function: RaisingFunction) -> str:
    parts = [
        f"{verb} with {_classes(rows, _NAMES_IN_A_ROW)}"
        for verb, ending in (("crashes", "crash"), ("refuses", "refusal"))
        if (rows := [each for each in function.raises if each.ends == ending])
    ]
    return "; ".join(parts)
