"""A project that is assessed in shards keeps what crosses their borders."""

import pytest

from archextract.exceptions import assess
from tests.archextract.exceptions.snippets import assessed, functions_of

FILES = {
    "a.py": """
        import b, c, d

        def f(name):
            b.find(name).upper()
            c.share(0)
            d.fetch()
    """,
    "b.py": """
        class Missing(LookupError):
            pass

        def find(name):
            if name == "?":
                raise Missing(name)
            if name:
                return "found"
    """,
    "c.py": """
        import redis

        client = redis.Redis(socket_timeout=2)

        def share(people):
            return 100 / people
    """,
    "d.py": """
        import b
        from c import client

        def fetch():
            try:
                return client.get(b.find("x"))
            except LookupError:
                return None
    """,
}


@pytest.fixture
def in_shards(monkeypatch):
    made, real = [], assess.Shard
    monkeypatch.setattr(assess, "SHARD_OPERATIONS", 1)
    monkeypatch.setattr(assess, "Shard", lambda *given: made.append(given[2]) or real(*given))
    program = assessed(FILES)
    assert [len(files) for files in made] == [1, 1, 1, 1]
    monkeypatch.undo()
    return program


def test_a_witness_may_lie_in_another_shard(in_shards):
    (used,) = functions_of(in_shards, "a.py")["f"].risks
    assert (used.kind, used.line) == ("none", 5)
    assert [risk.kind for risk in functions_of(in_shards, "c.py")["share"].risks] == ["division"]
    (call,) = functions_of(in_shards, "d.py")["fetch"].outside_calls
    assert call.has_timeout


def test_the_shards_together_give_what_one_gives(in_shards):
    whole = assessed(FILES)
    for field in ("functions", "calls", "lineages", "refusals", "error_handlers"):
        assert getattr(in_shards, field) == getattr(whole, field)
