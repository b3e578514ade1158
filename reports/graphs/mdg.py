"""A diagram as one of Bunch's dependency files."""

import re
from urllib.parse import quote

from reports.graphs.diagram import Diagram

# MDG has no quoting, so what would split a line or start a comment is percent-encoded.
_UNSAFE = re.compile(r"[\s%,;\x00-\x1f\x7f\u200b\ufeff]|^[#/]")


def as_mdg(diagram: Diagram) -> str:
    names = [_UNSAFE.sub(lambda found: quote(found[0], safe=""), node.id) for node in diagram.nodes]
    linked = {end for link in diagram.links for end in (link.source, link.target)}
    lines = [f"{names[link.source]} {names[link.target]} {link.weight}" for link in diagram.links]
    lines += [name for index, name in enumerate(names) if index not in linked]
    return "".join(f"{line}\n" for line in lines)
