"""Names that have no value: unbound locals, undefined globals, and imports of what is not there."""

from archextract.exceptions.checks.members import Members
from archextract.exceptions.checks.scene import Failure, Scene, cause_at
from archextract.inference.witnesses.trail import UNBOUND
from archextract.ir import operations as op
from archextract.risks import Grade
from archextract.sources.resolution.absence import Absence

_OF_OTHER_RUNTIMES = frozenset(
    """unicode basestring long xrange raw_input unichr reduce cmp file execfile reload buffer intern
    apply StandardError WindowsError get_ipython display profile reveal_type _ N_ gettext ngettext
    PythonFinalizationError""".split()  # noqa: SIM905
)
"""Python 2, Windows, IPython, profilers and `gettext.install` add these to the built-ins."""


class Names:
    def __init__(self, scene: Scene, members: Members, absence: Absence) -> None:
        self._scene = scene
        self._members = members
        self._absence = absence
        self._told: set[tuple[int, str]] = set()

    def read(self, site: op.Narrow) -> None:
        if site.test != "bound":
            return
        source = self._scene.file.operations[site.source]
        if type(source) is op.Free:
            self._undefined(site, source.name)
        elif site.function:
            self._unbound(site)

    def _unbound(self, site: op.Narrow) -> None:
        scene = self._scene
        witness = scene.witnesses.find(scene.file, site, site.source, UNBOUND)
        if witness is None or scene.file.unit.module.facts.python2:
            return
        name = scene.name(site.variable)
        if site.source == op.UNBOUND:
            because = f"{name} is read before anything is assigned to it"
            scene.report(Failure(site, "name", "UnboundLocalError", because, "certain", "literal"))
            return
        control = scene.file.functions[site.function].control
        way = "when an exception comes first"
        if witness.edge >= 0 and control.edges[witness.edge].label not in ("except", "suppressed"):
            line = control.blocks[control.edges[witness.edge].source].last_line
            way = f"on the way through {scene.file.unit.module.path}:{line}"
        because = f"{name} is not assigned {way}"
        grade: Grade = "possible" if witness.doubts else "likely"
        scene.report(
            Failure(
                site,
                "name",
                "UnboundLocalError",
                because,
                grade,
                "computed",
                cause_at(witness.place),
            )
        )

    def _undefined(self, site: op.Narrow, name: str) -> None:
        scene, unit = self._scene, self._scene.file.unit
        if (
            name.startswith("__")
            or name in _OF_OTHER_RUNTIMES
            or (site.function, name) in self._told
        ):
            return
        if scene.inference.symbols.free(unit, name) or name in scene.inference.stores.foreign_names:
            return
        if unit.facts.star_imports and self._absence.has_open_names(unit.index):
            return
        modules = scene.inference.symbols.modules
        if unit.module.is_package and modules.child(modules.of(unit), name):
            return  # importing a submodule binds its name in the package
        is_lambda = scene.file.functions[site.function].kind == "lambda"
        if is_lambda and name in scene.code.labels.values():
            return  # the variable of a comprehension around it
        # A file that is no part of a package may be run by a host, which gives it names.
        is_hosted = unit.module.is_loose and not site.function
        if (
            is_hosted
            or unit in scene.inference.stores.open_files
            or self._absence.has_open_names(unit.index)
        ):
            return
        self._told.add((site.function, name))
        grade: Grade = (
            "likely" if unit.module.is_loose or scene.depends_on_runtime(site) else "certain"
        )
        because = f"nothing defines or imports `{name}`"
        scene.report(Failure(site, "name", "NameError", because, grade, "literal"))

    def imported(self, site: op.Import) -> None:
        scene, unit = self._scene, self._scene.file.unit
        if not site.runs or unit.module.facts.python2:
            return
        chain = scene.inference.symbols.modules.imported(unit, site.level, site.module, site.name)
        if not chain:
            if missing := self._absence.missing_module(unit.index, site.level, site.module):
                because = f"the project has no module `{missing}`"
                scene.report(
                    Failure(site, "name", "ModuleNotFoundError", because, "certain", "literal")
                )
        elif site.name.isidentifier() and self._members.module_lacks(chain[-1], site.name):
            found, _ = self._absence.found_part(unit.index, site.level, site.module)
            if found and self._absence.is_own(unit.index, site.level, found):
                because = f"the module `{chain[-1].name}` has no `{site.name}`"
                scene.report(Failure(site, "name", "ImportError", because, "certain", "literal"))
