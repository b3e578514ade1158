"""Checks the table's rows for other packages against those packages, which must be installed.

    pip install -r benchmarks/library/requirements.txt
    python -m benchmarks.library.packages

Names must exist, aliases must be the same object, exceptions must have exactly the ancestors that
the table gives among those that it knows, and keywords must be in the function's signature. Then
calls are made to fail, on a closed local port and a database in memory, and what they raise must
be in their rows. Exits 1 on any difference.
"""

import inspect
import pkgutil
import socket
import sys
from collections.abc import Iterator
from pathlib import Path

from archextract.library.conditions import parse_condition
from archextract.library.outside import Library
from archextract.library.rows import Behaviour
from archextract.library.table import PACKAGES_BY_FILE, shipped
from benchmarks.library import failing

library = Library()


def real(name: str) -> object:
    """A model stands for `Model`, since each has its own manager and exceptions."""
    return pkgutil.resolve_name(
        name.replace("django.db.models.Model.", "django.contrib.auth.models.Group.")
    )


def name_faults(name: str, row: Behaviour) -> Iterator[str]:
    try:
        function = real(name)
    except (ImportError, AttributeError):
        owner, _, member = name.rpartition(".")
        is_made_at_run_time = library.behaviour(f"{owner}.__getattr__") is not None
        if not is_made_at_run_time and not (row.holds and is_set_on_instances(real(owner), member)):
            yield f"{name} does not exist"
        return
    keywords = [each.keyword for each in (*row.raises, *row.calls)]
    keywords += [parse_condition(c).keyword for r in row.raises for c in r.unless + r.only_with]
    keywords += [parse_condition(each).keyword for each in row.sets_timeout]
    keywords.append(row.service.timeout if row.service else "")
    if keywords := [each for each in keywords if each.isidentifier()]:
        parameters = inspect.signature(function).parameters
        if all(each.kind is not each.VAR_KEYWORD for each in parameters.values()):
            yield from (f"{name} has no keyword {k}" for k in keywords if k not in parameters)


def is_set_on_instances(cls: type, member: str) -> bool:
    files = {inspect.getmodule(each).__file__ for each in cls.__mro__[:-1]}
    files.update(f.__code__.co_filename for f in vars(cls).values() if inspect.isfunction(f))
    sources = "".join(Path(file).read_text("utf-8") for file in files)
    by_others = member in ("session", "GET", "POST")  # middleware, and DRF's proxy
    return by_others or f"self.{member}" in sources or f"    {member}:" in sources


def table_faults() -> Iterator[str]:
    section = shipped(*PACKAGES_BY_FILE)
    for name, row in section.functions.items():
        yield from name_faults(name, row)
    for name, target in section.aliases.items():
        if not inspect.ismodule(real(name)) and real(name) is not real(target):
            yield f"{name} is not {target}"
    listed = {each for name in section.classes for each in library.ancestors(name)}
    classes = {name: real(name) for name in listed if not name.startswith("typing.")}
    for name in section.classes:
        claimed = classes.keys() & library.ancestors(name)
        true = {other for other, cls in classes.items() if cls in classes[name].__mro__}
        missed = true - claimed if issubclass(classes[name], BaseException) else set()
        yield from (f"{name} is no {other}" for other in claimed - true)
        yield from (f"{name} is also {other}" for other in missed)
    print(f"{len(section.functions)} functions, {len(section.classes)} classes")


def call_faults(port: int) -> Iterator[str]:
    calls = failing.calls(port)
    for name, call in calls.items():
        listed = tuple(real(each.exception) for each in library.behaviour(name).raises)
        try:
            call()
            yield f"{name} did not fail"
        except Exception as error:
            if not isinstance(error, listed):
                yield f"{name} raised {error!r}"
    rows = {row for row in shipped(*PACKAGES_BY_FILE).functions.values() if row.raises}
    untried = rows - set(map(library.behaviour, calls))
    print(f"{len(calls)} calls made to fail, for {len(rows - untried)} of {len(rows)} rows")
    print(*sorted(f"  not tried: {row.names[0]}" for row in untried), sep="\n")


def main() -> bool:
    with socket.socket() as closed:  # bound but not listening, so the port is ours and refuses
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        failing.set_up_django(port)
        faults = [*table_faults(), *call_faults(port)]
    print(*faults, f"{len(faults)} differences", sep="\n")
    return not faults


if __name__ == "__main__":
    sys.exit(not main())
