"""The protections around each operation: its function's regions, and the managers of `with`."""

from typing import NamedTuple

from archextract.exceptions.catching import CATCH_ALL
from archextract.exceptions.context import Context, context_of
from archextract.exceptions.handlers import Handlers
from archextract.exceptions.retry_libraries import LibraryRetries
from archextract.inference.infer import Inference
from archextract.inference.kinds import INSTANCE
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.queries import called, definition, root
from archextract.linking.model.definitions import Routine
from archextract.risks import Handler, Protection, Protections


class Covered(NamedTuple):
    first: int
    end: int
    protections: Protections


class Protected:
    def __init__(self, inference: Inference, handlers: Handlers, retries: LibraryRetries) -> None:
        self._inference = inference
        self._handlers = handlers
        self._retries = retries
        self._covered: dict[tuple[File, int], list[Covered]] = {}
        self._enters: dict[File, dict[int, list[op.Enter]]] = {}

    def at(
        self, file: File, function: int, variable: int, context: Context | None = None
    ) -> Protections:
        covered = self._cover(file, function, context) if context else self.of(file, function)
        if not covered:
            return ()
        around = sorted(
            [each for each in covered if each.first <= variable < each.end], key=_inner_first
        )
        return tuple([protection for each in around for protection in each.protections])

    def of(self, file: File, function: int) -> list[Covered]:
        """Its regions first, in their order."""
        covered = self._covered.get((file, function))
        if covered is None:
            self._covered[file, function] = []  # a manager may use itself
            covered = self._covered[file, function] = self._cover(file, function, {})
        return covered

    def _cover(self, file: File, function: int, context: Context) -> list[Covered]:
        covered = [
            Covered(
                each.first, each.end, (self._handlers.protection(file, function, each, context),)
            )
            for each in file.functions[function].regions
        ]
        for line, first, end in file.functions[function].discarding:
            routine = file.unit.routines[function]
            covered.append(Covered(first, end, suppressing(routine, line, ("BaseException",))))
        if file not in self._enters:
            self._enters[file] = {}
            for enter in (each for each in file.operations if type(each) is op.Enter):
                self._enters[file].setdefault(enter.function, []).append(enter)
        for enter in self._enters[file].get(function, ()):
            if protections := self._managed(file, enter):
                covered.append(Covered(enter.variable + 1, enter.end, protections))
        return covered

    def _managed(self, file: File, enter: op.Enter) -> Protections:
        made, line = definition(file.code, enter.source), file.code.line(enter.variable)
        if type(made) is op.Iterate:
            retry = self._retries.made_by(
                file, made.source, file.unit.first_function + enter.function, line
            )
            return (retry,) if retry else ()
        targets = self._inference.callers.targets(file, made) if type(made) is op.Invoke else ()
        context = context_of(self._inference, file, (enter.source,)) if targets else {}
        if (
            len(targets) == 1
            and not targets[0].constructs
            and not targets[0].is_guess
            and (found := self.given_by(targets[0].routine, context))
        ):
            return found
        owners = {
            k.owner
            for k in self._inference.attributes.owners(file, enter.source)
            if k.form is INSTANCE
        }
        name = "__aexit__" if enter.asynchronous else "__exit__"
        definer = owners.pop().lookup.get(name) if len(owners) == 1 else None
        method = definer.methods.get(name) if definer else None
        return self._swallowed_by(method, context) if method else ()

    def given_by(self, routine: Routine, context: Context) -> Protections:
        """Those around a context manager's `yield`, or the `suppress` that a helper returns."""
        file, signature = self._inference.nodes.files[routine.unit.index], routine.signature
        function = routine.index - file.unit.first_function
        if signature.yields is not None:
            own = file.operations[signature.first : signature.end]
            pauses = [each.variable for each in own if type(each) is op.Yield]
            found = [self.at(file, function, each, context) for each in pauses]
            return max(found, key=len, default=())
        results = [root(file.code, each) for each in signature.returns]
        if len(results) == 1 and called(file.code, signature.returns[0]).name == "suppress":
            given = (*results[0].arguments, *filter(None, [results[0].spread]))
            line = file.code.line(results[0].variable)
            return suppressing(routine, line, self._handlers.catches(file, given, context))
        return ()

    def _swallowed_by(self, method: Routine, context: Context) -> Protections:
        """An `__exit__` that can return something true, for the classes that it tests for."""
        file, signature = self._inference.nodes.files[method.unit.index], method.signature
        results = [root(file.code, file.operations[each].value) for each in signature.exits]
        sure = any(type(each) is op.Constant and each.value for each in results)
        if not sure and not any(
            type(each) in (op.Compare, op.Logical, op.Invoke) for each in results
        ):
            return ()
        tested: list[int] = []
        for each in file.operations[signature.first : signature.end]:
            if type(each) is op.Invoke and called(file.code, each.variable).name in (
                "isinstance",
                "issubclass",
            ):
                tested += each.arguments[1:]
            elif (
                type(each) is op.Compare
                and each.right != op.NONE
                and each.name in ("is", "==", "in")
            ):
                tested += [each.right] * (
                    root(file.code, each.left) is file.operations[signature.first + 1]
                )
        if not tested and not sure:
            return ()
        catches = self._handlers.catches(file, tuple(tested), context) if tested else ("Exception",)
        line = file.functions[method.index - file.unit.first_function].line
        return suppressing(method, line, catches)


def suppressing(routine: Routine, line: int, catches: tuple[str, ...]) -> Protections:
    handler = Handler(line, catches, "recovers" if CATCH_ALL.isdisjoint(catches) else "swallows")
    return (Protection(routine.index, line, "suppress", (handler,)),)


def _inner_first(covered: Covered) -> tuple[int, int]:
    return -covered.first, covered.end
