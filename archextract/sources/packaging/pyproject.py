"""pyproject.toml, in its standard form and in those of the common build tools."""

import posixpath
from itertools import takewhile
from typing import Any

import tomli

from archextract.sources.limits import UnreadableSource
from archextract.sources.packaging.declarations import Declarations, strings, table


def read_pyproject(text: str) -> Declarations:
    try:
        document = tomli.loads(text)
    except (ValueError, RecursionError) as error:
        raise UnreadableSource(f"not valid TOML: {error}") from error
    found = Declarations()
    project, tools = table(document, "project"), table(document, "tool")
    found.add_name(project.get("name"))
    found.add_entries("console_scripts", project.get("scripts"))
    found.add_entries("gui_scripts", project.get("gui-scripts"))
    found.add_entry_groups(project.get("entry-points"))
    found.add_requirements(project.get("dependencies"))
    for extra in table(project, "optional-dependencies").values():
        found.add_requirements(extra)
    _add_poetry(found, table(tools, "poetry"))
    _add_flit(found, table(tools, "flit"))
    _add_hatch(found, table(tools, "hatch", "build"))
    _add_hatch(found, table(tools, "hatch", "build", "targets", "wheel"))
    found.add_package_folders(table(tools, "setuptools", "package-dir"))
    found.add_roots(table(tools, "setuptools", "packages", "find").get("where"))
    found.add_roots(table(tools, "pdm", "build").get("package-dir"))
    found.add_roots(table(tools, "maturin").get("python-source"))
    found.add_roots(table(tools, "uv", "build-backend").get("module-root"))
    return found


def _add_poetry(found: Declarations, poetry: dict[str, Any]) -> None:
    found.add_name(poetry.get("name"))
    for name, script in table(poetry, "scripts").items():
        details = table(script)
        if details.get("type") != "file":
            target = details.get("callable") or details.get("reference") or script
            found.add_entries("console_scripts", {name: target})
    found.add_entry_groups(poetry.get("plugins"))
    found.add_requirements(list(table(poetry, "dependencies")))
    packages = poetry.get("packages")
    for package in packages if isinstance(packages, list) else []:
        _add_poetry_package(found, table(package))


def _add_poetry_package(found: Declarations, package: dict[str, Any]) -> None:
    """`to` puts what is included into a package that the tree does not have."""
    source, include, target = (
        next(strings(package.get(key)), "") for key in ("from", "include", "to")
    )
    if not target:
        found.add_roots(source)
        return
    folders = list(takewhile(str.isidentifier, include.split("/")))
    name = ".".join([*target.strip("/").split("/"), *folders])
    found.add_package_folders({name: posixpath.join(source, *folders)})


def _add_flit(found: Declarations, flit: dict[str, Any]) -> None:
    found.add_name(table(flit, "metadata").get("module"))
    found.add_entries("console_scripts", flit.get("scripts"))
    found.add_entry_groups(flit.get("entrypoints"))


def _add_hatch(found: Declarations, build: dict[str, Any]) -> None:
    found.add_roots([posixpath.dirname(p.rstrip("/")) for p in strings(build.get("packages"))])
    found.add_roots(build.get("sources"))
    for folder, shipped_as in table(build, "sources").items():
        if isinstance(shipped_as, str):
            found.add_package_folders({shipped_as.strip("/").replace("/", "."): folder})
