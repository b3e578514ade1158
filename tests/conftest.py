import textwrap

import pytest
from click.testing import CliRunner
from hypothesis import settings

from archrel.cli.main import cli

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def write_project(tmp_path):
    """Writes {path: text or bytes} into a folder, dedenting text, and returns the folder."""

    def write(files, name="project"):
        root = tmp_path / name
        root.mkdir(exist_ok=True)
        for path, content in files.items():
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, str):
                content = textwrap.dedent(content).lstrip("\n").encode()
            (root / path).write_bytes(content)
        return root

    return write


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command line in this process, from a scratch folder, and returns click's result."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(cli, [str(a) for a in arguments])
