"""What a module's place in the tree says of its part in the product."""

from archextract.project import Module

_AT_ANY_DEPTH = frozenset(
    {"demos", "example", "examples", "samples", "third_party", "vendor", "vendored"}
    | {"_vendor", "_vendored"}
)
_OF_LOOSE_SCRIPTS = frozenset(
    {"bench", "benchmarks", "demo", "doc", "docs", "scripts", "tools"}
    | {"ci", "dev", "devel", "devtools", "fabfile"}
)
"""Deep inside a package, these names are often the product's own."""
_OF_PLUGINS = frozenset({"addons", "contrib", "ext", "extensions", "extras"})
_GENERATED = ("_pb2.py", "_pb2_grpc.py")


def is_beside_product(module: Module) -> bool:
    """An example, a maintainer's tool, a migration, or code that was copied in or generated."""
    folders = module.path.split("/")[:-1]
    return (
        not _AT_ANY_DEPTH.isdisjoint(folders)
        or not _OF_LOOSE_SCRIPTS.isdisjoint(folders if module.is_loose else folders[:1])
        or module.path.endswith(_GENERATED)
        or is_migration(module)
    )


def is_in_plugin_folder(module: Module) -> bool:
    folders = module.path.split("/")[:-1]
    return any(name in _OF_PLUGINS or name.endswith(("plug", "plugins")) for name in folders)


def is_migration(module: Module) -> bool:
    """One of Django's numbered files, or Alembic's revisions and the script that runs them."""
    *_, outer, folder, name = f"//{module.path}".split("/")
    if folder == "versions":
        return outer in ("migrations", "alembic")
    return folder in ("migrations", "alembic") and (name[0].isdigit() or name == "env.py")
