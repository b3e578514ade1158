"""A function made ready to be called: its arguments checked, its callees replaced."""

import builtins
import importlib
import inspect
import sys
from typing import Any

from .loading import Found, SpecFault, describe, find, written_function

_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


class Subject:
    def __init__(self, job: "dict[str, Any]") -> None:
        self.found = find(job["target"])
        self.function = written_function(self.found)
        if self.function is None:
            raise SpecFault(f"{job['target']} is not written in Python")
        self.oracle = find(job["oracle"]).value if job["oracle"] else None
        self.allowed = tuple(self._exception(name) for name in job["allowed"])
        self.names: list[str] = job["arguments"]
        self.signature = _signature(self.found.value, self.function)
        self._instance = self._missing_instance()
        self._check_arguments()
        self._replacements: list[str] = [""] * len(job["replaced"])
        for place, name in enumerate(job["replaced"]):
            self._replace(name, place)

    def prepare(self, sources: "list[str]") -> "tuple[tuple[Any, ...], dict[str, Any]]":
        """Fresh arguments for one call, as positional as they can be."""
        self._replacements = sources[len(self.names) :]
        for source in self._replacements:
            self._evaluate(source)  # so that a fault is the spec's, not the function's
        values = {name: self._evaluate(sources[place]) for place, name in enumerate(self.names)}
        if self._instance:
            try:
                values[self._instance] = self.found.owner()
            except Exception as error:
                raise SpecFault(
                    f"{self.found.owner.__name__}() raised {describe(error)}; give instances, as "
                    f'in domain.{self._instance} = {{ python = ["..."] }}'
                ) from error
        positional = []
        for name, parameter in self.signature.parameters.items():
            if parameter.kind is parameter.VAR_POSITIONAL:
                positional += values.pop(name, ())
            elif name in values and parameter.kind < parameter.VAR_POSITIONAL:
                positional.append(values.pop(name))
            else:
                break
        return tuple(positional), values

    def _evaluate(self, source: str) -> Any:
        try:
            return eval(source, vars(self.found.module))
        except Exception as error:
            raise SpecFault(f"the value {source} raised {describe(error)}") from error

    def _exception(self, name: str) -> Any:
        value = getattr(builtins, name, None) or find(name, self.found.module).value
        if not (inspect.isclass(value) and issubclass(value, BaseException)):
            raise SpecFault(f"`allow` names {name}, which is not an exception")
        return value

    def _missing_instance(self) -> "str | None":
        """The name of `self`, if the target is a method and the domain leaves that out."""
        owner, name = self.found.owner, self.found.name
        if not inspect.isclass(owner) or not inspect.isfunction(
            inspect.getattr_static(owner, name)
        ):
            return None
        first = next(iter(self.signature.parameters), None)
        return None if first in self.names else first

    def _check_arguments(self) -> None:
        parameters = self.signature.parameters
        takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
        shown = f"{self.found.name}({', '.join(parameters)})"
        for name in self.names:
            if name not in parameters and not takes_any:
                raise SpecFault(f"`domain` names `{name}`, which is no parameter of {shown}")
        for name, parameter in parameters.items():
            is_needed = parameter.default is parameter.empty and parameter.kind not in _VARIADIC
            if is_needed and name not in self.names and name != self._instance:
                raise SpecFault(f"`domain` has no values for the parameter `{name}` of {shown}")

    def check_oracle(self, arguments: "tuple[Any, ...]", keywords: "dict[str, Any]") -> None:
        try:
            signature = inspect.signature(self.oracle)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            return  # some built-ins have none
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            raise SpecFault(f"the oracle does not take the target's arguments: {error}") from error

    def _replace(self, reference: str, place: int) -> None:
        module = self.found.module
        if hasattr(builtins, reference) and not hasattr(module, reference):
            setattr(module, reference, getattr(builtins, reference))
        callee = find(reference, module)

        def stand_in(*arguments: Any, **keywords: Any) -> Any:
            return self._evaluate(self._replacements[place])

        async def awaited_stand_in(*arguments: Any, **keywords: Any) -> Any:
            return stand_in()

        is_async = inspect.iscoroutinefunction(callee.value)
        for owner, name in _bindings(callee, self.function):
            setattr(owner, name, awaited_stand_in if is_async else stand_in)


def _bindings(callee: Found, target: Any) -> "list[tuple[Any, str]]":
    """Where the callee is defined, and where the target's module has imported it."""
    module = sys.modules.get(target.__module__)
    imported = [name for name, value in target.__globals__.items() if value is callee.value]
    return [(callee.owner, callee.name), *((module, name) for name in imported if module)]


def _signature(value: Any, function: Any) -> inspect.Signature:
    """A wrapper's `(*args, **kwargs)` says nothing, so the wrapped function is asked."""
    signature = inspect.signature(value)
    kinds = {parameter.kind for parameter in signature.parameters.values()}
    return inspect.signature(function) if kinds == set(_VARIADIC) else signature


def finish(result: Any) -> Any:
    """A coroutine or generator has done nothing yet when it is returned."""
    if inspect.isgenerator(result):
        return list(result)
    if inspect.isasyncgen(result):
        result = _drain(result)
    if not inspect.iscoroutine(result):
        return result
    loop = importlib.import_module("asyncio").new_event_loop()
    try:
        return loop.run_until_complete(result)
    finally:
        loop.close()


async def _drain(generator: Any) -> "list[Any]":
    return [item async for item in generator]
