"""The classes that each `raise` and `assert` starts."""

from archextract.exceptions.checks.scene import Failure, Scene
from archextract.exceptions.classes import ExceptionClasses
from archextract.ir import operations as op
from archextract.ir.queries import called, made_from


def check_raise(scene: Scene, classes: ExceptionClasses, site: op.Raise) -> None:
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
    for exception in sorted(found):
        because = "the assertion may not hold" if site.is_assert else "it is raised here"
        scene.report(Failure(site, "raised", exception, because, begins="raise", origin="literal"))
