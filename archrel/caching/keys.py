"""Digests of all that a result depends on. Equal digests mean equal results."""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from msgspec import to_builtins
from msgspec.structs import replace

from archextract.project import Project
from archrel.settings.schema import Settings

_HOME = Path(__file__).parents[2]
_PACKAGES = ("archextract", "archrel", "reliability", "reports")

_SHAPE_NO_RESULT = ("jobs", "cache", "fail_under")
_SHAPE_NO_PROGRAM = (
    *("exclude", "components", "fixed_components", "set_aside_omnipresent", "model", "target"),
    *("history", "coverage", "trace", "failures", "failure_statuses", "measured", "observed"),
    *("calibrate", "reliability", "layers", "diff"),
)
"""A setting in neither list is part of every key."""


def digest_of(*parts: object) -> str:
    """For values whose `repr` tells all about them."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


@cache
def installation() -> str:
    """The interpreter, archrel's code, tables and templates, and the versions of all packages."""
    digest = hashlib.sha256(ascii((sys.version, sys.platform, _distributions())).encode())
    for package in _PACKAGES:
        for folder, below, names in os.walk(_HOME / package):
            below[:] = sorted(name for name in below if name != "__pycache__")
            for name in sorted(names):
                content = Path(folder, name).read_bytes()
                digest.update(f"{name!a} {len(content)} ".encode() + content)
    return digest.hexdigest()


def _distributions() -> list[str]:
    """The folders of their metadata are named after their versions."""
    names: list[str] = []
    for folder in sys.path:
        with suppress(OSError):
            names += sorted(n for n in os.listdir(folder) if n.endswith("-info"))  # noqa: PTH208
    return names


def program_key(outline: Project, settings: Settings) -> str:
    """A file stands for its digest. The folder is no part of it, so a copy finds the entry too."""
    modules = tuple(
        replace(module, facts=replace(module.facts, imports=(), mentions=(), defined=()))
        for module in outline.modules
    )
    described = to_builtins(replace(outline, modules=modules), order="sorted", enc_hook=_nothing)
    return digest_of(described, _without(_SHAPE_NO_RESULT, for_program(settings)))


def settings_key(settings: Settings) -> str:
    return digest_of(_without(_SHAPE_NO_RESULT, settings))


def evidence_key(evidence: object) -> str:
    """Of what was made of the evidence, which covers its files, git and the disk around them."""
    return hashlib.sha256(pickle.dumps(evidence)).hexdigest()  # only hashed, never loaded


def for_program(settings: Settings) -> Settings:
    """Linking and assessing get these, so that they cannot depend on what their key leaves out."""
    return _without(_SHAPE_NO_PROGRAM, settings)


def _without(names: tuple[str, ...], settings: Settings) -> Settings:
    defaults = Settings()
    return replace(settings, **{name: getattr(defaults, name) for name in names})


def _nothing(folder: Path) -> None:
    return None
