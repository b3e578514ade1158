"""A program as bytes, without the facts of its files, which have a cache of their own."""

from pathlib import Path

from msgspec import msgpack
from msgspec.structs import replace

from archextract.facts import ControlFlow, FunctionFacts, Guards, Metrics
from archextract.program import Program
from archextract.project import Project

_NO_PROJECT = Project("", Path(), (), (), (), ())
_AS_READ = FunctionFacts(
    "", "module", 0, 0, 0, 0, "", "", ControlFlow((), ()), (), Guards(), Metrics(0, 0, 0, 0, 0, 0)
)


def packed(program: Program) -> bytes:
    functions = tuple(
        replace(function, facts=_AS_READ) if function.facts is facts else function
        for function, facts in zip(program.functions, _facts_of(program.project), strict=True)
    )
    return msgpack.encode(replace(program, project=_NO_PROJECT, functions=functions), enc_hook=str)


def unpacked(encoded: bytes, project: Project) -> Program:
    program = msgpack.decode(encoded, type=Program, dec_hook=lambda _, folder: Path(folder))
    functions = tuple(
        function if function.facts.qualname else replace(function, facts=facts)
        for function, facts in zip(program.functions, _facts_of(project), strict=True)
    )
    return replace(program, project=project, functions=functions)


def _facts_of(project: Project) -> list[FunctionFacts]:
    return [facts for module in project.modules for facts in module.facts.functions]
