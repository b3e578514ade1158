"""setup.cfg, lists of requirements, and the metadata of an unpacked wheel."""

import configparser
import re

from archextract.sources.limits import UnreadableSource
from archextract.sources.packaging.declarations import Declarations, strings, table


def read_setup_cfg(text: str) -> Declarations:
    parser = configparser.ConfigParser(
        interpolation=None, strict=False, allow_no_value=True, delimiters=("=", ":")
    )
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    try:
        parser.read_string(text, "setup.cfg")
    except (configparser.Error, AttributeError) as error:  # the latter for a stray indent
        raise UnreadableSource(f"not valid INI: {str(error).splitlines()[0]}") from error
    sections = {name: dict(parser[name]) for name in parser.sections()}
    found = Declarations()
    metadata = {key.lower(): value for key, value in table(sections, "metadata").items()}
    found.add_name(next(strings(metadata.get("name")), "").strip("'\""))
    for line in strings(table(sections, "options").get("package_dir")):
        for mapping in line.split(","):
            package, _, folder = mapping.rpartition("=")
            found.add_package_folders({package.strip(): folder.strip()})
    found.add_requirements(table(sections, "options").get("install_requires"))
    found.add_roots(table(sections, "options.packages.find").get("where"))
    found.add_entry_groups(table(sections, "options.entry_points"))
    found.add_entry_groups(table(sections, "entry_points"))  # pbr's name for it
    return found


def read_requirements(text: str) -> Declarations:
    found = Declarations()
    found.add_requirements(text)
    return found


def read_entry_points(text: str) -> Declarations:
    found = Declarations()
    found.add_entry_groups(text)
    return found


def read_metadata(text: str) -> Declarations:
    found = Declarations()
    name = re.search(r"(?m)^Name:(.*)", text)
    found.add_name(name and name[1])
    found.add_roots(".")
    return found
