"""The same tracebacks, as different loggers and collectors keep them."""

import bz2
import gzip
import io
import json
import lzma
import random
import runpy
from itertools import zip_longest

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

from archrel.errors import ArchrelError
from archrel.evidence.logs import opening
from archrel.evidence.logs.read import read_logs
from tests.archrel.evidence.logs.conftest import ALL, CHECKOUT, LOAD, MEAN, PRICE

PREFIXES = {
    "none": lambda n, line: line,
    "compose": lambda n, line: f"web-1  | {line}",
    "compose in colour": lambda n, line: f"\x1b[36mweb_1  |\x1b[0m {line}",
    "kubernetes": lambda n, line: f"2024-03-18T10:00:{n % 60:02}.{n**3}Z stderr F {line}",
    "journald": lambda n, line: f"Mar  8 10:00:{n % 60:02} host app[12]: {line}".rstrip(),
    "stripped": lambda n, line: f"Mar 18 10:00:00 host app[12]: {line.strip()}",
    "github": lambda n, line: f"test\tRun tests\t2024-03-18T10:00:00.{n:07}Z {line}",
    "docker build": lambda n, line: f"#12 {n / 7:.3f} {line}",
    "numbered": lambda n, line: f"{n:6}\t{line}",
    "apache": lambda n, line: f"[Mon Mar 18 10:00:00.{n} 2024] [wsgi:error] [pid 7:tid 14] {line}",
    "json-file": lambda n, line: json.dumps({"log": line + "\n", "stream": "stderr"}),
    "journal json": lambda n, line: json.dumps({"MESSAGE": line, "_PID": "7"}),
}
RECORDS = {
    "field": lambda text: json.dumps({"message": "failed", "exc_info": text}),
    "two fields": lambda text: json.dumps({"message": f"failed\n{text}", "error": {"stack": text}}),
    "list": lambda text: json.dumps({"traceback": text.splitlines(keepends=True)}),
    "prefixed": lambda text: f"web-1 | {json.dumps({'exception': text})}",
    "nested": lambda text: json.dumps({"log": json.dumps({"exc_info": text}) + "\n"}),
    "laid out": lambda text: json.dumps({"textPayload": text}, indent=2),
    "logfmt": lambda text: f"level=error exc={json.dumps(text)} user=7",
    "rsyslog": lambda text: "Mar 18 10:00:00 app: failed#012" + text.replace("\n", "#012"),
    "csv": lambda text: '7,"{}"'.format(text.replace('"', '""')),
    "first line only": lambda text: f"2024-03-18 10:00:00,123 ERROR [main] {text}",
}


def prefixed(text, prefix):
    return "".join(f"{prefix(n, line)}\n" for n, line in enumerate(text.splitlines()))


def among_others(printed):
    return "".join(f"INFO: fine\nAlice: hello\n{text}" for text in printed) + "INFO: done\n"


@pytest.mark.parametrize("name", PREFIXES)
def test_a_prefix_on_every_line(read, printed, name):
    crashes, logged = read(prefixed(among_others(printed), PREFIXES[name]))
    assert (crashes, logged.matched, logged.unmatched, logged.warnings) == (ALL, 6, {}, ())


@pytest.mark.parametrize("name", RECORDS)
def test_a_traceback_within_a_record(read, printed, name):
    crashes, logged = read("".join(f"{RECORDS[name](text)}\n" for text in printed))
    assert (crashes, logged.matched, logged.unmatched, logged.warnings) == (ALL, 6, {}, ())


@pytest.mark.parametrize("writer", ["{} | ", "Mar 18 10:00:00 host app[{}]: "])
@pytest.mark.parametrize("seed", range(5))
def test_programs_that_write_by_turns(read, printed, writer, seed):
    shuffler, logs = random.Random(seed), []
    for number in (11, 12, 13):
        lines = among_others(shuffler.sample(printed, 6)).splitlines()
        logs.append([f"{writer.format(number)}{line}\n" for line in lines])
    turns = [shuffler.sample(turn, 3) for turn in zip_longest(*logs)]
    crashes, logged = read("".join(line for turn in turns for line in turn))
    assert (crashes, logged.unmatched) == ({site: 3 * n for site, n in ALL.items()}, {})


@pytest.mark.parametrize(
    "save",
    [
        lambda text: gzip.compress(text[:500].encode()) + gzip.compress(text[500:].encode()),
        lambda text: bz2.compress(text.encode()),
        lambda text: lzma.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
        lambda text: b"\0" * 9 + text.replace("Alice", "Zoë").encode("latin-1"),
        lambda text: text.replace("/srv/app/shop/", "C:\\new\\shop\\").encode(),
    ],
)
def test_packings_and_encodings(read, printed, save, monkeypatch):
    monkeypatch.setattr(opening, "_PIECE", 101)  # so that pieces end everywhere
    assert read(save(among_others(printed)))[0] == ALL


@pytest.mark.parametrize("width", [41, 100])
@pytest.mark.parametrize("name", ["none", "kubernetes", "json-file"])
def test_the_boxes_that_rich_draws(read, shop, width, name):
    cart = runpy.run_path(str(shop.project.folder / "shop/cart.py"), run_name="shop.cart")
    console = Console(file=io.StringIO(), width=width, force_terminal=True)
    for call, arguments in (("price", [0]), ("mean", [1, 0]), ("checkout", [0])):
        try:
            cart[call](*arguments)
        except Exception:
            console.print_exception(width=width)
    crashes, logged = read(prefixed(console.file.getvalue(), PREFIXES[name]))
    assert (crashes, logged.unmatched) == ({PRICE: 1, MEAN: 1, (*CHECKOUT[:2], "Empty"): 1}, {})


def sentry_value(kind, function, line, source, **more):
    frame = {"abs_path": "/app/shop/cart.py", "function": function, "lineno": line}
    return {"type": kind, "stacktrace": {"frames": [frame | {"context_line": source}]}, **more}


def test_sentrys_events(read):
    price = sentry_value("KeyError", "price", 9, '    return {"tea": 3}[item]')
    mean = sentry_value("ZeroDivisionError", "mean", 13, "    return total / count")
    members = [
        v | {"mechanism": {"source": f"exceptions[{n}]"}} for n, v in enumerate([price, mean])
    ]
    group = sentry_value("ExceptionGroup", "both", 34, "", mechanism={"is_exception_group": True})
    moved = {"absPath": "shop/cart.py", "function": "load", "lineNo": 3}
    moved["context"] = [[2, "def load(text):"], [3, "    return json.loads(text)"]]
    listed = {
        "type": "JSONDecodeError",
        "module": "json.decoder",
        "stacktrace": {"frames": [moved]},
    }
    events = [
        {"exception": {"values": [price, mean]}, "timestamp": 1710756000.5},
        {"exception": {"values": [*members, group]}, "timestamp": "2024-03-18T10:00:10.5Z"},
        {"entries": [{"type": "exception", "data": {"values": [listed]}}]},
    ]
    for text in (
        json.dumps(events),
        json.dumps(events, indent=1),
        "\n".join(map(json.dumps, events)),
        f"```json\n{json.dumps(events, indent=1)}\n```".replace('"lineno": 9', '"lineno": "9"'),
    ):
        crashes, logged = read(text)
        assert (crashes, list(logged.times)) == ({PRICE: 1, MEAN: 2, LOAD: 1}, [0, 10])
    crashes, logged = read(json.dumps(events, indent=1)[:-50])
    assert logged.matched == 2 and "cut off" in logged.warnings[0]


def test_frames_and_class_in_fields_of_their_own(read, printed):
    frames = printed[1].splitlines(keepends=True)[1:-1]
    lambda_record = {"errorType": "ZeroDivisionError", "stackTrace": frames}
    frame = {"filename": "/app/shop/cart.py", "lineno": 9, "name": "price"}
    structlog_record = {"exception": [{"exc_type": "KeyError", "frames": [frame]}]}
    assert read(f"{json.dumps(lambda_record)}\n{json.dumps(structlog_record)}")[0] == {
        MEAN: 1,
        PRICE: 1,
    }


def test_a_chain_that_begins_without_a_traceback_takes_no_other_with_it(read, printed):
    link = (
        "ValueError: 1\n\nDuring handling of the above exception, another exception occurred:\n\n"
    )
    assert read(printed[0] + link + printed[1])[0] == {PRICE: 1, MEAN: 1}


def test_a_cause_that_a_library_wrapped_is_the_failure(read, printed):
    pool = '  File "/usr/lib/python3.11/concurrent/futures/process.py", line 5, in work\n'
    header = "Traceback (most recent call last):\n"
    link = "\nThe above exception was the direct cause of the following exception:\n\n"
    cause = printed[1].replace(header, header + pool)
    outer = printed[0].rpartition("KeyError")[0] + pool + "RuntimeError\n"
    assert read(cause + link + outer)[0] == {MEAN: 1}


def test_what_is_cut_off_is_read_as_far_as_it_goes(read, printed):
    unfinished = printed[0].rpartition("KeyError")[0]
    headless = printed[1].partition("\n")[2]
    crashes, logged = read(f"{headless}{unfinished}Alice: hello\n{printed[2]}{unfinished}")
    assert (crashes, logged.unmatched) == ({MEAN: 1, CHECKOUT: 1}, {"cut_off": 2})
    noise = random.Random(1).randbytes(3000).hex()
    crashes, logged = read(gzip.compress(f"{printed[0]}{noise}".encode())[:-500])
    assert crashes == {PRICE: 1} and "cut off or damaged" in logged.warnings[0]


@pytest.mark.parametrize("content", [b"", b"INFO all is well\n", bytes(range(256)) * 4])
def test_a_log_without_tracebacks_says_so(read, content):
    assert "holds no Python traceback" in read(content)[1].warnings[0]


def test_what_is_no_log_is_refused(read, shop, tmp_path):
    with pytest.raises(ArchrelError, match="zip archive"):
        read(b"PK\x03\x04...")
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(ArchrelError, match="Cannot read the log"):
            read_logs([path], shop)


@pytest.mark.parametrize(
    "stamps",
    [
        ("2024-03-18 10:00:00,000", "2024-03-18T12:00:30+02:00", "2024/03/18 10:01:00"),
        ("[18/Mar/2024 10:00:00]", "[18/Mar/2024:09:00:30 -0100]", "Mon Mar 18 10:01:00 2024"),
        ("18.03.2024 12:59:45", "2024-03-18 01:00:15 PM", "18.3.2024, 13:00:45"),
        ("Dec 31 23:59:45", "Jan  1 00:00:15", "Jan  1 00:00:45"),
    ],
)
def test_a_failure_has_the_time_of_the_line_before_it(read, printed, stamps):
    start, failed, end = stamps
    logged = read(f"{start} up\n{failed} ERROR failed\n{printed[2]}{end} down\n")[1]
    assert (list(logged.times), logged.duration) == ([30], 60)


def test_failures_that_the_trend_leaves_out_are_told(read, printed):
    stamps = ("03/04/2024 10:00:00", "2024-04-03 11:00:00")
    logged = read("".join(f"{stamp} ERROR\n{printed[0]}" for stamp in stamps))[1]
    assert "day and month could be swapped" in logged.warnings[0]
    assert "Only 1 of the 2 failures" in logged.warnings[1]


@given(data=st.data())
def test_damage_neither_crashes_the_reader_nor_lets_a_message_through(read, printed, data):
    layout = data.draw(st.sampled_from([*PREFIXES.values(), None]))
    records = (data.draw(st.sampled_from(list(RECORDS.values())))(text) for text in printed)
    log = (prefixed(among_others(printed), layout) if layout else "\n".join(records)).encode()
    for _ in range(data.draw(st.integers(1, 8))):
        start, size = data.draw(st.integers(1, len(log))), data.draw(st.integers(0, 200))
        filler = st.sampled_from([b"\n", b"\nAlice: 1\n", b'{"', b"\xff", log[size : 3 * size]])
        log = log[:start] + data.draw(filler) + log[start + size :]
    crashes, _ = read(log)
    assert "alice" not in str(crashes).lower() and "Second" not in str(crashes)


KEYS = "exception values entries data type stacktrace frames lineno filename context mechanism"
KEYS += " module exc_type timestamp log MESSAGE"
JSON = st.recursive(
    st.none() | st.integers() | st.floats() | st.sampled_from(["exception", "shop/cart.py"]),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(KEYS.split()), inner),
    max_leaves=12,
)


@given(part=JSON, key=st.sampled_from(KEYS.split()), depth=st.integers(0, 2))
def test_an_event_of_any_shape_leaves_the_next_one_readable(read, printed, part, key, depth):
    value = sentry_value("KeyError", "price", 9, "")
    event = {"exception": {"values": [value]}}
    (event, value, value["stacktrace"]["frames"][0])[depth][key] = part
    assert read(f"{json.dumps(event)}\n{printed[1]}")[0][MEAN] == 1
