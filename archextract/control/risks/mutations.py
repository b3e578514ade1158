"""What is still known of a container once an item is taken out of it."""

import ast

from archextract.control.risks.keys import key
from archextract.control.risks.known import Known


def after_removal(known: Known, container: ast.expr, item: ast.expr | None, clears: bool) -> Known:
    if not (subject := key(container)):
        return known
    claims = {c: n for c, n in known.claims.items() if c[0] != "holds" or subject not in c[2]}
    claims.pop(("exactly", subject, ""), None)
    claims.pop(("has", subject, key(item)), None)
    length = claims.pop(("least", subject, ""), 0)
    if clears:
        claims = {c: n for c, n in claims.items() if c[:2] != ("has", subject)}
    elif length > 1:
        claims["least", subject, ""] = length - 1
    return Known(claims, known.maybe_none)
