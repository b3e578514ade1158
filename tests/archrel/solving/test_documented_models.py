"""The models in the manual, against their reliabilities by hand."""

import re
import tomllib
from pathlib import Path

from pytest import approx

from archrel.solving.api import solve

DOCS = Path(__file__).parents[3] / "docs"


def reliabilities(page):
    blocks = re.findall(r"```toml\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)
    return [solve(tomllib.loads(block)).reliability for block in blocks]


def test_the_models_of_the_file_format():
    chain, grammar, services = reliabilities("model-files.md")
    assert chain == approx(0.999 * (0.7 * 0.999 * 0.998 + 0.1) / (1 - 0.2 * 0.99))

    a, c = 0.999 * 0.3 * 0.999, 0.999 * 0.7 * 0.99 * 0.5 / (1 - 0.5 * 0.9999)
    assert grammar == approx((1 - (1 - 4 * a * c) ** 0.5) / (2 * a))

    def browse(pages):
        correct, stale = 1.0, 0.0
        for _ in range(pages):
            correct, stale = correct * 0.998, stale + correct * 0.002
            correct, stale = correct * 0.9999 + stale / 2, stale / 2
        return correct

    assert services == approx(0.9 * browse(3) + 0.1 * browse(50))


def test_the_tree_that_may_never_end():
    assert reliabilities("grammar-models.md") == approx([1 / 3])
