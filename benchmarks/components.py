"""How large and how stable the default components are on real projects.

python -m benchmarks.components [RELEASE ...]
"""

import random
import sys
from collections import Counter
from collections.abc import Sequence
from statistics import mean

from msgspec.structs import replace

from archextract.components.dependencies import ModuleDependencies, module_dependencies
from archextract.components.names import bulk_of
from archextract.components.recover import Component, recover_components
from archextract.components.tree import MOST, FolderTree
from archextract.program import Program
from archextract.project import Module
from archrel.analysis.study import read_program, study_program
from archrel.settings.schema import Settings
from benchmarks.harness import release

# Each release with the one before it.
RELEASES = {
    "aiohttp-3.12.0": "aiohttp-3.11.18",
    "celery-5.5.0": "celery-5.4.0",
    "django-5.2": "django-5.1.15",
    "mypy-1.18.1": "mypy-1.17.1",
    "pip-25.3": "pip-25.2",
    "pygments-2.19.2": "pygments-2.18.0",
    "pylint-4.0.0": "pylint-3.3.9",
    "pytest-8.4.0": "pytest-8.3.5",
    "rich-14.2.0": "rich-14.1.0",
    "scrapy-2.13.0": "scrapy-2.12.0",
    "sphinx-8.2.0": "sphinx-8.1.3",
}
TRIALS = 50
MOVED, FAILURE_GAP = 0.05, 0.05

Homes = dict[str, str]
"""The name of each module's component, by the module's path."""


def homes(modules: Sequence[Module], dependencies: ModuleDependencies) -> Homes:
    groups = FolderTree(modules, dependencies).top_level(range(len(modules)), MOST)
    return {modules[index].path: group.name for group in groups for index in group.modules}


def moved(before: Homes, after: Homes) -> float:
    """The share of the common modules that were moved, or whose component was renamed."""
    return mean(before[path] != after[path] for path in before.keys() & after.keys())


def with_new_module(
    program: Program, dependencies: ModuleDependencies, rng: random.Random, clients: int
) -> Homes:
    """A module that calls three others; half the time it is as large as the project's largest."""
    modules = program.project.modules
    beside = rng.choice([module for module in modules if not module.is_package])
    new = replace(
        beside,
        name=f"{beside.name}_new",
        import_name=f"{beside.import_name}_new",
        path=beside.path.removesuffix(".py") + "_new.py",
        facts=rng.choice([beside, max(modules, key=bulk_of)]).facts,
    )
    call, added = program.calls[0], len(modules)
    calls = {(added, other): [call] * 2 for other in rng.sample(range(added), 3)}
    calls |= {(client, added): [call] * 2 for client in rng.sample(range(added), clients)}
    every = [*modules, new]
    order = sorted(range(added + 1), key=lambda index: every[index].path)
    grown = ModuleDependencies(added + 1, dependencies.calls | calls)
    return homes([every[index] for index in order], grown.among(order))


def without_module(program: Program, dependencies: ModuleDependencies, gone: int) -> Homes:
    """The project before one of its real modules was added."""
    kept = [index for index in range(dependencies.size) if index != gone]
    return homes([program.project.modules[index] for index in kept], dependencies.among(kept))


def additions(program: Program) -> list[list[float]]:
    """The shares moved by a new module, by one that another imports, and by the project's own."""
    rng, dependencies = random.Random(0), module_dependencies(program)
    now = homes(program.project.modules, dependencies)
    trials = [
        [with_new_module(program, dependencies, rng, clients) for _ in range(TRIALS)]
        for clients in (0, 1)
    ]
    chosen = rng.sample(range(dependencies.size), min(TRIALS, dependencies.size))
    trials.append([without_module(program, dependencies, gone) for gone in chosen])
    return [[moved(now, other) for other in kind] for kind in trials]


def failure(program: Program, components: Sequence[Component]) -> float:
    return 1 - study_program(program, components, Settings()).analysis.system.reliability


def summary(shares: Sequence[float]) -> str:
    over = sum(share > MOVED for share in shares)
    return f"mean {mean(shares):.1%}, worst {max(shares):.1%}, {over} of {len(shares)} over 5%"


def measure(name: str) -> bool:
    program = read_program(release(name), Settings())
    now = homes(program.project.modules, module_dependencies(program))
    sizes = Counter(now.values())
    largest = max(sizes.values()) / len(now)
    default, packages = recover_components(program), recover_components(program, "packages")
    gap = abs(failure(program, default) / failure(program, packages) - 1)
    new, imported, real = additions(program)
    print(f"{name}: {len(now)} modules, {len(sizes)} components, the largest {largest:.0%}")
    print(f"  failure probability {gap:.2%} from that by packages")
    print(f"  moved by a new module: {summary(new)}")
    print(f"  moved by a new module that another imports: {summary(imported)}")
    print(f"  moved by one of its own modules: {summary(real)}")
    between = 0.0
    if name in RELEASES:
        earlier = read_program(release(RELEASES[name]), Settings())
        before = homes(earlier.project.modules, module_dependencies(earlier))
        between = moved(before, now)
        print(f"  moved since {RELEASES[name]}: {between:.1%}")
    return between <= MOVED and gap <= FAILURE_GAP and max(new) <= MOVED


if __name__ == "__main__":
    met = [measure(name) for name in sys.argv[1:] or RELEASES]
    print(f"{sum(met)} of {len(met)} projects meet all three targets")
    sys.exit(not all(met))
