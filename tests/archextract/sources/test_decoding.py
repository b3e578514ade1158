import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from archextract.sources.decoding import decode_source

TEXT = "# café\ndef a():\n    return 'é'\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "cp1252",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "utf-32-le",
        "utf-32-be",
    ],
)
def test_text_as_editors_save_it(encoding, newline):
    assert decode_source(TEXT.replace("\n", newline).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("# -*- coding: koi8-r -*-\nx = 'да'\n", "koi8-r"),
        ("#!/usr/bin/python\n# vim: set fileencoding=shift_jis :\nx = '表'\n", "shift_jis"),
        ("\n# coding=iso-8859-15-unix\nx = '€'\n", "iso-8859-15"),
    ],
)
def test_a_coding_line_is_followed(text, encoding):
    assert decode_source(text.encode(encoding)) == text


@pytest.mark.parametrize("declared", ["ascii", "uft-8", "utf-16", "hex", "rot13", "unicode_escape"])
def test_a_coding_line_that_cannot_be_true_is_passed_over(declared):
    text = f"# coding: {declared}\nx = 'é\\n'\n"
    assert decode_source(text.encode()) == text


def test_a_coding_line_after_code_is_a_comment():
    text = "x = 'é'\n# coding: latin-1\n"
    assert decode_source(text.encode()) == text


def test_a_mark_beats_the_coding_line():
    text = "# coding: latin-1\nx = 'é'\n"
    assert decode_source(codecs.BOM_UTF8 + text.encode()) == text


def test_only_what_python_counts_ends_a_line():
    assert decode_source("a\f\nb = '\u2028\x85'\n\x1a".encode()) == "a\f\nb = '\u2028\x85'\n"


@given(st.binary())
def test_any_bytes_give_text_that_can_be_written(content):
    assert b"\r" not in decode_source(content).encode()
