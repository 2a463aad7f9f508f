"""The page in real headless Chromium."""

import os
import shutil
from pathlib import Path

import pytest
from helpers import MEGA, missing
from playwright.sync_api import expect, sync_playwright
from serving import served

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def page():
    chromium = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if not chromium:
        missing("Chromium is not on PATH; install it, or name it in CHROMIUM")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium, args=QUIET) as browser:
        opened, errors = browser.new_page(), []
        opened.on("console", lambda message: message.type in ("error", "warning") and errors.append(message.text))
        opened.on("pageerror", errors.append)
        opened.on(
            "request", lambda r: r.url.startswith(("http://127.0.0.1:", "file:", "data:")) or errors.append(r.url)
        )
        yield opened
        assert errors == []


@pytest.fixture
def corrected(ledger, write):
    ledger.import_files([write(MEGA.read_text("utf-8").replace("0.008", "0.08"))])
    ledger.correct(ledger.events()[2].id, {"stock": "0.008"}, reason="a zero was lost")


def row(page, symbol):
    return page.get_by_role("row").filter(has=page.get_by_role("link", name=f"{symbol} 202312"))


def test_an_auditor_follows_cl1_to_cl2_and_goes_back_before_a_correction(corrected, page):
    def move_to(day):
        page.locator("input[type=date]").fill(day)
        page.get_by_role("button", name="Show").click()
        expect(page.get_by_role("contentinfo")).to_contain_text(f"On {day}")

    with served("lifecycle.db") as url:
        page.goto(url)
        for key in ("Tab", "Tab", "Tab", *"2886", "Enter"):  # by keyboard: the skip link, the home link, the search
            page.keyboard.press(key)
        expect(page.get_by_role("heading", level=1)).to_contain_text("2886 兆豐金")
        move_to("2023-12-07")
        expect(row(page, "CL1")).to_contain_text("2,016")
        move_to("2023-12-08")
        expect(row(page, "CL1")).to_contain_text("2,000")
        page.go_back()
        row(page, "CL1").get_by_role("link").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("CL1 202312")
        move_to("2023-12-08")
        expect(page.get_by_role("heading", level=1)).to_contain_text("CL2 202312")
        page.get_by_role("link", name="2886", exact=True).click()
        page.get_by_role("link", name="As known before this").click()
        expect(row(page, "CL2")).to_contain_text("2,160")  # 2,000 × 1.08
        assert page.url.endswith("on=2023-12-08&known_at=6")
        page.get_by_label("Known at").fill("7")
        page.keyboard.press("Enter")
        expect(row(page, "CL2")).to_contain_text("2,016")


def test_the_pages_and_the_report_fit_a_phone_and_print(ledger, corrected, page):
    ledger.report("2886", "report.html", on="2023-12-08")
    page.set_viewport_size({"width": 360, "height": 740})
    with served("lifecycle.db") as url:
        paths = ("/", "/events", "/underlyings/2886", "/series/CLF-202312-20230131")
        for address in (*(f"{url}{path}?on=2023-12-08" for path in paths), Path("report.html").resolve().as_uri()):
            page.emulate_media(media="screen")
            page.goto(address)
            assert page.evaluate("document.documentElement.scrollWidth") == 360, address
            page.emulate_media(media="print")
            expect(page.get_by_role("search")).to_be_hidden()
            expect(page.get_by_role("heading", level=1)).to_be_visible()
