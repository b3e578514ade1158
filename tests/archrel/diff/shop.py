"""A small library to change, and ways to change it."""

import json
import textwrap

_FILES = {
    "shop/__init__.py": """
        from shop.orders import checkout, quote

        __all__ = ["checkout", "quote"]
    """,
    "shop/orders.py": """
        from shop._prices import discount, price


        def checkout(order, table):
            total = quote(order, table)
            try:
                total -= discount(order)
            except KeyError:
                total -= 0
            return total


        def quote(order, table):
            total = 0
            for item in order["items"]:
                total += price(item, table)
            return total
    """,
    "shop/_prices.py": """
        def price(item, table):
            unit = table[item.name]
            return unit * item.count / item.pack


        def discount(order):
            return order["coupon"]["amount"]
    """,
    "shop/_legacy.py": """
        def convert(row, rates):
            return int(row["amount"]) / rates[row["currency"]]
    """,
}
SHOP = {path: textwrap.dedent(text).lstrip() for path, text in _FILES.items()}
ORDERS, PRICES = "shop/orders.py", "shop/_prices.py"


def edited(path, old, new, files=SHOP):
    assert old in files[path]
    return files | {path: files[path].replace(old, new)}


def appended(path, text, files=SHOP):
    return files | {path: files.get(path, "") + "\n\n" + textwrap.dedent(text)}


def below(folder, files):
    return {f"{folder}/{path}": text for path, text in files.items()}


def without(path, files=SHOP):
    return {name: text for name, text in files.items() if name != path}


def in_quote(lines, files=SHOP):
    """With these lines at the start of the main path."""
    block = textwrap.indent(lines.rstrip("\n"), "    ")
    return edited(ORDERS, "    total = 0\n", f"    total = 0\n{block}\n", files)


SIXTY = "".join(f"total += table['k{i}'] / order.n{i}\n" for i in range(30))
RISKY = in_quote(SIXTY)


def sixty_in(name):
    body = textwrap.indent(f"total = 0\n{SIXTY}return total\n", "    ")
    return f"def {name}(order, table):\n{body}"


def renamed(old, new, files=SHOP):
    return {path.replace(old, new): text.replace(old, new) for path, text in files.items()}


def line_of(files, path, text):
    return next(i for i, line in enumerate(files[path].split("\n"), 1) if text in line)


def places(result, rule):
    return [(f["path"], f["line"]) for f in result["findings"] if f["rule"] == rule]


def rules(result):
    return {finding["rule"] for finding in result["findings"]}


def result_of(done):
    assert done.exit_code in (0, 1), done.stderr
    result = json.loads(done.stdout)
    assert done.exit_code == (result["verdict"] == "fail")
    return result
