"""A module's text, read again for the reports that quote it."""

import hashlib

from archextract.project import Module, Project
from archextract.sources.decoding import decode_source, read_source
from archextract.sources.limits import UnreadableSource


class SourceUnavailableError(Exception):
    """Its message is a sentence for the reader."""


def source_of(project: Project, module: Module) -> str:
    try:
        content = read_source(project.folder / module.path)
    except UnreadableSource as error:
        raise SourceUnavailableError(f"The source could not be read again ({error}).") from error
    if hashlib.sha256(content).hexdigest() != module.facts.digest:
        raise SourceUnavailableError(
            "The file changed during the analysis, so its source is not shown."
        )
    return decode_source(content).encode(errors="replace").decode()
