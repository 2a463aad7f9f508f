"""Headless Chromium, and axe-core's check of a page's accessibility."""

import os
import shutil
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from helpers import ROOT, missing
from playwright.sync_api import sync_playwright

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextmanager
def chromium():
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if not program:
        missing("Chromium is not on PATH; install it, or name it in CHROMIUM")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program, args=_QUIET) as browser:
        yield browser


@cache
def _axe_core():
    script = Path(os.environ.get("AXE_CORE") or ROOT / ".venv-axe/node_modules/axe-core/axe.min.js")
    if not script.exists():
        missing("axe-core is not installed; install it as .ci/run does, or name its axe.min.js in AXE_CORE")
    return script.read_text("utf-8")


def serious_faults(page, rules=None):
    """Each serious or critical fault that axe-core finds, by all of its rules or by some, with where it is."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(_axe_core())  # The browser's own tools may run a script that the page's policy would refuse.
    options = {"resultTypes": ["violations"], "preload": False} | ({"runOnly": rules} if rules else {})
    found = page.evaluate("async options => (await axe.run(options)).violations", options)
    return [
        (fault["id"], node["html"][:200], node["failureSummary"])
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"][:3]
    ]
