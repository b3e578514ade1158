"""Puts the solver's parts together, and runs them to a fixed point."""

from dataclasses import dataclass

from archextract.linking.model.annotations import Annotations
from archextract.linking.model.cells import Cell
from archextract.linking.model.definitions import Unit
from archextract.linking.model.roles import Decorators
from archextract.linking.model.symbols import Symbols
from archextract.linking.model.values import Accessor
from archextract.linking.solver.arguments import Binder
from archextract.linking.solver.attributes import Attributes
from archextract.linking.solver.calls import Calls
from archextract.linking.solver.constraints import Constraints
from archextract.linking.solver.container_methods import ContainerMethods
from archextract.linking.solver.descriptors import Descriptors
from archextract.linking.solver.guesses import Guesses
from archextract.linking.solver.heap import Containers, Fields
from archextract.linking.solver.names import Names
from archextract.linking.solver.narrowing import Narrowing
from archextract.linking.solver.operators import Operators
from archextract.linking.solver.outside import OutsideCalls
from archextract.linking.solver.protocols import Protocols
from archextract.linking.solver.signatures import Signatures
from archextract.linking.solver.worklist import Worklist
from archextract.linking.solver.wrapping import Wrappers
from archextract.sources.limits import with_deep_stack


@dataclass(frozen=True, slots=True)
class Solution:
    """What the call graph needs besides the points-to sets, which are in each unit's cells."""

    wrappers: Wrappers
    accessor_names: set[str]
    """The attributes whose use may run code."""
    accessors: dict[Cell, tuple[Accessor, ...]]


def solve(units: list[Unit], symbols: Symbols) -> Solution:
    worklist, annotations = Worklist(), Annotations(symbols)
    worklist.intraprocedural.add(symbols.opaque)
    containers, fields, names = Containers(worklist), Fields(worklist), Names(worklist, symbols)
    descriptors = Descriptors(worklist, symbols.values, annotations)
    attributes = Attributes(worklist, symbols, annotations, descriptors, containers, fields)
    protocols = Protocols(worklist, containers, attributes, descriptors)
    methods = ContainerMethods(worklist, containers, protocols)
    wrappers = Wrappers(worklist, symbols.values, Decorators())
    outside = OutsideCalls(worklist, symbols, containers, fields, protocols, methods, wrappers)
    binder = Binder(worklist, containers, names)
    calls = Calls(worklist, binder, attributes, descriptors, fields, methods, wrappers, outside)
    guesses = Guesses(worklist, symbols, attributes, fields)
    constraints = Constraints(
        worklist,
        symbols,
        Signatures(worklist, symbols, annotations),
        names,
        attributes,
        protocols,
        Operators(worklist, containers, methods, attributes, calls),
        Narrowing(worklist, symbols, annotations),
        calls,
        guesses,
    )

    with_deep_stack(lambda: constraints.generate(units))  # chains of imports are recursive
    worklist.run()
    while wrappers.pass_unknown_decorators():
        worklist.run()
    guesses.guess_names()
    guesses.guess_receivers(units)
    return Solution(wrappers, descriptors.accessor_names, descriptors.accessors)
