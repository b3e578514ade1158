"""Puts the parts of the inference together."""

from archextract.inference.attributes import Attributes
from archextract.inference.calls import Calls
from archextract.inference.containers import Containers
from archextract.inference.endings import Endings
from archextract.inference.hints import Hints
from archextract.inference.kinds import ANYTHING, FUNCTION_VALUE, Kinds, Value
from archextract.inference.narrowing import Narrowing
from archextract.inference.nodes import (
    Default,
    Elements,
    Field,
    File,
    Keys,
    Nodes,
    Result,
    Slot,
    Yielded,
)
from archextract.inference.outside import Outside
from archextract.inference.parameters import Parameters
from archextract.inference.rules import Rules
from archextract.inference.solver import Solver
from archextract.inference.survey import Survey
from archextract.ir import operations as op
from archextract.library.outside import Library


class Inference:
    def __init__(self, survey: Survey, library: Library) -> None:
        linked, callers, stores = survey.linked, survey.callers, survey.stores
        self.library, self.symbols, self.entries = library, linked.symbols, survey.entries
        self.callers, self.stores = callers, stores
        self.nodes = nodes = Nodes(survey.files)
        kinds = Kinds()
        self.solver = solver = Solver(nodes, kinds)
        self.endings = endings = Endings(nodes.files, callers, library)
        self.outside = outside = Outside(
            kinds, library, [c for u in linked.units for c in u.classes]
        )
        self.hints = hints = Hints(linked.symbols, outside)
        self.narrowing = Narrowing(hints, outside)
        self.attributes = Attributes(nodes, solver, kinds, linked.symbols, stores, outside, hints)
        containers = Containers(nodes, solver, kinds, stores, outside)
        self.calls = Calls(nodes, solver, kinds, callers, outside, containers)
        parameters = Parameters(kinds, callers, hints, endings, linked.program.handoffs)
        rules = Rules(
            solver, kinds, linked.symbols, stores, endings, outside, hints, self.attributes
        )
        opaque = (op.NamedAttribute, op.Unpack, op.Touch, op.Yield, op.Raise)
        solver.rules = {
            **dict.fromkeys(opaque, lambda *_: ANYTHING),
            **dict.fromkeys((op.Copy, op.Pattern), rules.copy),
            **dict.fromkeys((op.SetAttribute, op.SetItem, op.Return), rules.stored),
            **dict.fromkeys((op.Not, op.Compare), rules.truth),
            op.Constant: rules.constant,
            op.Merge: rules.merge,
            op.Free: rules.free,
            op.Import: rules.imported,
            op.Phi: rules.phi,
            op.Reload: rules.reload,
            op.Declared: rules.declared,
            op.Logical: rules.logical,
            op.Format: rules.formatted,
            op.Operator: rules.operator,
            op.Caught: rules.caught,
            op.FunctionRef: lambda *_: FUNCTION_VALUE,
            op.ClassRef: rules.class_reference,
            op.ModuleRef: rules.module_reference,
            op.Super: rules.parent,
            op.TypeOf: rules.class_of,
            op.Narrow: self.narrowing.narrow,
            op.Invoke: self.calls.invoke,
            op.Parameter: parameters.parameter,
            Result: parameters.result,
            Yielded: parameters.yielded,
            op.Attribute: self.attributes.read,
            Field: self.attributes.field,
            Default: self.attributes.default,
            op.Collection: containers.display,
            op.Item: containers.item,
            op.Slice: containers.slice,
            op.Iterate: containers.iterate,
            op.Enter: containers.enter,
            op.Await: containers.awaited,
            Slot: containers.slot,
            Elements: containers.elements,
            Keys: containers.keys,
        }

    def value(self, file: File, variable: int) -> Value:
        return self.solver.value(file.base + variable)
