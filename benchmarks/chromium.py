"""Finds or installs the Chromium that opens pages. `python -m benchmarks.chromium` prints it."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=_found_or_installed(playwright))


def _found_or_installed(playwright: Playwright) -> str:
    with _one_at_a_time():
        path = _find(playwright)
        for command in _installers():
            if not path:
                subprocess.run(command, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"})
                path = _find(playwright)
    if not path:
        raise RuntimeError("No Chromium was found or could be installed. Put `chromium` on PATH.")
    return path


def _find(playwright: Playwright) -> str | None:
    """Ubuntu's `chromium` can be a stub that only asks for a snap, so each one has to answer."""
    for path in filter(None, map(shutil.which, (*_NAMES, playwright.chromium.executable_path))):
        if (
            os.name == "nt"
            or not subprocess.run([path, "--version"], capture_output=True).returncode
        ):
            return path
    return None


def _installers() -> list[list[str]]:
    download = [sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"]
    if not shutil.which("apt-get") or os.geteuid():
        return [download]
    package = "apt-get update -qq; apt-get install -qq -y --no-install-recommends chromium"
    return [["sh", "-c", f"{package} fonts-liberation"], [*download, "--with-deps"]]


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Parallel test workers must not install side by side."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    with Path(tempfile.gettempdir(), f"archrel-chromium-{os.getuid()}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


if __name__ == "__main__":
    with sync_playwright() as running:
        print(_found_or_installed(running))
