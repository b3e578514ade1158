"""The clustering of a dependency file, as Bunch's SIL and for the terminal."""

import textwrap

from msgspec import Struct

from reports.figures import counted
from reports.text import printable

_WIDTH = 100


class Cluster(Struct, frozen=True):
    name: str
    members: tuple[str, ...]
    cohesion: float


class Clustering(Struct, frozen=True, kw_only=True):
    format_version: int = 1
    method: str
    seed: int
    mq: float
    modules: int
    dependencies: int
    self_dependencies: int
    """Modules that depend on themselves, which TurboMQ does not count."""
    components: tuple[Cluster, ...]
    omnipresent: tuple[str, ...]


def as_sil(clustering: Clustering) -> str:
    return "".join(
        f"SS({cluster.name.replace(' ', '_')}.ss) = {', '.join(cluster.members)}\n"
        for cluster in clustering.components
    )


def as_text(clustering: Clustering) -> str:
    lines = [
        f"TurboMQ {clustering.mq:.4f} ({clustering.method}): "
        f"{counted(len(clustering.components), 'cluster')} of "
        f"{counted(clustering.modules, 'module')}, "
        f"with {counted(clustering.dependencies, 'dependency', 'dependencies')}"
    ]
    if clustering.self_dependencies:
        loops = counted(clustering.self_dependencies, "dependency", "dependencies")
        lines.append(f"Not counted: {loops} of a module on itself.")
    for cluster in clustering.components:
        size = counted(len(cluster.members), "module")
        lines += ["", f"{cluster.name}  ({size}, cohesion {cluster.cohesion:.2f})"]
        lines += _listed(cluster.members)
    if clustering.omnipresent:
        lines += ["", "Omnipresent modules:", *_listed(clustering.omnipresent)]
    return "".join(f"{printable(line)}\n" for line in lines)


def _listed(names: tuple[str, ...]) -> list[str]:
    text = ", ".join(names)
    lines = textwrap.wrap(text, _WIDTH - 2, break_long_words=False, break_on_hyphens=False)
    return [f"  {line}" for line in lines]
