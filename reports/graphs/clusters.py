"""The clustering of a dependency file, as JSON, as Bunch's SIL and for the terminal."""

import textwrap

import msgspec
from msgspec import Struct

from reports.graphs.layout import printable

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


def as_json(clustering: Clustering) -> bytes:
    return msgspec.json.format(msgspec.json.encode(clustering)) + b"\n"


def as_sil(clustering: Clustering) -> str:
    return "".join(
        f"SS({cluster.name.replace(' ', '_')}.ss) = {', '.join(cluster.members)}\n"
        for cluster in clustering.components
    )


def as_text(clustering: Clustering) -> str:
    lines = [
        f"TurboMQ {clustering.mq:.4f} ({clustering.method}): "
        f"{_count(len(clustering.components), 'cluster')} of "
        f"{_count(clustering.modules, 'module')}, "
        f"with {_count(clustering.dependencies, 'dependency', 'dependencies')}"
    ]
    if clustering.self_dependencies:
        loops = _count(clustering.self_dependencies, "dependency", "dependencies")
        lines.append(f"Not counted: {loops} of a module on itself.")
    for cluster in clustering.components:
        size = _count(len(cluster.members), "module")
        lines += ["", f"{cluster.name}  ({size}, cohesion {cluster.cohesion:.2f})"]
        lines += _listed(cluster.members)
    if clustering.omnipresent:
        lines += ["", "Omnipresent modules:", *_listed(clustering.omnipresent)]
    return printable("\n".join(lines)) + "\n"


def _count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _listed(names: tuple[str, ...]) -> list[str]:
    text = ", ".join(names)
    lines = textwrap.wrap(text, _WIDTH - 2, break_long_words=False, break_on_hyphens=False)
    return [f"  {line}" for line in lines]
