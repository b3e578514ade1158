"""Django's queries on values whose class is not known.

Django makes related managers at run time, and hands models to views, forms and migrations. Such a
query is told by the names that Django itself gives, and only in a project that has models.
"""

from functools import cached_property

from archextract.inference.infer import Inference
from archextract.inference.kinds import OUTSIDE, UNKNOWN
from archextract.inference.nodes import File
from archextract.ir import operations as op
from archextract.ir.operations import split_arguments
from archextract.ir.queries import called, definition, literal, root

_MODEL, _MANAGER = "django.db.models.Model", "django.db.models.Manager"
_WRITES_RELATION = frozenset({"add", "remove", "set", "clear"})
"""A related manager's own methods. The table's `update` stands for them."""
_OF_MODELS = {
    "save": {"update_fields", "using", "force_insert", "force_update"},
    "refresh_from_db": {"fields", "using"},
    "delete": {"using", "keep_parents"},
}
"""With the keywords that they take."""
_LONGEST_CHAIN = 8


class DjangoQueries:
    def __init__(self, inference: Inference) -> None:
        self._inference = inference

    def callee(self, file: File, call: op.Invoke) -> str:
        """The method of the table that this call most likely is, if any."""
        method = file.operations[call.callee]
        if type(method) is not op.Attribute or not self._managers:
            return ""
        callees = self._inference.value(file, call.callee)
        if not any(k.form is UNKNOWN or (k.form is OUTSIDE and not k.exact) for k in callees):
            return ""
        if any(not target.is_guess for target in self._inference.callers.targets(file, call)):
            return ""
        if self._is_manager(file, method.source):
            return f"{_MANAGER}.{'update' if method.name in _WRITES_RELATION else method.name}"
        if self._is_query(file, method.source):
            return f"django.db.models.QuerySet.{method.name}"
        positional, named = split_arguments(call)
        fits = method.name in _OF_MODELS and named.keys() <= _OF_MODELS[method.name]
        return f"{_MODEL}.{method.name}" if fits and not positional else ""

    def _is_manager(self, file: File, variable: int) -> bool:
        made = root(file.code, variable)
        return type(made) is op.Attribute and made.name in self._managers

    def _is_query(self, file: File, variable: int) -> bool:
        for _ in range(_LONGEST_CHAIN):
            name, variable, _arguments = called(file.code, variable)
            row = self._inference.library.behaviour(f"{_MANAGER}.{name}") if variable else None
            if row is None or "QuerySet" not in row.returns:
                return False
            if self._is_manager(file, variable):
                return True
        return False

    @cached_property
    def _managers(self) -> frozenset[str]:
        """The attributes that hold one. None in a project without models."""
        library, names = self._inference.library, set[str]()
        for file in self._inference.nodes.files:
            for cls in file.unit.classes:
                if not any(_MODEL in library.ancestors(base) for base in cls.outside_bases):
                    continue
                names |= {"objects", f"{cls.shape.qualname.rpartition('.')[2].lower()}_set"}
                for name, variable in cls.shape.members.items():
                    maker = called(file.code, variable).name
                    if maker.endswith(("ManyToManyField", "Manager", "as_manager")):
                        names.add(name)
                    if maker.endswith(("ManyToManyField", "ForeignKey")):
                        keywords = split_arguments(definition(file.code, variable))[1]
                        if "related_name" in keywords:
                            names.add(str(literal(file.code, keywords["related_name"])))
        return frozenset(names)
