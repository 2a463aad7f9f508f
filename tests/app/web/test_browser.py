"""The page in real headless Chromium. The tests share one browser and one server."""

import csv
from contextlib import contextmanager
from pprint import pformat
from typing import NamedTuple

import pytest
from audited_store import CL2, audited_store, kinds_of_page
from browsers import chromium, serious_faults
from playwright.sync_api import expect
from serving import served

from contract_lifecycle import Ledger

PHONE, TABLET, DESKTOP = 390, 870, 1280
NARROWEST_WITH_COLUMNS = 941


class Words(NamedTuple):
    locale: str
    search: str
    day: str
    known_at: str
    show: str
    before_this: str
    disputed: str
    published: str
    contracts: str
    adjustments: str


ENGLISH = Words(
    "en-US",
    *("Search", "On", "Known at", "Show", "As known before this"),
    *("disputed", "published", "Contracts", "Adjustments"),
)
CHINESE = Words("zh-TW", "查詢", "日期", "記錄截至", "顯示", "查看此前所知", "有爭議", "已公告", "契約", "契約調整")


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    return audited_store(tmp_path_factory.mktemp("browser"))


@pytest.fixture(scope="module")
def open_page(audited):
    with chromium() as browser, served(audited.path) as url:

        @contextmanager
        def opened(width, locale="en-US"):
            size, errors = {"width": width, "height": 800}, []
            with browser.new_context(base_url=url, viewport=size, locale=locale) as context:
                page = context.new_page()
                # The browser also logs the status of an error page, which is no fault of the page.
                page.on("console", lambda said: "status of 40" in said.text or errors.append(said.text))
                page.on("pageerror", errors.append)
                page.on("request", lambda sent: sent.url.startswith((url, "file:", "data:")) or errors.append(sent.url))
                yield page
            assert errors == []

        yield opened


@pytest.fixture(
    scope="module",
    params=[(width, words) for width in (PHONE, DESKTOP) for words in (ENGLISH, CHINESE)],
    ids=lambda param: f"{param[0]}-{param[1].locale}",
)
def reader(request, open_page):
    """A page at one width, and the words of the language that its browser asks for."""
    width, words = request.param
    with open_page(width, words.locale) as page:
        yield page, words


def ask(page, words, text=None, day=None):
    form = page.get_by_role("search")
    for label, value in ((words.search, text), (words.day, day)):
        if value:
            form.get_by_label(label, exact=True).fill(value)
    with page.expect_navigation():
        form.get_by_role("button", name=words.show).click()


def row(page, contract):
    return page.get_by_role("row").filter(has=page.get_by_role("link", name=contract))


def is_within_the_screen(page, element):
    box = element.bounding_box()
    return box["x"] >= 0 and box["x"] + box["width"] <= page.viewport_size["width"]


def test_search(reader):
    page, words = reader
    heading = page.get_by_role("heading", level=1)
    page.goto("/")
    ask(page, words, "CL2 202312")  # long expired
    expect(heading).to_contain_text("CL2 202312")
    ask(page, words, "CL1 202312", "2023-12-07")  # the text and the day at once
    expect(heading).to_contain_text("CL1 202312")
    assert f"/series/{CL2}?on=2023-12-07" in page.url
    ask(page, words, day="2023-12-08")  # the day alone keeps the page
    expect(heading).to_contain_text("CL2 202312")
    ask(page, words, "兆豐銀")
    page.get_by_role("main").get_by_role("link", name="2886 兆豐金").click()
    expect(row(page, "CL2 202312")).to_contain_text("2,016")  # 2,000 × 1.008, and still on that day


def test_a_correction(reader, audited):
    page, words = reader
    page.goto("/events?corrections=1&on=2023-12-08")
    entry = page.locator(f"[id='{audited.correction}']")
    for said in ("a zero was lost", "0.08", "0.008", "2,160 → 2,016"):
        expect(entry).to_contain_text(said)
    entry.get_by_role("link", name=words.before_this).click()
    expect(row(page, "CL2 202312")).to_contain_text("2,160")  # 2,000 × 1.08
    known_at = page.get_by_label(words.known_at, exact=True)
    expect(known_at).to_have_value(str(audited.before_correction))
    known_at.fill(str(audited.before_correction + 1))
    known_at.press("Enter")
    expect(row(page, "CL2 202312")).to_contain_text("2,016")


def test_a_dispute(reader):
    page, words = reader
    page.goto("/underlyings/1234?on=2024-05-13")
    table = page.get_by_role("table", name=words.contracts, exact=True)
    disputed, note = row(page, "EX1 202409"), table.locator(".doubt-note")
    expect(disputed).to_contain_text("2,400")
    expect(disputed).not_to_contain_text(words.published)
    expect(note).to_contain_text("2,200")  # 2,000 × 1.1, by the rules
    assert is_within_the_screen(page, note) and is_within_the_screen(page, disputed)
    disputed.get_by_role("link", name=words.disputed).click()
    expect(page.get_by_role("main").get_by_role("listitem")).to_contain_text(["events.csv:5"])


def test_downloads(reader, audited):
    page, words = reader
    page.goto("/underlyings/2886?on=2023-12-08")
    under_the_table = page.get_by_role("table", name=words.adjustments).locator("xpath=following-sibling::p[1]")
    with page.expect_download() as table:
        under_the_table.get_by_role("link", name="CSV").click()
    assert table.value.suggested_filename == "adjustments-2886-2023-12-08.csv"
    first = next(csv.DictReader(table.value.path().read_text("utf-8-sig").splitlines()))
    assert (first["to_symbol"], first["shares"], first["equity_adjustment"]) == ("CL1", "2016", "2480")  # 2,000 × 1.24
    with page.expect_download() as source:
        page.locator(".events .source").filter(has_text="mega.csv:7").get_by_role("link").click()
    assert source.value.suggested_filename == "mega.csv"
    assert source.value.path().read_bytes() == audited.path.with_name("mega.csv").read_bytes()


def test_on_a_phone_the_changes_are_on_the_first_screen_and_read_whole(open_page):
    with open_page(PHONE) as page:
        page.goto("/?on=2024-05-01")
        change = page.get_by_role("row").filter(has_text="EXF → EX1")
        for shown in (change.get_by_text("EX1"), change.get_by_text("2,200"), change.get_by_text("6,000")):
            expect(shown).to_be_in_viewport(ratio=1)


def test_the_keyboard_reaches_the_form_first_and_focus_always_shows(open_page):
    focused = """() => {
        const e = document.activeElement, box = e.getBoundingClientRect(), style = getComputedStyle(e);
        return [e.id || e.textContent.trim(), style.outlineStyle != "none" && box.left >= 0 && box.width > 0];
    }"""
    with open_page(DESKTOP) as page:
        page.goto("/underlyings/2891?on=2015-10-05")
        stops = {}
        for _ in range(30):
            page.keyboard.press("Tab")
            name, is_shown = page.evaluate(focused)
            stops.setdefault(name, is_shown)
        assert list(stops)[:8] == [
            "Skip to the content",
            "contract-lifecycle",
            "q",
            "on",
            "?",
            "known_at",
            "Show",
            "Market",
        ]
        assert all(stops.values())
        page.goto("/?on=2023-12-08")
        for key in ("Tab", "Tab", "Tab", *"2886", "Enter"):
            page.keyboard.press(key)
        expect(page.get_by_role("heading", level=1)).to_contain_text("2886 兆豐金")
        for key in ("Tab", "Enter", "Tab"):
            page.keyboard.press(key)
        assert page.evaluate(focused) == ["Contracts", True]


def test_dark_mode_and_print(open_page):
    def is_dark():
        colour = page.evaluate("getComputedStyle(document.body).backgroundColor")
        return all(int(part) < 64 for part in colour.strip("rgb()").split(","))

    with open_page(700) as page:  # as wide as the text on A4
        page.goto("/underlyings/2886?on=2023-12-08")
        assert not is_dark()
        page.emulate_media(color_scheme="dark")
        assert is_dark()
        page.emulate_media(media="print")
        assert not is_dark() and page.evaluate("document.documentElement.scrollWidth") == 700
        expect(page.get_by_role("search")).to_be_hidden()
        expect(page.get_by_role("columnheader", name="Multiplier")).to_be_visible()


@pytest.fixture(scope="module")
def every_page(audited):
    with Ledger(audited.path) as ledger:
        report = ledger.report("2891", audited.path.with_name("report.html"), on="2015-10-05")
    return [*kinds_of_page(audited), report.as_uri()]


@pytest.mark.parametrize("words", [ENGLISH, CHINESE], ids=lambda words: words.locale)
def test_nothing_scrolls_sideways_or_is_squeezed_on_a_phone_or_a_tablet(open_page, every_page, words):
    measured = """() => [
        document.documentElement.scrollWidth,
        [...document.querySelectorAll(".rows :is(th, td)")]
            .filter(cell => cell.offsetWidth < 30 && cell.offsetHeight > 60 && cell.innerText.length > 3)
            .map(cell => cell.innerText),
    ]"""
    with open_page(PHONE, words.locale) as page:
        for address in every_page[:-1]:
            page.goto(address)
            for width in (NARROWEST_WITH_COLUMNS, TABLET, PHONE):
                page.set_viewport_size({"width": width, "height": 800})
                assert page.evaluate(measured) == [width, []], (address, width)


def test_axe_finds_no_serious_fault_on_any_kind_of_page(open_page, every_page):
    faults = {}
    with open_page(DESKTOP) as page:
        for address in every_page:
            page.goto(address)
            for scheme, width in (("light", DESKTOP), ("dark", PHONE)):
                page.emulate_media(color_scheme=scheme)
                page.set_viewport_size({"width": width, "height": 800})
                if found := serious_faults(page):
                    faults[address, scheme] = found
    assert not faults, pformat(faults)
