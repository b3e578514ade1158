"""The scripts' algorithms, run in the browser against Python's answers."""

import io
import itertools
import keyword
import random
import tokenize

import pytest

from reliability.chain.read import read_chain
from reliability.chain.solve import solve_chain
from reports.figures import number_text, odds_text, percent_text, reliability_text
from reports.html.assets import TEMPLATES, joined_script

pytest_plugins = ["tests.browser"]


@pytest.fixture(scope="module")
def evaluate(browser):
    page = browser.new_page()
    return lambda script, body, given: page.evaluate(
        f"(given) => {{ {joined_script(script)}\n{body} }}", given
    )


def test_no_asset_can_end_the_element_that_holds_it():
    assets = [*TEMPLATES.rglob("*.js"), *TEMPLATES.rglob("*.css")]
    assert assets
    for asset in assets:
        text = asset.read_text(encoding="utf-8").lower()
        assert not any(end in text for end in ("</script", "</style", "<!--")), asset


def test_numbers_read_as_they_do_in_python(evaluate):
    rng = random.Random(1)
    values = [0, 1, 0.125, 0.375, 0.625, 0.0625, 0.5625, 0.995, 0.2, 0.008, 1e-12, 0.0995]
    values += [10 ** rng.uniform(-9, 0) for _ in range(300)]
    body = "return given.map((v) => [reliabilityText(1 - v), oddsText(v), percentText(v)]);"
    expected = [[reliability_text(1 - v), odds_text(v), percent_text(v)] for v in values]
    assert evaluate("shared/figures.js", body, values) == expected
    chances = [0.9996, 0.9999994, 0.99949, 1]
    written = evaluate("shared/figures.js", "return given.map((v) => numberText(v));", chances)
    assert written == [number_text(chance) for chance in chances]


@pytest.mark.parametrize(("size", "failure"), [(1, 0.3), (4, 1.0), (30, 1e-3), (30, 1e-13)])
def test_chain_is_solved_as_in_python(evaluate, size, failure):
    rng = random.Random(size)

    def shares(weights):
        return [weight / sum(weights) for weight in weights]

    names = [f"c{i}" for i in range(size)]
    start = shares([rng.random() for _ in names])
    matrix = [shares([rng.random() for _ in names] + [0.01]) for _ in names]
    reliabilities = [1 - failure * rng.random() for _ in names]
    model = {
        "kind": "chain",
        "start": dict(zip(names, start, strict=True)),
        "components": {n: {"reliability": r} for n, r in zip(names, reliabilities, strict=True)},
        "transitions": {
            name: dict(zip([*names, "END"], row, strict=True))
            for name, row in zip(names, matrix, strict=True)
        },
    }
    expected = solve_chain(read_chain(model))
    given = [{"start": start, "matrix": matrix}, reliabilities]
    solved = evaluate("analysis/chain.js", "return solveChain(...given);", given)
    assert solved["failure"] == pytest.approx(expected.failure_probability, rel=1e-9, abs=0)
    assert solved["reliability"] == pytest.approx(expected.reliability, rel=1e-9)


def test_highlighting_agrees_with_pythons_tokenizer(evaluate):
    source = "\n".join(
        [
            "if x1 and not_ in 0x1F: # it's \"open",
            "    for_ = rb'\\'' + '#no' + \"\" + 1_0.5e-3j",
            '    größe = """a \\""" \'',
            "",
            '    if # b""" or None',
            "    joined = 'one \\",
            "two' if r'\\\\' else bar'x'",
            "",
        ]
    )
    lines = source.split("\n")
    kinds = {tokenize.STRING: "string", tokenize.COMMENT: "comment", tokenize.NUMBER: "constant"}
    words = dict.fromkeys(keyword.kwlist, "keyword") | {"None": "constant"}
    expected = [[] for _ in lines]
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if kind := kinds.get(token.type) or words.get(token.string):
            for offset, part in enumerate(token.string.split("\n")):
                start = 0 if offset else token.start[1]
                if part:
                    expected[token.start[0] - 1 + offset].append([start, start + len(part), kind])
    assert evaluate("source/tokens.js", "return tokensByLine(given);", source) == expected


@pytest.mark.parametrize("seed", range(8))
def test_layout_keeps_boxes_apart_and_arrows_out_of_them(evaluate, seed):
    rng = random.Random(seed)
    boxes = [{"width": rng.randint(40, 250), "height": 42} for _ in range(4 + 3 * seed)]
    pairs = [rng.sample(range(len(boxes)), 2) for _ in range(len(boxes) * 3 // 2)]
    arrows = [{"source": a, "target": b, "labelWidth": 40} for a, b in pairs]
    body = "return [layOut(...given, { gap: 13, width: 570 }), ...given];"
    (left, top, width, height), boxes, arrows = evaluate("graph/layers.js", body, [boxes, arrows])

    def holds(box, x, y, slack):
        return max(abs(x - box["x"]) - box["width"] / 2, abs(y - box["y"]) - 21) < slack

    for a, b in itertools.combinations(boxes, 2):
        assert abs(a["x"] - b["x"]) > (a["width"] + b["width"]) / 2 or abs(a["y"] - b["y"]) > 42
    for arrow in arrows:
        upper, lower = sorted((arrow["source"], arrow["target"]))
        first, *between, last = arrow["points"]
        assert holds(boxes[upper], *first, 0.01)
        assert holds(boxes[lower], *last, 0.01)
        assert not any(holds(box, *point, 1) for box in boxes for point in between)
        assert all(left < x < left + width and top < y < top + height for x, y in arrow["points"])


def test_tall_layout_stays_narrow(evaluate):
    # Thirty `if` statements in a row, and one box that nothing leads to.
    boxes = [{"width": 200, "height": 42}] * 62
    pairs = [(i + a, i + b) for i in range(0, 60, 2) for a, b in ((0, 1), (1, 2), (0, 2))]
    arrows = [{"source": a, "target": b, "labelWidth": 40} for a, b in pairs]
    body = "return layOut(given[0].map((box) => ({ ...box })), given[1], { gap: 13, width: 570 });"
    assert evaluate("graph/layers.js", body, [boxes, arrows])[2] < 600


def test_treemap_tiles_as_in_the_paper(evaluate):
    # Bruls, Huizing and van Wijk's example: two tiles of 3 by 2 fill the left half.
    sizes = [6, 6, 4, 3, 2, 2, 1]
    tiles = evaluate("graph/squarify.js", "return squarify(given, [0, 0, 6, 4]);", sizes)
    assert tiles[:2] == [[0, 0, 3, 2], [0, 2, 3, 2]]
    assert [width * height for *_, width, height in tiles] == pytest.approx(sizes)
    assert [tiles[-1][0] + tiles[-1][2], tiles[-1][1] + tiles[-1][3]] == pytest.approx([6, 4])
