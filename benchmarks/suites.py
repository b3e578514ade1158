"""Real projects with their test suites, which only source distributions carry."""

import os
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import CACHE


@dataclass(frozen=True)
class Suite:
    release: str
    package: str
    tests: str
    ignored: tuple[str, ...] = ()
    """Test files that need libraries which archrel's environment lacks."""

    def folder(self) -> Path:
        """The unpacked source distribution, downloaded once."""
        folder = CACHE / f"{self.release}-source"
        if not folder.exists():
            CACHE.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
                name, version = self.release.rsplit("-", 1)
                pip = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "-d", scratch]
                pin = ["--no-binary", name, f"{name}=={version}"]
                subprocess.run([*pip, *pin], check=True, capture_output=True)
                with tarfile.open(next(Path(scratch).glob("*.tar.gz"))) as archive:
                    archive.extractall(Path(scratch, "tree"), filter="data")
                next(Path(scratch, "tree").iterdir()).rename(folder)
        return folder

    def command(self) -> list[str]:
        options = ["-q", "--tb=no", "-W", "ignore", "-p", "no:cacheprovider"]
        ignored = [f"--ignore={self.tests}/{name}" for name in self.ignored]
        return [sys.executable, "-m", "pytest", *options, *ignored, self.tests]

    def environment(self, *more_folders: Path) -> dict[str, str]:
        """For a command that runs in the project's folder."""
        folders = (Path(self.package).parent, *more_folders)
        inherited = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
        return inherited | {
            "PYTHONPATH": os.pathsep.join(map(str, folders)),
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
            "PYTHONHASHSEED": "0",
        }


SUITES = {
    "click": Suite("click-8.1.8", "src/click", "tests"),
    "jinja2": Suite(
        "jinja2-3.1.6", "src/jinja2", "tests", ("test_async.py", "test_async_filters.py")
    ),
    "markdown": Suite(
        "markdown-3.7", "markdown", "tests/test_syntax", ("extensions/test_md_in_html.py",)
    ),
    "toolz": Suite("toolz-1.0.0", "toolz", "toolz"),
}
