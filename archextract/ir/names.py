"""SSA construction: the variable that each name stands for, at each point of the lowering."""

import ast
import builtins

from archextract.ir import operations as op
from archextract.ir.emitter import Emitter
from archextract.ir.operations import NONE, NOTHING, UNBOUND
from archextract.ir.scopes import LAST_CALL, Bindings, Scope

_BUILTINS = frozenset(vars(builtins))
_OPPOSITES = ({"present", "absent"}, {"truthy", "falsy"}, {"instance", "other"})


class Names:
    def __init__(self, code: Emitter) -> None:
        self.module = self.scope = Scope("module", None)
        self.bindings: Bindings = {}
        self.maybe_unbound = {UNBOUND}
        self._code = code
        self._views: list[tuple[int, Scope, str, list[int]]] = []

    def bind(self, name: str, variable: int, node: ast.AST) -> int:
        """A variable has one label, and is later than all that the name stood for before."""
        code, scope = self._code, self.scope
        made = code.operations[variable]
        if variable in code.labels or not isinstance(made, op.Site) or variable in self.bindings:
            variable = code.alias(op.Copy, node, variable)
        elif type(made) is op.Invoke:
            code.renumber(variable)
        elif variable != len(code.terms) - 1:
            variable = code.alias(op.Copy, node, variable)
        code.labels[variable] = name
        if home := scope.outer_names.get(name):
            home.assigned_within.setdefault(name, []).append(variable)
            self.bindings[code.terms[self.load_late(name)]] = variable
        else:
            self.bindings[name] = variable
            scope.history.setdefault(name, []).append(variable)
        return variable

    def load(self, node: ast.Name) -> int:
        code, name = self._code, node.id
        variable = self.bindings.get(name)
        if variable is None:
            if name not in self.scope.local_names:
                variable = self.find(name)
                if code.terms[variable] in self.bindings:
                    return self.reload(variable, node)
                if type(code.operations[variable]) is op.Free and name not in _BUILTINS:
                    return code.alias(op.Narrow, node, variable, "bound")
                return variable
            variable = UNBOUND
        if variable in self.maybe_unbound:
            variable = self.bindings[name] = code.alias(op.Narrow, node, variable, "bound")
            code.labels[variable] = name
        return variable

    def find(self, name: str) -> int:
        """What the name stands for, without the operations of a read."""
        variable = self.bindings.get(name)
        if variable is None and self.scope.kind == "class":
            variable = self.scope.around.get(name)
        return self.load_late(name) if variable is None else variable

    def load_late(self, name: str) -> int:
        """A name as code sees it that runs after the scopes around it."""
        variable = self.scope.views.get(name)
        if variable is not None:
            return variable
        home = self.home_of(name)
        if home is None:
            return self._code.free(name)
        variable = self.global_view(name) if home is self.module else self._closure_view(home, name)
        if self.scope.kind == "function":
            self.scope.views[name] = variable
        return variable

    def home_of(self, name: str) -> Scope | None:
        scope: Scope | None = self.scope
        while scope is not None:
            if name in scope.outer_names:
                return scope.outer_names[name]
            if name in scope.local_names or name in scope.history:  # noqa: SIM102
                if scope.kind != "class" or scope is self.scope:
                    return scope
            scope = scope.parent
        return None

    def global_view(self, name: str) -> int:
        if name not in self.module.views:
            self.module.views[name] = self._view(self.module, name, [])
        return self.module.views[name]

    def _closure_view(self, home: Scope, name: str) -> int:
        """It sees the value at its definition, and those that are assigned later."""
        inner, scope = self.scope, self.scope.parent
        while scope is not None and scope is not home and inner is not home:
            inner, scope = scope if scope.kind == "function" else inner, scope.parent
        sources = home.history.get(name, [])
        if inner is not home and inner.kind == "function":
            sources = [each for each in sources if each >= inner.defined_at]
            sources += [inner.around[name]] if name in inner.around else []
        variable = self._view(home, name, sources)
        if len(sources) == 1:
            self._code.terms[variable] = self._code.terms[sources[0]]
        return variable

    def _view(self, home: Scope, name: str, sources: list[int]) -> int:
        variable = self._code.add(op.Merge(()))
        self._code.labels[variable] = name
        self._views.append((variable, home, name, sources))
        return variable

    def close_views(self, final: Bindings) -> None:
        """Functions see a global as the module left it, and as any of them assigns it."""
        for variable, home, name, sources in self._views:
            if home is self.module:
                sources = [final[name]] if name in final else home.history.get(name, [])[-1:]
            every = dict.fromkeys([*sources, *home.assigned_within.get(name, ())])
            self._code.operations[variable] = op.Merge(tuple(every))

    def reload(self, read: int, node: ast.AST) -> int:
        """A read of something that this function has tested or assigned on the way here."""
        code = self._code
        value = self._settled(self.bindings, code.terms[read], node)
        kind = type(code.operations[value])
        was_called = self.bindings.get(LAST_CALL, NOTHING) > value
        stale = kind is op.Phi or (was_called and kind is not op.Narrow)
        return code.alias(op.Reload, node, read, value, stale)

    def _settled(self, bindings: Bindings, term: int, node: ast.AST) -> int:
        """A call after a None was stored or found is taken to be the one that fills it in."""
        code, value = self._code, bindings[term]
        if bindings.get(LAST_CALL, NOTHING) < value:
            return value
        made = code.operations[value]
        if type(made) is op.Narrow:
            is_empty = made.test in ("absent", "falsy")
        else:
            is_empty = code.terms[getattr(made, "value", value)] == NONE
        return code.alias(op.Narrow, node, term, "present") if is_empty else value

    def join(
        self, branches: list[Bindings], edges: list[int], doubtful: list[bool], node: ast.AST
    ) -> Bindings:
        """The bindings where edges meet. A doubtful one comes from a call that may not return."""
        joined = branches[0]
        changed = {
            key
            for other in branches[1:]
            if other != joined
            for key, _ in joined.items() ^ other.items()
        }
        if not changed:
            return joined
        merged = joined.copy()
        if LAST_CALL in changed:
            changed.remove(LAST_CALL)
            merged[LAST_CALL] = max([branch.get(LAST_CALL, NOTHING) for branch in branches])
        rows = []
        for key in changed:
            sources = [branch.get(key, UNBOUND) for branch in branches]
            if type(key) is int and UNBOUND in sources:
                merged.pop(key, None)
            else:
                rows.append((sources, type(key) is int and key, key))
        for sources, term, key in sorted(rows, key=lambda row: row[:2]):
            if term:
                sources = [self._settled(branch, term, node) for branch in branches]
            merged[key] = self._phi(key, sources, edges, doubtful, node)
        return merged

    def _phi(
        self,
        key: str | int,
        sources: list[int],
        edges: list[int],
        doubtful: list[bool],
        node: ast.AST,
    ) -> int:
        code = self._code
        if self.scope.kind != "function" and UNBOUND in sources:
            edges = [edge for edge, source in zip(edges, sources, strict=True) if source != UNBOUND]
            sources = [source for source in sources if source != UNBOUND]
            doubtful = [False] * len(sources)
        distinct = set(sources)
        if len(distinct) == 1:
            return sources[0]
        term = code.terms[sources[0]]
        is_one_value = len({code.terms[source] for source in distinct}) == 1
        if is_one_value and (widest := self._widest(sources, doubtful)):
            return widest
        variable = code.emit(op.Phi, node, tuple(sources), tuple(edges))
        if is_one_value:
            code.terms[variable] = term
        if type(key) is str:
            code.labels[variable] = key
        if not self.maybe_unbound.isdisjoint(distinct):
            self.maybe_unbound.add(variable)
        return variable

    def _widest(self, sources: list[int], doubtful: list[bool]) -> int:
        """The variable that the narrowings come from, if together they tell nothing about it."""
        operations = self._code.operations
        sure = [source for source, doubt in zip(sources, doubtful, strict=True) if not doubt]
        earliest = min(sources)
        made = operations[earliest]
        if type(made) is op.Narrow:
            tests = {
                operations[source].test
                for source in sure
                if type(operations[source]) is op.Narrow
                and operations[source].source == made.source
                and operations[source].classes == made.classes
            }
            if tests in _OPPOSITES:
                earliest = made.source
                sure.append(earliest)
        for source in sources:
            while source > earliest and type(operations[source]) is op.Narrow:
                source = operations[source].source
            if source != earliest:
                return NOTHING
        return earliest if earliest in sure or not sure else NOTHING
