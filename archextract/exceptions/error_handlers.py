"""The classes that a project tells its framework to answer."""

from collections.abc import Iterable, Iterator

from archextract.exceptions.catching import CATCH_ALL
from archextract.exceptions.classes import ExceptionClasses
from archextract.exceptions.protections import Protected
from archextract.flow.handlers import answers_server_error
from archextract.inference.infer import Inference
from archextract.inference.nodes import File, Place
from archextract.ir import operations as op
from archextract.ir.queries import called, definition, root
from archextract.ir.text import name_of
from archextract.linking.model.definitions import Routine
from archextract.linking.model.values import Outside, Wrapped, core
from archextract.risks import ErrorHandler

_DECORATORS = frozenset({"errorhandler", "app_errorhandler", "exception_handler", "exception"})
_REGISTRARS = frozenset({"register_error_handler", "add_exception_handler", "add_error_handler"})
_SORTERS = frozenset({"process_exception", "handle_exception", "handle_error"})
"""Methods of Django, its REST framework and Flask-RESTful, that get every exception."""
_COMMAND_LINES = ("click.", "rich_click.", "typer.")


class ErrorHandlers:
    def __init__(
        self, inference: Inference, classes: ExceptionClasses, protected: Protected
    ) -> None:
        self._inference = inference
        self._classes = classes
        self._protected = protected

    def find(self, files: Iterable[File]) -> tuple[ErrorHandler, ...]:
        found: list[ErrorHandler] = []
        for file in files:
            for routine in file.unit.routines:
                found += self._declared(file, routine)
            for call in file.calls:
                if call.mode == "written":
                    if len(call.arguments) > 1 or call.keywords:
                        found += self._registered(file, call)
                    if file.functions[call.function].regions and _runs_commands(file, call):
                        found += self._around_commands(file, call)
        return tuple(handler for handler in found if handler.catches)

    def _declared(self, file: File, routine: Routine) -> Iterator[ErrorHandler]:
        line = file.functions[routine.index - file.unit.first_function].line
        for variable in routine.signature.decorators:
            decorator = root(file.code, variable)
            if type(decorator) is not op.Invoke:
                continue
            name, receiver, arguments = called(file.code, variable)
            if name in _DECORATORS and arguments:
                served = self._blueprint_routes(file, receiver) if name == "errorhandler" else None
                yield self._handler(Place(file, arguments[0]), routine, served)
            elif expected := op.split_arguments(decorator)[1].get("throws"):
                catches = tuple(self._classes.caught(Place(file, expected)))
                yield ErrorHandler(catches, routine.index, line, "task", only_for=(routine.index,))
        if routine.owner and routine.qualname.rpartition(".")[2] in _SORTERS:
            yield ErrorHandler(self._tested(routine), routine.index, line, "request")

    def _registered(self, file: File, call: op.Invoke) -> Iterator[ErrorHandler]:
        name, receiver, arguments = called(file.code, call.variable)
        pairs: list[tuple[int, int]] = []
        served = None
        if name in _REGISTRARS and len(arguments) > 1:
            pairs, served = [(arguments[0], arguments[1])], self._blueprint_routes(file, receiver)
        elif "exception_handlers" in call.keywords:
            table = definition(file.code, op.split_arguments(call)[1]["exception_handlers"])
            if type(table) is op.Collection:
                pairs = list(zip(table.keys, table.items, strict=False))
        elif name == "exception_handler" and len(arguments) == 2:  # the REST framework's own
            routine = file.unit.routines[call.function]
            line = file.functions[call.function].line
            yield ErrorHandler(self._tested(routine), routine.index, line, "request")
        for classes, function in pairs:
            answering = (core(value) for value in file.cells[function].values)
            routine = next(
                (each for each in answering if type(each) is Routine),
                file.unit.routines[call.function],
            )
            yield self._handler(Place(file, classes), routine, served)

    def _handler(
        self, classes: Place, routine: Routine, served: tuple[int, ...] | None
    ) -> ErrorHandler:
        file = self._inference.nodes.files[routine.unit.index]
        line = file.functions[routine.index - file.unit.first_function].line
        is_status = type(root(classes.file.code, classes.variable)) is op.Constant
        catches = () if is_status else tuple(self._classes.caught(classes))
        if not CATCH_ALL.isdisjoint(catches):
            return ErrorHandler(
                self._tested(routine), routine.index, line, "request", False, served
            )
        results = [root(file.code, each) for each in routine.signature.returns]
        gives_up = bool(results) and all(
            isinstance(each, op.Site) and answers_server_error(file.code, each.variable)
            for each in results
        )
        return ErrorHandler(catches, routine.index, line, "request", gives_up, served)

    def _tested(self, routine: Routine) -> tuple[str, ...]:
        """A handler of everything plans only for the classes that it asks about."""
        file, signature = self._inference.nodes.files[routine.unit.index], routine.signature
        found = []
        for variable in range(signature.first, signature.end):
            name, _, arguments = called(file.code, variable)
            if name == "isinstance" and len(arguments) == 2:
                found += self._classes.caught(Place(file, arguments[1]))
        return tuple(name for name in dict.fromkeys(found) if name not in CATCH_ALL)

    def _blueprint_routes(self, home: File, receiver: int) -> tuple[int, ...] | None:
        """Those that a blueprint of this name decorates in its folder. None for an application."""
        values = home.cells[receiver].values
        if not any(type(value) is Outside and "Blueprint" in value.name for value in values):
            return None
        name, folder = name_of(home.code, receiver), home.unit.module.path.rpartition("/")[0]
        return tuple(
            routine.index
            for file in self._inference.nodes.files
            if file.unit.module.path.startswith(folder)
            for routine in file.unit.routines
            for decorator in routine.signature.decorators
            if (owner := called(file.code, decorator).receiver)
            and name_of(file.code, owner) == name
        )

    def _around_commands(self, file: File, call: op.Invoke) -> Iterator[ErrorHandler]:
        for protection in self._protected.at(file, call.function, call.variable):
            for handler in protection.handlers:
                if CATCH_ALL.isdisjoint(handler.catches) and not handler.rethrows:
                    yield ErrorHandler(
                        handler.catches, protection.function, handler.line, "command"
                    )


def _runs_commands(file: File, call: op.Invoke) -> bool:
    """A call of a group of commands, or of `invoke` in the class of one."""
    name, receiver, _ = called(file.code, call.variable)
    if name in ("invoke", "main", "__call__") and (
        owner := file.unit.routines[call.function].owner
    ):
        return any(base.startswith(_COMMAND_LINES) for base in owner.outside_bases)
    for value in file.cells[receiver if name == "main" and receiver else call.callee].values:
        maker = value.wrapper if type(value) is Wrapped else value
        if type(maker) is Outside and maker.name.startswith(_COMMAND_LINES):
            return maker.name.endswith(("group", ".Typer", ".Group"))
    return False
