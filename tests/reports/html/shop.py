"""A small project and its report, for the tests of the pages."""

import textwrap

from archrel.analysis.study import study_project
from archrel.settings.schema import Settings
from reports.html.analysis import analysis_page

SHOP = {
    "main.py": """
        import sys

        from orders import pricing
        from stock import shelf


        def main(arguments):
            if len(arguments) > 1:
                try:
                    shelf.restock(arguments)
                except Exception:
                    pass
            return pricing.unit_price({}, arguments)


        if __name__ == "__main__":
            main(sys.argv)
    """,
    "orders/__init__.py": "",
    "orders/pricing.py": '''
        from orders import tax
        from stock import shelf


        def unit_price(order, item):
            """Splits the confidential total."""
            price = len("größe😀") + order["secret_total"] / shelf.count(item)
            if price > 100:
                price = tax.added(price)
            return price


        def forgotten(a):
            return a
    ''',
    "orders/tax.py": """
        def added(price):
            return price * 1.2
    """,
    "stock/__init__.py": "",
    "stock/shelf.py": """
        def count(item):
            total = 0
            for part in item:
                total += int(part)
            return total


        def restock(items):
            from orders import tax

            return tax.added(count(items))
    """,
    "broken.py": "def (:\n",
}

UNIT_PRICE = "#function/orders/pricing.py:unit_price"


def study_of(folder, files=SHOP, **settings):
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return study_project(folder, Settings(**{"components": "packages", "jobs": 1} | settings))


def write_report(study, include_source=True):
    path = study.program.project.folder / "report.html"
    path.write_text(analysis_page(study, include_source), encoding="utf-8")
    return path


def drawn(page):
    page.wait_for_selector("main:not([aria-busy])")
    return page


def visit(page, address):
    """Follows an address, and waits until its view stands."""
    page.evaluate(
        """address => new Promise(done => {
            if (location.hash === address) return done();
            addEventListener("hashchange", () => done(), { once: true });
            location.hash = address;
        })""",
        address,
    )
    return drawn(page)


def every_view(page):
    """Follows every link to another view. Yields each address while its view is shown."""
    addresses = ["#overview"]
    for address in addresses:
        visit(page, address)
        yield address
        links = page.eval_on_selector_all("a[href]", "all => all.map(a => a.getAttribute('href'))")
        found = dict.fromkeys(link.partition("?line=")[0] for link in links)
        addresses += [link for link in found if link not in (*addresses, "#", "#content")]
