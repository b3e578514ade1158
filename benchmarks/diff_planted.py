"""Plants changes in real releases: risky ones must be found on their line, harmless ones not.

python -m benchmarks.diff_planted
"""

import ast
import re
import shutil
import tempfile
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from archrel.diff.compare import compare
from archrel.settings.schema import Settings
from benchmarks.harness import release

REQUESTS, MARKDOWN = "requests-2.32.5", "markdown-3.11.4"
HERE = "  # here"
# The ends of the planted dependencies, which must not hang on how the modules are clustered.
_ENDS = ("requests.cookies", "requests.utils", "markdown.extensions.toc", "markdown.htmlparser")
_COMPONENTS = {module: (module,) for module in _ENDS}


class Plant(NamedTuple):
    name: str
    rule: str
    release: str
    path: str
    old: str
    new: str
    """The line that ends with HERE is where the finding belongs."""


def _in_request(name: str, rule: str, code: str) -> Plant:
    anchor = "        # Send the request.\n        send_kwargs"
    new = textwrap.indent(code, " " * 8) + "\n" + anchor
    return Plant(name, rule, REQUESTS, "requests/sessions.py", anchor, new)


def _in_convert(name: str, rule: str, code: str) -> Plant:
    anchor = "        # Parse the high-level elements.\n"
    new = textwrap.indent(code, " " * 8) + "\n" + anchor
    return Plant(name, rule, MARKDOWN, "markdown/core.py", anchor, new)


def _sixty(table: str) -> str:
    lines = [f"x{i} = {table}['k{i}'] / self.n{i}" for i in range(30)]
    return "\n".join([lines[0] + HERE, *lines[1:]])


RISKY = (
    _in_request("key lookup", "risky-operation", f"tag = headers['X-Tag']{HERE}"),
    _in_request("division", "risky-operation", f"timeout = 30 / self.max_redirects{HERE}"),
    _in_request("conversion", "risky-operation", f"timeout = float(timeout){HERE}"),
    _in_request("unpacking", "risky-operation", f"host, port = url.split(':'){HERE}"),
    _in_convert("index", "risky-operation", f"title = source.split()[1]{HERE}"),
    _in_convert("None", "risky-operation", f"import re\nn = re.match('#+', source).end(){HERE}"),
    _in_convert("I/O", "risky-operation", f"footer = open('footer.md').read(){HERE}"),
    _in_convert("next()", "risky-operation", f"first = next(iter(self.references)){HERE}"),
    Plant(
        *("lookup on import", "risky-operation", REQUESTS, "requests/hooks.py"),
        'HOOKS = ["response"]',
        f'import os\nHOOKS = [os.environ["HOOK"]]{HERE}',
    ),
    Plant(
        *("guard removed", "risky-operation", REQUESTS, "requests/utils.py"),
        '    if "charset" in params:\n        return params["charset"]',
        f'    if content_type:\n        charset = params["charset"]{HERE}\n        return charset',
    ),
    Plant(
        *("handler removed", "removed-handler", REQUESTS, "requests/utils.py"),
        "    try:\n        auth = (unquote(parsed.username), unquote(parsed.password))\n"
        '    except (AttributeError, TypeError):\n        auth = ("", "")\n',
        f"    auth = (unquote(parsed.username), unquote(parsed.password)){HERE}\n",
    ),
    _in_request(
        "old code reached",
        "reachable-code",
        f"from .cookies import morsel_to_cookie\nmorsel_to_cookie(cookies){HERE}",
    ),
    Plant(
        *("new cycle", "new-cycle", REQUESTS, "requests/cookies.py"),
        "    r = MockRequest(request)\n",
        f"    from .utils import requote_uri{HERE}\n    requote_uri(request.url)\n"
        "    r = MockRequest(request)\n",
    ),
    Plant(
        *("new dependency", "new-dependency", MARKDOWN, "markdown/extensions/toc.py"),
        "def unescape(text: str) -> str:\n",
        "def unescape(text: str) -> str:\n"
        f"    from ..htmlparser import HTMLExtractor{HERE}\n    HTMLExtractor(None)\n",
    ),
    _in_convert("syntax error", "unreadable-file", f"root = = 1{HERE}"),
    _in_request("sixty operations in requests", "failure-rise", _sixty("settings")),
    _in_convert("sixty operations in Markdown", "failure-rise", _sixty("self.references")),
)


class _WithoutAnnotations(ast.NodeTransformer):
    def visit_arg(self, node: ast.arg) -> ast.arg:
        return ast.arg(node.arg)


def _each_file(change: Callable[[str], str]) -> Callable[[Path], None]:
    def apply(folder: Path) -> None:
        for file in folder.rglob("*.py"):
            file.write_text(change(file.read_text(encoding="utf-8")), encoding="utf-8")

    return apply


def _private_functions_renamed(folder: Path) -> None:
    text = "".join(file.read_text(encoding="utf-8") for file in folder.rglob("*.py"))
    names = "|".join(set(re.findall(r"def (_[a-z]\w+)", text)))
    _each_file(lambda source: re.sub(rf"\b({names})\b", r"\1_x", source))(folder)


def _moved_to_src(folder: Path) -> None:
    packages = [init.parent for init in folder.glob("*/__init__.py")]
    (folder / "src").mkdir()
    for package in packages:
        package.rename(folder / "src" / package.name)


_PADDING = "".join(f"\ndef pad{i}(x):\n    return x\n" for i in range(20))
HARMLESS = {
    "reformatted": _each_file(lambda text: ast.unparse(ast.parse(text))),
    "annotations stripped": _each_file(
        lambda text: ast.unparse(_WithoutAnnotations().visit(ast.parse(text)))
    ),
    "private functions renamed": _private_functions_renamed,
    "moved to src/": _moved_to_src,
    "trivial functions in every file": _each_file(lambda text: text + _PADDING),
}


def found_on_its_line(plant: Plant, copy: Path) -> bool:
    file = copy / plant.path
    text = file.read_text(encoding="utf-8")
    assert text.count(plant.old) == 1, plant.name
    text = text.replace(plant.old, plant.new)
    file.write_text(text, encoding="utf-8")
    line = text[: text.index(HERE + "\n")].count("\n") + 1
    settings = Settings(fixed_components=_COMPONENTS)
    diff = compare(str(release(plant.release)), str(copy), copy, lambda _: settings)
    found = {(finding.rule, finding.path, finding.line) for finding in diff.findings}
    hit = (plant.rule, plant.path, line) in found
    print(f"{'found' if hit else 'MISSED'} {plant.name} ({diff.verdict})", *(() if hit else found))
    return hit


def is_quiet(name: str, original: Path, copy: Path) -> bool:
    """In both directions."""
    HARMLESS[name](copy)
    diffs = [compare(str(a), str(b), copy) for a, b in ((original, copy), (copy, original))]
    alarms = [finding.message for diff in diffs for finding in diff.findings]
    change = diffs[0].change / diffs[0].base.failure
    print(f"{'ALARM' if alarms else 'quiet'} {original.name} {name} ({change:+.2%})", *alarms[:3])
    return not alarms


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:

        def copy_of(name: str) -> Path:
            return shutil.copytree(release(name), Path(tempfile.mkdtemp(dir=scratch), name))

        hits = [found_on_its_line(plant, copy_of(plant.release)) for plant in RISKY]
        quiet = [
            is_quiet(h, release(r), copy_of(r)) for r in (REQUESTS, MARKDOWN) for h in HARMLESS
        ]
    print(f"{sum(hits)} of {len(hits)} found on their line; {sum(quiet)} of {len(quiet)} quiet")
    raise SystemExit(not all(hits + quiet))


if __name__ == "__main__":
    main()
