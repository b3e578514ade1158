import os
import subprocess
import sys

import pytest

from archrel.errors import ArchrelError
from archrel.files import check_outputs, read_text, takes_standard_output, write_output
from archrel.settings.loading import load_settings


def test_windows_1252_is_read_with_a_note(write_project, capsys):
    folder = write_project({"archrel.toml": '# a\nexclude = "café€"'.encode("cp1252")})
    assert load_settings(folder).exclude == ("café€",)
    assert "read as Windows-1252: line 2 has 'é'" in capsys.readouterr().err


@pytest.mark.parametrize("content", ["é".encode() + b"\xe9", b"ab\x81", b"ab\0\xe9"])
def test_other_bytes_are_refused(tmp_path, content):
    (tmp_path / "m.toml").write_bytes(content)
    with pytest.raises(ArchrelError, match="Save it as UTF-8"):
        read_text(tmp_path / "m.toml", "model")


def test_settings_may_be_toml_1_1(write_project):
    folder = write_project({"archrel.toml": "observed = {\n runs = 5,\n failures = 1,\n}"})
    assert load_settings(folder).observed.runs == 5


@pytest.mark.parametrize("destination", ["/dev/stdout", "ci.log"])
def test_a_log_behind_standard_output_is_added_to(tmp_path, destination):
    code = f"from archrel.files import write_output; write_output({destination!r}, 'b')"
    with (tmp_path / "ci.log").open("wb", buffering=0) as log:
        log.write(b"a")
        subprocess.run([sys.executable, "-c", code], cwd=tmp_path, stdout=log, check=True)
        log.write(b"c")
    assert (tmp_path / "ci.log").read_text() == "abc"


def test_any_open_descriptor_is_a_stream_also_through_a_link(tmp_path):
    with (tmp_path / "ci.log").open("wb", buffering=0) as log:
        log.write(b"a")
        name = f"/dev/fd/{log.fileno()}"
        (tmp_path / "link").symlink_to(name)
        write_output(tmp_path / "link", "b")
        log.write(b"c")
    assert (tmp_path / "ci.log").read_text() == "abc"
    with pytest.raises(ArchrelError, match="not open"):
        write_output(name, "d")


def test_standard_output_is_known_by_its_other_names():
    assert takes_standard_output(["r.json", "/dev/fd/1"])
    assert not takes_standard_output(["/dev/stderr", os.devnull, None])
    with pytest.raises(ArchrelError, match="same place"):
        check_outputs(["/dev/stdout", "/dev/fd/1"])
