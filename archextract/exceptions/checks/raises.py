"""The classes that each `raise` and `assert` starts."""

from archextract.exceptions.checks.scene import Failure, Scene
from archextract.exceptions.classes import ExceptionClasses
from archextract.facts import NOWHERE
from archextract.ir import operations as op
from archextract.ir.queries import called, made_from, root


def check_raise(scene: Scene, classes: ExceptionClasses, site: op.Raise) -> None:
    if site.is_assert and _names_platform(scene, site):
        return
    name, receiver, _ = called(scene.code, site.exception)
    raised = receiver if name == "with_traceback" else site.exception
    # What was caught here goes on from where it began, as its handler says.
    origins = [
        v for v in made_from(scene.code, raised) if type(scene.file.operations[v]) is not op.Caught
    ]
    found = {
        name
        for each in origins
        if each > op.NONE
        for name in classes.raised(scene.file, each) or ["Exception"]
    }
    because = "the assertion may not hold" if site.is_assert else "it is raised here"
    is_abstract = scene.code.signatures[site.function].abstract
    for exception in sorted(found):
        failure = Failure(
            site, "raised", exception, because, "possible", "literal", None, "raise", is_abstract
        )
        is_group = "BaseExceptionGroup" in classes.lineages.get(exception, ())
        for member in (is_group and _members(scene, classes, raised)) or [""]:
            scene.report(failure._replace(member=member))


def _names_platform(scene: Scene, site: op.Raise) -> bool:
    """`assert sys.platform == ...` tells type checkers where a module is imported."""
    control = scene.file.functions[site.function].control
    entry = control.blocks[site.block].entry
    test = root(scene.code, control.edges[entry].test) if entry != NOWHERE else None
    subject = root(scene.code, test.left) if type(test) is op.Compare else None
    return type(subject) is op.Attribute and subject.name == "platform" and not site.function


def _members(scene: Scene, classes: ExceptionClasses, group: int) -> list[str]:
    given = called(scene.code, group).arguments[1:2]
    items = [item for each in given for item in getattr(root(scene.code, each), "items", ())]
    return sorted({name for item in items for name in classes.raised(scene.file, item)})
