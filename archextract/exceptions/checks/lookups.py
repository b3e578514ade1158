"""Subscripts that may miss."""

from archextract.exceptions.checks.callers import is_proved
from archextract.exceptions.checks.scene import Failure, Scene, cause_at, where
from archextract.flow.bounds import HAS, Bounds, length_for
from archextract.inference.attributes import is_enumeration
from archextract.inference.bounds import keys_in, sure_keys
from archextract.inference.kinds import (
    CLASS,
    INSTANCE,
    OBJECT,
    OUTSIDE,
    UNKNOWN,
    Kind,
    has_unknown,
    is_input,
    seen,
)
from archextract.ir import operations as op
from archextract.ir.queries import called, literal, root
from archextract.library import types
from archextract.linking.model.values import Outside
from archextract.risks import Grade

_NEVER_MISSING = (
    "collections.defaultdict",
    "collections.Counter",
    "re.Match",
    "email.message.Message",
)
_MAPPING, _SEQUENCE = "typing.Mapping", "typing.Sequence"
_MASKS = frozenset({"invert", "and", "or", "xor"})
_MASKING = frozenset(
    {"isin", "isna", "notna", "isnull", "notnull", "isnan", "argsort", "any", "all", "slice"}
)
_PROTOCOLS = ("__getitem__", "__delitem__", "__missing__", "__next__", "pop", "popitem")
"""Their callers expect them to raise, and are where the risk is."""
_SHAPED_BY_INPUT = ("builtins.list", "builtins.dict")
_OF_KNOWN_SIZE = frozenset(
    {"fetchone", "exc_info", "shape", "parents", "partition", "rpartition", "groups", "unpack"}
)
"""Their size follows from a query, a pattern or a format that the author wrote."""
_PREFERENCES = tuple(f"accept_{of}" for of in ("mimetypes", "languages", "charsets", "encodings"))
"""Werkzeug's give a quality of 0 for what they lack."""
_SET_BY_SERVER = frozenset(
    {"REQUEST_METHOD", "REMOTE_ADDR", "QUERY_STRING", "PATH_INFO", "SERVER_NAME", "SERVER_PORT"}
    | {"SERVER_PROTOCOL", "wsgi.input", "wsgi.errors", "wsgi.url_scheme"}
)
"""No client can leave these out of a request's environment."""


class Lookups:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._records: set[tuple[int, int]] = set()

    def item(self, site: op.Item) -> None:
        scene = self._scene
        if not site.index:
            return
        kinds = [kind for kind in seen(scene.value(site.source)) if self._can_miss(kind)]
        if not kinds or self._is_no_lookup(site):
            return
        if is_proved(scene, site, _is_there, site.source, site.index):
            return
        is_index, alternative = self._is_index(site, kinds)
        is_rare = self._is_trusted(site, is_index) or is_protocol_method(scene, site)
        container, key = scene.name(site.source), scene.name(site.index)
        if is_index:
            failure = Failure(
                site, "index", "IndexError", f"{container} may be too short for {key}"
            )
        else:
            failure = Failure(site, "key", "KeyError", f"{container} may lack the key {key}")
        failure = failure._replace(alternative=alternative, is_rare=is_rare)
        if not (is_rare or self._report_short(failure, site, kinds)):
            is_named = any(kind.form is OBJECT and kind.name in _SHAPED_BY_INPUT for kind in kinds)
            is_named |= not is_index and any(
                k.form is OBJECT and k.origin == "outside" for k in kinds
            )
            scene.report_unproven(failure, (site.source, site.index), is_named)
        elif is_rare:
            scene.report(failure)

    def _can_miss(self, kind: Kind) -> bool:
        if kind.form is CLASS:
            return is_enumeration(kind.owner)
        if kind.form is INSTANCE:
            bases = kind.owner.outside_bases
            is_record = "typing.TypedDict" in bases and kind.origin != "outside"
            return not (
                is_record
                or "__missing__" in kind.owner.lookup
                or any(b in _NEVER_MISSING for b in bases)
            )
        if kind.form is OBJECT:
            ancestors = self._scene.library.ancestors(kind.name.removesuffix("..."))
            has_no_items = kind.name in ("builtins.int", "builtins.float", "builtins.bool")
            has_no_items |= "builtins.BaseException" in ancestors
            return not has_no_items and not any(
                name in _NEVER_MISSING for name in (kind.name, *ancestors)
            )
        return kind.form is UNKNOWN or (kind.form is OUTSIDE and not kind.exact)

    def _is_no_lookup(self, site: op.Item) -> bool:
        """A generic type, a slice, or the mask of an array."""
        scene = self._scene
        index = root(scene.code, site.index)
        kind = type(index)
        if kind is op.Compare or (
            kind is op.Constant and index.kind in ("slice", "ellipsis", "None")
        ):
            return True
        if kind is op.Operator and index.name in _MASKS:
            return index.name != "invert" or type(root(scene.code, index.left)) is not op.Parameter
        if kind is op.Collection:
            parts = (root(scene.code, each) for each in index.items)
            if index.form != "tuple" or any(
                getattr(p, "kind", "") in ("slice", "ellipsis") for p in parts
            ):
                return True
        if kind is op.Invoke and called(scene.code, site.index).name in _MASKING:
            return True
        outside = [
            v.name
            for v in scene.file.cells[site.source].values
            if type(v) is Outside and not v.called
        ]
        if any(name.startswith("typing.") for name in outside):
            return True
        is_named_type = bool(outside) and outside[0].rpartition(".")[2].istitle()
        keys = scene.value(site.index)
        return (is_named_type or not site.function) and any(
            k.form is CLASS
            or k.name == types.TUPLE
            or (k.form is OUTSIDE and (k.exact or is_named_type))
            for k in keys
        )

    def _is_index(self, site: op.Item, kinds: list[Kind]) -> tuple[bool, str]:
        """With the other class, where we cannot tell."""
        scene = self._scene
        ancestors = {
            name
            for k in kinds
            if k.form is OBJECT
            for name in scene.library.ancestors(k.name.removesuffix("..."))
        }
        if (_MAPPING in ancestors) != (_SEQUENCE in ancestors):
            return _SEQUENCE in ancestors, ""
        names = {kind.name for kind in seen(scene.value(site.index)) if kind.form is not UNKNOWN}
        if names and "builtins.int" not in names:
            return False, ""
        index = root(scene.code, site.index)
        is_counted = type(index) is op.Operator and index.name not in ("mod", "add")
        bounds = scene.bounds(site)
        if names or is_counted or bounds.offset(site.index)[1] or self._is_compared_to_length(site):
            return True, "KeyError"
        return False, "IndexError"

    def _is_compared_to_length(self, site: op.Item) -> bool:
        scene = self._scene
        tests = (
            root(scene.code, c.test)
            for c in scene.conditions.at(scene.file, site.function, site.block)
        )
        return any(
            type(test) is op.Compare
            and "len" in (called(scene.code, side).name for side in (test.left, test.right))
            and scene.code.terms[site.index]
            in (scene.code.terms[test.left], scene.code.terms[test.right])
            for test in tests
        )

    def _is_trusted(self, site: op.Item, is_index: bool) -> bool:
        """Shapes that the project fixes for itself, and that seldom fail."""
        scene = self._scene
        value, key = scene.value(site.source), literal(scene.code, site.index)
        made = root(scene.code, site.source)
        maker = called(scene.code, site.source).name or getattr(made, "name", "")
        if key is not None and is_index and maker in _OF_KNOWN_SIZE:
            return True
        if key is not None and (maker == "groupdict" or key in _SET_BY_SERVER):
            return True
        if maker in _PREFERENCES or (key in (0, -1) and _is_never_empty(scene, made)):
            return True
        if key is None or is_input(value):
            return False
        if type(made) is op.Attribute and isinstance(key, str) and (key.isupper() or "/" in key):
            return True  # a setting that a framework fills in, or a media type
        if is_index or not has_unknown(value):
            return type(made) is op.Iterate and has_unknown(value)
        # Of the fields of one record, the first stands for the rest.
        record = site.function, scene.code.terms[site.source]
        is_later = record in self._records
        self._records.add(record)
        return (
            is_later
            and type(made) is op.Invoke
            and any(
                relation == HAS
                and subject == record[1]
                and type(scene.file.operations[other]) is op.Constant
                and self._is_stored(site, other)
                for relation, subject, other in scene.bounds(site).claims
            )
        )

    def _is_stored(self, site: op.Item, key: int) -> bool:
        code = self._scene.code
        earlier = code.operations[code.signatures[site.function].first : site.variable]
        return any(
            type(e) is op.SetItem
            and e.index == key
            and code.terms[e.target] == code.terms[site.source]
            for e in earlier
        )

    def _report_short(self, failure: Failure, site: op.Item, kinds: list[Kind]) -> bool:
        """Where a display that we know lacks the key or the position."""
        scene, inference = self._scene, self._scene.inference
        keys = keys_in(inference, scene.file, site.index)
        for kind in kinds if len(keys) == 1 else ():
            if kind.site < 0:
                continue
            place, made = inference.nodes.place(kind.site), inference.nodes.operations[kind.site]
            if made.size <= 0 or inference.stores.is_held(kind.site):
                continue
            changes = inference.stores.changes(place.file, kind.site)
            if made.form == "dict":
                is_fixed = all(
                    keys_in(inference, place.file, e)
                    for e in (*made.keys, *(c.key for c in changes))
                )
                is_short = is_fixed and keys[0] not in sure_keys(inference, kind)
            else:
                is_short = not changes and type(keys[0]) is int and length_for(keys[0]) > made.size
            if is_short and not self._is_tested(site):
                because = f"{failure.because}, as the {made.form} at {where(place)} does"
                grade: Grade = (
                    "likely"
                    if len(kinds) == 1 and not changes and made.form != "dict"
                    else "possible"
                )
                scene.report(
                    failure._replace(
                        because=because, grade=grade, origin="literal", cause=cause_at(place)
                    )
                )
                return True
        return False

    def _is_tested(self, site: op.Item) -> bool:
        scene = self._scene
        conditions = scene.conditions.at(scene.file, site.function, site.block)
        term = scene.code.terms[site.source]
        return any(term in scene.conditions.mentioned(scene.file, each) for each in conditions)


def _is_never_empty(scene: Scene, made: op.Site) -> bool:
    """A word of `split()`, or the values of one name in a parsed query."""
    if type(made) is op.Iterate:
        whole = called(scene.code, made.source)
        return whole.name == "split" and not whole.arguments
    return type(made) is op.Item and called(scene.code, made.source).name == "parse_qs"


def is_protocol_method(scene: Scene, site: op.Site) -> bool:
    routine = scene.file.unit.routines[site.function]
    return routine.owner is not None and routine.qualname.rpartition(".")[2] in _PROTOCOLS


def _is_there(bounds: Bounds, container: int, index: int) -> bool:
    if bounds.has(container, index):
        return True
    position = bounds.integer(index)
    return position is not None and bounds.length(container) >= length_for(position)
