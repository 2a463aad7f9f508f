"""TAIFEX's feed, index and letters as files, and what the commands do with their facts."""

from datetime import datetime
from pathlib import Path

import httpx
import openpyxl
import pytest
from announcements import ATTACHED, OTHER_NEWS, SITE, feed, index, letter
from documents import pdf, word, xlsx
from helpers import NOTICE, ask, day, on_screen, run, shared
from serving import served

from contract_lifecycle import InputError, Ledger
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.taifex.announcements import letters

HALT = "公告範例期貨（契約代號：AB）自113年5月7日起暫停交易。"
BY_NAME = "公告停止加掛範例期貨新月份契約，詳如說明，並自113年5月7日起實施。"
ENDED = "公告範例期貨（契約代號：AB）自113年5月7日起終止上市。"
CLOSED = "因範例颱風來襲，113年5月8日臺灣期貨交易所集中交易市場休市1日。"
ALL = [("2024-05-06", title) for title in (HALT, BY_NAME, ENDED, CLOSED)]
FEED, LETTER = feed(ALL[0]), letter("2024-05-06", HALT, "範例股份有限公司（證券代號：1234）暫停交易。")


def halts(ledger):
    return [(e.terms["symbol"], str(e.date), str(e.terms["announced"]), e.underlying) for e in ledger.events()]


def unread(ledger):
    return [problem for problem in ledger.check() if "could not be read in full" in problem.message]


FORMS = {
    "feed": lambda: FEED,
    "declared": lambda: FEED.replace("<rss", '<?xml version="1.0" encoding="Big5"?><!-- a --><rss').encode("cp950"),
    "in another zone": lambda: FEED.replace("Mon, 06 May 2024 15:30:00 +0800", "Sun, 05 May 2024 17:30:00 GMT"),
    "CDATA": lambda: FEED.replace(HALT, f"<![CDATA[{HALT}]]>").replace(
        "<link>", "<description><table/></description><link>"
    ),
    "index": lambda: index(ALL[0]),
    "index with a notice's words": lambda: index(ALL[0], ("2024-05-06", "契約代號ABF調整為AB1之調整生效日")),
    "CSV": lambda: f"最新消息\n日期,標題\n113/05/06,{HALT}\n共1筆\n".encode("cp950"),
    "workbook": lambda: xlsx([["日期", "標題"], [datetime(2024, 5, 6), HALT]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_list_in_each_form(take, ledger, form):
    take(FORMS[form]())
    assert halts(ledger) == [("ABF", "2024-05-07", "2024-05-06", None)]


@pytest.mark.parametrize("form", [str, lambda text: pdf(text=text), word], ids=["text", "pdf", "docx"])
def test_a_letter_in_each_form(take, ledger, form):
    (imported,) = take(form(LETTER.replace("113年5月7", "113年\n裝\n   5月7")))
    assert (imported.kind, halts(ledger)) == ("a letter of TAIFEX's", [("ABF", "2024-05-07", "2024-05-06", "1234")])


@pytest.mark.parametrize(
    ("subject", "explanation"),
    [
        (HALT, "範例公司（證券代號：1234）與另一公司（證券代號：5678）合併。"),
        (HALT, "範例公司與另一公司（證券代號：5678）合併。"),
        (HALT, "範例公司（證券代號：1234、5678）暫停交易。"),
        (HALT.replace("）", "）及另一期貨（契約代號：CC）"), "範例公司（證券代號：1234）暫停交易。"),
    ],
)
def test_a_letter_gives_no_stock_code_that_may_be_another_companys(take, ledger, subject, explanation):
    take(letter("2024-05-06", subject, explanation))
    assert {event.underlying for event in ledger.events()} == {None}


def test_a_notice_is_not_taken_for_a_letter():
    notices = [
        shared(f"notices/chinese/2026-07-01-{name}.txt").read_text("utf-8") for name in ("esun-2884", "tcc-1101")
    ]
    notices += [notices[0].replace("契約調整事宜", "調整事宜"), f"主旨：期貨交易所通知\n{NOTICE}"]
    assert not any(map(letters.is_letter, notices))
    assert letters.is_letter(letter("2024-05-06", f"{CLOSED}原定契約調整之股票期貨順延。"))


def test_a_file_with_nothing_for_us_has_no_facts_and_no_error(take):
    other = ("2024-05-06", OTHER_NEWS)
    imported = take(feed(other), index(other), letter(*other), feed(), index())
    assert [(r.new, r.skipped, r.warnings) for r in imported] == [(0, 1, ())] * 3 + [(0, 0, ())] * 2


def test_a_row_with_no_title_is_a_warning(take):
    assert take(feed(("2024-05-06", "")))[0].warnings == ("file-1.csv:6: it has no title, so it was passed over",)


REFUSED = {
    r":\d+: this is not a whole RSS feed": FEED[:-20],
    ":3: the RSS feed has no channel": "\n\n<rss></rss>",
    ":6: `date` 'soon' is not a date": FEED.replace("Mon, 06 May 2024 15:30:00 +0800", "soon"),
    "depth": FEED.replace(HALT, "<b>" * 300 + "</b>" * 300),
    "the RSS feed is over the limit": FEED + " " * size_limits.FEED_BYTES,
    "it was cut off": index(*ALL)[:-40],
    ":2: .* is under no column": "日期,標題\n113/05/06,公告範例期貨自113年5月7日起暫停交易,並予取消\n",
    ":1: the letter has no 發文日期": LETTER.replace("發文日期", "日期"),
    ":3: `發文日期` .* is not a day": LETTER.replace("5月6日", "5月36日"),
    ":6: the letter ends within its subject": LETTER.partition("。")[0],
    ":12: a second letter begins here": LETTER * 2,
    "does not name TAIFEX": LETTER.replace("期貨交易所", "證券交易所").replace("台期交", "臺證"),
}


@pytest.mark.parametrize("error", REFUSED)
def test_a_bad_file_is_refused(take, error):
    with pytest.raises(InputError, match=error):
        take(REFUSED[error])
    assert not Path("lifecycle.db").exists()


@pytest.mark.parametrize("kind", ["internal", "file", "dtd", "parameter", "nested"])
def test_an_entity_is_never_expanded_and_no_file_is_read(take, write, kind):
    text, dtd = write("秘密", "secret.txt").resolve().as_uri(), write('<!ENTITY e "秘密">', "a.dtd").resolve().as_uri()
    nested = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
    doctype = {
        "internal": '[<!ENTITY e "秘密">]',
        "file": f'[<!ENTITY e SYSTEM "{text}">]',
        "dtd": f'SYSTEM "{dtd}"',
        "parameter": f'[<!ENTITY % p SYSTEM "{dtd}"> %p;]',
        "nested": f'[<!ENTITY e0 "秘密">{nested}<!ENTITY e "&e9;">]',
    }[kind]
    with pytest.raises(InputError, match=r"XML entity|not a whole RSS feed") as refused:
        take(f"<!DOCTYPE rss {doctype}>" + FEED.replace("範例", "&e;"))
    assert "秘密" not in str(refused.value)


@pytest.mark.parametrize(
    ("written", "link"),
    [
        ("newsDetail?newsType=1&idx=1", f"{SITE}/cht/11/newsDetail?newsType=1&idx=1"),
        (" /file/函.pdf\n", f"{SITE}/file/函.pdf"),
        ("javascript:alert(1)", None),
        ("/" + "x" * 2000, None),
    ],
)
def test_a_link_is_recorded_as_a_whole_web_address(take, ledger, written, link):
    take(index(("2024-05-06", HALT, written)))
    assert [event.terms.get("link") for event in ledger.events()] == [link]


def test_the_feed_and_the_index_give_one_fact_for_one_announcement(take, ledger):
    assert take(feed(*ALL))[0].new == 4
    respelt = [(on, title.replace("（", " (").replace("自", "自 "), "newsDetail?idx=1") for on, title in ALL]
    assert [(r.new, r.known) for r in take(index(*respelt))] == [(0, 4)] and len(unread(ledger)) == 1


def test_check_lists_an_unread_title_until_it_is_accepted_or_retracted(take, ledger, load):
    load("2024-04-01 1234 list symbol=ABF shares=2000")
    before = ledger.position
    (imported,) = take(feed(("2024-05-06", ENDED, f"{ATTACHED}/end.pdf")), strict=True)
    (problem,) = unread(ledger)
    assert all(words in problem.message for words in ("起終止上市", f"{ATTACHED}/end.pdf")) and imported.warnings
    assert "Read these announcements" in on_screen("check")[0]
    assert ask(f"check --known-at {before}") == ask("check --announced-by 2024-05-05") == []
    assert len(ask("check --announced-by 2024-05-06", exit_code=1)) == 1
    accepted = ledger.accept(problem.id, reason="recorded by hand")
    assert unread(ledger) == []
    ledger.retract(accepted.id, reason="too soon")
    assert unread(ledger) == [problem]
    ledger.retract(problem.event_ids[0], reason="not ours")
    assert (unread(ledger), ledger.verify().ok) == ([], True)


def test_a_title_stays_text_in_a_terminal_a_report_and_a_workbook(take, load):
    load("2024-04-01 1234 list symbol=ABF shares=2000")
    title = "=1+1<script>{x}</script>範例期貨終止上市"
    take(feed(("2024-05-06", title, f'{SITE}/"><script>[/b]')))
    shown = on_screen("check --detail", 300)[0]
    assert title in shown and "[/b]" in shown
    assert run("events -o events.xlsx").exit_code == run("report 1234 -o report.html").exit_code == 0
    cells = [cell for row in openpyxl.load_workbook("events.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if title in str(cell.value)} == {"s"}
    report = Path("report.html").read_text("utf-8")
    assert "&lt;script&gt;{x}" in report and "<script>{x}" not in report and '"><script>' not in report


def test_the_facts_survive_an_export(take, ledger, write):
    take(feed(*ALL), LETTER)
    with Ledger("copy.db") as copy:
        copy.import_files([write("\n".join(ledger.export()))])
        assert (copy.events(), unread(copy), copy.verify().ok) == (ledger.events(), unread(ledger), True)


def test_a_dry_run_counts_the_facts_and_records_none(take):
    assert take(feed(*ALL), dry_run=True)[0].new == 4 and not Path("lifecycle.db").exists()


def test_an_announcement_by_name_is_corrected_to_a_symbol_and_then_retracted(take, ledger, load):
    load("2024-04-01 1234 list symbol=ABF shares=2000")
    take(feed(ALL[1]))
    ask(f"correct {ledger.events()[-1].id} symbol=ABF date=2024-05-08 --reason 'the name has changed'")
    event = ledger.events()[-1]
    assert (event.date, event.terms["symbol"]) == (day("2024-05-08"), "ABF")
    assert event in ledger.events("1234") and "company" not in event.terms
    ledger.retract(event.id, reason="wrong again")
    assert [e.in_force for e in ledger.events() if e.event == "announcement"] == [True, False] and ledger.verify().ok


def test_reconcile_says_what_it_could_not_compare(ledger, load, write):
    load("2024-04-01 5678 list symbol=CCF shares=2000")
    result = ledger.reconcile([write(feed(*ALL))])
    assert [(str(found.date), found.detail) for found in result.differences] == [("2024-05-08", "market_closed")]
    assert result.unknown == ("AB", "範例") and "起終止上市" in result.warnings[0]


def test_the_journal_page_shows_each_fact_as_text(take, ledger, load):
    load("2024-04-01 1234 list symbol=ABF shares=2000")
    take(feed(*ALL, ("2024-05-06", "<i>範例期貨終止上市", f'{SITE}/"><i>')), LETTER)
    with served("lifecycle.db") as url, httpx.Client(base_url=url, trust_env=False, follow_redirects=True) as client:
        pages = [client.get(path) for path in ("/", "/events", *(f"/events/{e.id}" for e in ledger.events()))]
    assert {page.status_code for page in pages} == {200}
    assert "&lt;i&gt;範例" in pages[1].text and not any("<i>" in page.text for page in pages)
