"""What functions can raise, on the terminal. Each witness is laid out like a traceback."""

from collections.abc import Mapping, Sequence

from rich.console import Console
from rich.text import Text

from archextract.program import Program
from reports.explanation.sheet import Sheet
from reports.figures import counted
from reports.places import Notebooks, place_text
from reports.raises.quotes import quotes_of
from reports.raises.result import Raised, Raises, RaisingFunction
from reports.raises.rows import note_on, stop_words
from reports.text import printable

_FUNCTIONS_IN_DETAIL = 5
_FUNCTIONS_IN_BRIEF = 200
_WITNESSES_IN_A_LIST = 2
_WITNESSES_OF_ONE = 8
_NAMES_IN_A_ROW = 3
_WITNESSES_IN_EXPLAIN = 3


def print_raises(result: Raises, program: Program, console: Console, in_full: bool) -> None:
    sheet = Sheet(console.width if console.is_terminal else 100, in_full=True)
    detailed = result.functions if in_full else result.functions[:_FUNCTIONS_IN_DETAIL]
    quotes = quotes_of(program, [each for function in detailed for each in function.raises])
    writer = _Writer(sheet, quotes, result.notebooks)
    if result.scope == "function":
        writer.function(result.functions[0], None if in_full else _WITNESSES_OF_ONE)
    else:
        writer.listing(result, detailed, in_full)
    if writer.has_folded:
        sheet.lines.append(Text())
        hint = "`archrel raises NAME` shows one function, and " * (result.scope != "function")
        sheet.say(f"{hint}--full unfolds the rest.", "dim")
    console.print(Text("\n").join(sheet.lines), soft_wrap=True)


def tell_raises(
    sheet: Sheet, rows: Sequence[Raised], quotes: Mapping[str, str], notebooks: Notebooks
) -> None:
    _Writer(sheet, quotes, notebooks).rows(rows, None if sheet.in_full else _WITNESSES_IN_EXPLAIN)


class _Writer:
    def __init__(self, sheet: Sheet, quotes: Mapping[str, str], notebooks: Notebooks) -> None:
        self.has_folded = False
        self._sheet = sheet
        self._quotes = quotes
        self._notebooks = notebooks

    def listing(self, result: Raises, detailed: Sequence[RaisingFunction], in_full: bool) -> None:
        crashing = [each for each in result.functions if _crashes(each.raises)]
        noun = "entry point" if result.scope == "entries" else "function"
        self._sheet.heading(
            f"{len(crashing):,} of {counted(len(result.functions), noun)} can crash"
        )
        most = _WITNESSES_OF_ONE if len(crashing) == 1 else _WITNESSES_IN_A_LIST
        for function in detailed:
            self.function(function, None if in_full else most)
        if rest := result.functions[len(detailed) :]:
            self.has_folded = True
            self._sheet.heading(f"The other {noun}s", f"{len(rest):,}")
            raising = [each for each in rest if each.raises]
            for function in raising[:_FUNCTIONS_IN_BRIEF]:
                self._sheet.say(self._title(function))
                self._sheet.lines.append(Text(f"      {printable(_summary(function))}", "dim"))
            if unlisted := raising[_FUNCTIONS_IN_BRIEF:]:
                self._sheet.say(f"and {len(unlisted):,} more", "dim")
            if quiet := sum(not each.raises for each in rest):
                self._sheet.say(f"No exception is seen to come out of {quiet:,} of them.", "dim")

    def function(self, function: RaisingFunction, most: int | None) -> None:
        self._sheet.heading(self._title(function), f"({function.entry})" if function.entry else "")
        self.rows(function.raises, most)

    def rows(self, rows: Sequence[Raised], most: int | None) -> None:
        sheet, crashes = self._sheet, _crashes(rows)
        refusals = [each for each in rows if each.ends == "refusal"]
        if not crashes:
            sheet.say("No exception is seen to crash it.")
        shown = crashes if most is None else _varied(crashes, most)
        for raised in shown:
            self._witness(raised)
        if folded := [each for each in crashes if each not in shown]:
            self.has_folded = True
            sheet.say(f"{len(folded):,} {'more' if shown else 'rare'}: {_classes(folded)}", "dim")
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
            if text := self._quotes.get(f"{path}:{line}"):
                lines.append(Text(f"      {printable(text)}"))
        if raised.stop:
            lines.append(Text(f"    {printable(stop_words(raised.stop, self._notebooks))}", "dim"))


def _crashes(rows: Sequence[Raised]) -> list[Raised]:
    return [each for each in rows if each.ends == "crash"]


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
