"""Data as text that a page can hold: JSON, deflated, in Base64, which holds no markup."""

import base64
import zlib

import msgspec
from markupsafe import Markup

_LEVEL = 5  # nearly as small as the best level, in a third of its time


def packed(data: object) -> Markup:
    return Markup(base64.b64encode(zlib.compress(msgspec.json.encode(data), _LEVEL)).decode())
