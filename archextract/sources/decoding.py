"""Source bytes to text, for files as editors save them and not only as Python accepts them."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from archextract.sources.limits import UnreadableSource, is_notebook, read_limited
from archextract.sources.notebooks.script import notebook_script

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODING_LINE = re.compile(
    rb"(?:[ \t\f]*(?:#[^\r\n]*)?(?:\r\n?|\n))??[ \t\f]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)"
)
_ASCII = bytes(range(32, 127)).replace(b"\\", b"").replace(b"~", b"") + rb"\u0041"
_JSON_OBJECT = re.compile(r"\s*\{")
_END_OF_FILE = "\x1a"  # DOS editors write it


def read_source(file: Path) -> bytes:
    """The bytes that a module's facts and digest come from. Raises UnreadableSource."""
    content = read_limited(file)
    if not is_notebook(file.name):
        return content
    # The mark overrules a coding line in the first cell.
    return notebook_script(_text(content)).encode("utf-8-sig")


def decode_source(content: bytes) -> str:
    """The text of any bytes, with `\\n` line ends. For a notebook, the script of its code.

    Split it with `split("\\n")`: `splitlines` also breaks at form feeds, which Python does not.
    """
    text = _text(content)
    if _JSON_OBJECT.match(text) and '"cells"' in text:
        with suppress(UnreadableSource):
            return notebook_script(text)
    return text


def _text(content: bytes) -> str:
    text = _decode(content).lstrip("\ufeff").rstrip(_END_OF_FILE)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(content: bytes) -> str:
    marked = _marked_encoding(content)
    if marked:
        return content.decode(marked, "replace")
    # Outside strings and comments code is nearly always ASCII, so a wrong code page costs no fact.
    for encoding in (*_declared_encoding(content), "utf-8", "cp1252"):
        try:
            return content.decode(encoding)
        except UnicodeError:
            continue
    return content.decode("latin-1")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Source starts with ASCII, so the places of the zero bytes give a wide encoding away.
    match [byte == 0 for byte in content[:4]]:
        case [False, True, True, True]:
            return "utf-32-le"
        case [True, True, True, False]:
            return "utf-32-be"
        case [False, True, False, _]:
            return "utf-16-le"
        case [True, False, _, False]:
            return "utf-16-be"
    return None


def _declared_encoding(content: bytes) -> list[str]:
    """What a coding line names, if that reads ASCII as ASCII, as the line itself was read."""
    found = _CODING_LINE.match(content, 0, 2000)
    if not found:
        return []
    encoding = re.sub(r"-(unix|dos|mac)$", "", found[1].decode())  # Emacs adds these
    try:
        return [encoding] if _ASCII.decode(encoding) == _ASCII.decode() else []
    except (LookupError, ValueError):
        return []
