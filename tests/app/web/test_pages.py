"""What the pages show their readers: doubts beside figures, search, signed days, sources, and one language."""

import csv
import hashlib
import zipfile
from io import BytesIO
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from audited_store import CL2, EXF, HZF, audited_store, client_of, kinds_of_page, page, rows, words
from helpers import MEGA, event_csv
from openpyxl import load_workbook
from page_words import foreign_words, running_text, terminal_words

from contract_lifecycle import Ledger
from contract_lifecycle.web.wording.glossary import GLOSSARY

IN_DOUBT = "HZF becomes CN2, or CN1 if that was free"


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    return audited_store(tmp_path_factory.mktemp("pages"))


@pytest.fixture(scope="module")
def client(audited):
    with client_of(audited.path) as opened:
        yield opened


def main(shown):
    return words(shown.get_element_by_id("main"))


def row_of(shown, label, text):
    (found,) = (row for row in rows(shown, label) if text in row and not row.startswith(("Disputed:", "In doubt:")))
    return found


def test_a_dispute_stands_beside_its_figure_and_outweighs_published_and_complete(client):
    shown = page(client, "/underlyings/1234?on=2024-05-13")
    assert row_of(shown, "Contracts", "2,400").endswith("disputed")
    assert row_of(shown, "Contracts", "EXF").endswith("derived complete")
    notes = [row for row in rows(shown, "Contracts") if row.startswith("Disputed:")]
    assert len(notes) == 1 and "2,400, and the rules give 2,200" in notes[0]  # 2,000 × 1.1
    assert row_of(shown, "Adjustments", "EXF → EX1").endswith("disputed")
    assert "EXF → EX1 disputed" in row_of(shown, "Lifecycle events", "EXF → EX1")
    assert words(shown.find_class("node")[-1]).endswith("disputed") and "disputed" in rows(shown, "Coverage")[0]
    home = rows(page(client, "/?on=2024-05-01"), "Coming changes")
    assert "EXF → EX1 disputed" in home[0] and home[1].startswith("Disputed:") and "disputed" not in home[2]


def test_a_series_is_in_dispute_only_from_the_step_that_gave_the_figure(client):
    shown = page(client, f"/series/{EXF}?on=2024-05-13")
    assert "2,400, and the rules give 2,200" in words(shown.find_class("figures")[0].getnext())
    assert not shown.xpath("//*[@class='badge published' or @class='badge complete']")
    assert ["disputed" in words(step) for step in shown.find_class("steps")[0]][:3] == [False, True, True]
    earlier = page(client, f"/series/{EXF}?on=2024-05-03")
    assert "complete" in words(earlier.find_class("facts")[0]) and "disputed" not in words(
        earlier.find_class("facts")[0]
    )


def test_a_mergers_doubt_is_on_the_successors_page_and_on_the_series(client):
    shown = page(client, "/underlyings/2891?on=2015-10-05")
    assert row_of(shown, "Contracts", "CN2").endswith("in doubt") and IN_DOUBT in rows(shown, "Contracts")[-1]
    assert row_of(shown, "Contracts", "CN1").endswith("published complete")
    assert row_of(shown, "Adjustments", "HZF → CN2").endswith("in doubt")
    assert IN_DOUBT in words(shown.find_class("problems")[0]) and "in doubt" in rows(shown, "Coverage")[0]
    assert "HZF,CN2" in client.get("/download/adjustments.csv?name=2891").text
    series = page(client, f"/series/{HZF}?on=2015-10-05")
    assert IN_DOUBT in main(series) and not series.xpath("//*[@class='badge published' or @class='badge complete']")


def test_unknown_rights_do_not_put_the_relisted_standard_contract_in_doubt(client):
    found = rows(page(client, "/underlyings/2886?on=2023-12-08"), "Contracts")
    assert {row[:3] for row in found if row.endswith("in doubt")} == {"CL1", "CL2", "CLA"}


def test_a_disagreement_about_a_day_bears_on_the_series_that_lived_through_it(ledger, load):
    load("2024-04-01 1234 list symbol=EXF shares=2000\n2024-05-06 1234 in_list symbol=EXF shares=1000")
    with client_of("lifecycle.db") as client:
        shown = page(client, "/underlyings/1234?on=2024-05-20")
        found = {row.partition(" 1,000")[0]: "disputed" in row for row in rows(shown, "Contracts") if "future" in row}
        assert {"202407" in months: is_disputed for months, is_disputed in found.items()} == {True: False, False: True}
        ledger.accept(ledger.check()[0].id, reason="the list is right")
        assert "disputed" not in main(page(client, "/underlyings/1234?on=2024-05-20"))


@pytest.mark.parametrize(("text", "series"), [("CL2 202312", CL2), (CL2, CL2), (HZF.lower(), HZF)])
def test_a_search_from_home_opens_an_expired_series(client, text, series):
    form = page(client, "/").forms[0]
    reply = client.get(form.action or "/", params={**form.fields, "q": text})
    assert (reply.status_code, reply.url.path) == (200, f"/series/{series}")


def test_a_renamed_contract_says_what_it_became(client):
    (match,) = page(client, "/search?q=HZF+201512").find_class("matches")[0]
    assert "becomes CN2 of 2891 on 2015-10-02" in words(match) and match.xpath("a/@href")[0].startswith(
        f"/series/{HZF}"
    )


@pytest.mark.parametrize("path", ["/", "/underlyings/2891", "/events", "/glossary", "/search", "/underlyings/2887"])
def test_one_form_keeps_the_text_the_day_and_the_state_of_knowledge(client, audited, path):
    shown = page(client, f"{path}?announced_by=2024-01-01&lang=zh", 404 if path.endswith("2887") else 200)
    (form,) = shown.xpath("//header//form")
    assert len(form.xpath(".//button")) == 1
    state = {"on": "2023-12-07", "known_at": str(audited.before_correction)}
    reply = client.get(form.action or path, params={**form.fields, **state, "q": "CL1 202312"})
    assert reply.url.path == f"/series/{CL2}" and "2,160" in reply.text  # 2,000 × 1.08
    assert dict(reply.url.params) == state | {"announced_by": "2024-01-01", "lang": "zh"}
    assert client.get(form.action or path, params={**form.fields, **state}).url.path == path


@pytest.mark.parametrize(
    "address", ["/search?q=兆豐銀", "/underlyings/兆豐銀", "/underlyings/2887", "/events?name=2887"]
)
def test_a_suggestion_is_a_link(client, address):
    links = page(client, address, 404).xpath("//main//a[contains(., '2886 兆豐金')]/@href")
    assert [urlsplit(link).path for link in links] == ["/underlyings/2886"]


def test_rights_are_shown_with_the_adjustment_its_download_its_step_and_the_succession(client):
    rights = "rights to 41.9877 shares"  # 2,016 × 0.02082725
    shown = page(client, "/underlyings/2886?on=2023-12-08")
    assert rights in row_of(shown, "Adjustments", "CL1 → CL2")
    assert "202312 202401 202403 202406 202409" in row_of(shown, "Lifecycle events", "CLF → CL1 in doubt")
    assert any(words(node).startswith("CL2") and rights in words(node) for node in shown.find_class("node"))
    assert rights in words(page(client, f"/series/{CL2}?on=2023-12-08").find_class("result")[2])
    for table in ("adjustments", "succession"):
        found = csv.DictReader(client.get(f"/download/{table}.csv?name=2886").text.splitlines())
        assert ["41.9877" in row["rights"] for row in found if row["to_symbol"] == "CL2"] == [True]


@pytest.mark.parametrize(("address", "status"), [("/underlyings/2886?", 404), ("/search?q=2886&", 404), ("/?", 200)])
def test_before_the_log_begins_nothing_had_been_recorded(client, address, status):
    said = main(page(client, f"{address}known_at=2001-01-01", status))
    assert (
        "Nothing had been recorded by then; the log begins at 20" in said and "2886" not in said.partition("as in")[0]
    )


def test_like_warnings_are_said_once_with_a_link(ledger):
    ledger.import_files([MEGA])
    assert len({contract.gap for contract in ledger.contracts("2886", "2023-12-08")}) > 1
    with client_of("lifecycle.db") as client:
        notes = page(client, "/underlyings/2886?on=2023-12-08").xpath("//ol[@class='notes']/li")
    (gap,) = (note for note in notes if "No source covers" in words(note))
    assert gap.xpath("a/@href")[0].endswith("#coverage")


def test_a_merger_has_a_direction_and_ends_the_merged_companys_coverage(client):
    merged, successor = (page(client, f"/underlyings/{code}?on=2026-01-05") for code in ("2833", "2891"))
    assert "It merged into 2891 中信金 on 2015-10-02." in main(merged)
    assert "2833 台壽保 merged into it on 2015-10-02." in main(successor)
    assert rows(merged, "Coverage")[-1].startswith("2015-09-17 2015-10-0") and "There may be more" not in main(merged)


def test_home_has_the_unknown_rows_of_its_download_and_each_halt_once(client, load):
    halted = page(client, "/?on=2024-06-04").get_element_by_id("restricted").getnext()
    assert [words(item)[:14] for item in halted] == ["5678 示例 halted"]
    load("""2024-04-01 1234 in_list symbol=EXF shares=2000
            2024-05-10 1234 observed symbol=EX1 months=202406 shares=2200""")
    with client_of("lifecycle.db") as other:
        download = csv.DictReader(other.get("/download/upcoming.csv?on=2024-04-01").text.lstrip("\ufeff").splitlines())
        shown = rows(page(other, "/?on=2024-04-01"), "Coming changes")
    days = {row["date"] for row in download if row["change"] == "unknown"}
    assert days and {row[:10] for row in shown if "1234 unknown" in row} == days


@pytest.mark.parametrize("path", ["/events", "/", "/underlyings/1234", "/problems?name=9999&", "/events?name=1234&"])
def test_a_page_number_past_the_end_gives_the_last_page(ledger, load, path):
    days = [f"2024-{month:02}-{day:02}" for month in (4, 5, 6, 7) for day in range(1, 29)]
    dividends = (f"{day} 1234 dividend cash=1\n{day} 9999 dividend cash=1" for day in days)
    load("2024-03-01 1234 list symbol=EXF shares=2000\n" + "\n".join(dividends))
    with client_of("lifecycle.db") as client:
        address = f"{path if path.endswith('&') else path + '?'}on=2024-04-01&page="
        pages = page(client, f"{address}9999").find_class("pages")[0]
        _, number, _, last = words(pages.find("span")).split()
        assert number == last != "1" and not pages.xpath("a[@rel='next']")
        assert main(page(client, f"{address}9999")) == main(page(client, address + last))


def test_the_line_on_the_sources(client):
    def line(day):
        return words(page(client, f"/?on={day}").find_class("trust")[0])

    assert line("2024-05-02").startswith("The sources are complete on this day for every known underlying. The whole")
    assert line("2024-05-02").endswith("2 disputed")  # the shares of EX1, and the month of HZF that a notice leaves out
    assert line("2024-05-10").startswith("The sources are complete on this day for 3 of 4")  # 1234 is disputed
    assert line("2025-03-03").startswith("The sources end on 2024-12-31, so this day is not complete.")
    assert line("2012-03-01").startswith("No source gives a contract on this day.")


def test_signed_days_and_their_restatement(client):
    own = page(client, "/underlyings/5678?on=2024-06-04")
    assert "Signed off through 2024-05-31 by amy" in main(own) and "Signed off" not in main(
        page(client, "/underlyings/1234")
    )
    for shown in (own, page(client, "/")):
        (link,) = shown.xpath("//*[starts-with(., 'Signed days have changed.')]/a[last()]/@href")
        changed = page(client, link)
        assert rows(changed, "Restatements")[0].endswith("3,000")  # 2,000 × 1.5
        assert "Recorded by cy" in main(changed) and "late.csv:2" in main(changed)
        assert "amy" in rows(changed, "Sign-offs")[0] and "the close of May" in rows(changed, "Sign-offs")[0]


def test_with_many_restated_underlyings_the_reader_picks_one(ledger, load):
    codes = {"1001": "AAF", "1002": "ABF", "1003": "ACF", "1004": "ADF"}
    load("\n".join(f"2024-04-01 {code} list symbol={symbol} shares=2000" for code, symbol in codes.items()))
    ledger.sign_off(through="2024-05-31", reason="May", with_exceptions=True)
    load("\n".join(f"2024-05-06 {code} dividend cash=1" for code in codes))
    with client_of("lifecycle.db") as client:
        shown = page(client, "/restatements")
        links = shown.xpath("//a[.='See what changed']/@href")
        assert len(links) == 4 and "4 signed with exceptions" in rows(shown, "Sign-offs")[0]
        assert rows(page(client, links[0]), "Restatements")[0].endswith("2,000")
        ledger.sign_off(through="2024-05-31", reason="again", with_exceptions=True)
        assert "No signed day has changed." in main(page(client, "/restatements"))
        assert "Signed days have changed" not in main(page(client, "/"))


@pytest.mark.parametrize(
    "address", [f"/series/{EXF}", "/problems?name=1234", "/events?name=1234", "/underlyings/1234", "/restatements"]
)
def test_each_source_that_is_shown_links_to_its_copy(client, audited, address):
    sources = [s for s in page(client, address).find_class("source") if ".csv" in words(s)]
    assert sources
    for source in sources:
        reply = client.get(source.xpath("a[@class='copy']/@href")[0])
        assert reply.content == audited.path.with_name(words(source).partition(":")[0]).read_bytes()


def test_a_copy_is_served_only_as_a_download_only_if_cited_and_only_if_unchanged(tmp_path, write):
    text = event_csv("2024-04-01 1234 list symbol=EXF shares=2000 note=<html><script>alert(1)</script>")
    other = event_csv("2024-04-01 5678 list symbol=EYF shares=2000")
    cited, foreign = (hashlib.sha256(content.encode()).hexdigest() for content in (text, other))
    with Ledger("a.db") as ledger:
        ledger.import_files([write(text, '除息 "a;b".html')])
    (copy,) = tmp_path.rglob(cited)
    copy.with_name(foreign).write_text(other)
    with client_of("a.db") as client:
        headers = client.get(f"/sources/{cited}").headers
        assert (headers["content-type"], headers["x-content-type-options"]) == ("application/octet-stream", "nosniff")
        assert headers["content-disposition"] == "attachment; filename*=utf-8''%E9%99%A4%E6%81%AF_a_b_.html.txt"
        for address in (foreign, f"{cited}?known_at=2001-01-01", "..%2Fa.db", "a.db"):
            assert client.get(f"/sources/{address}").status_code == 404
        copy.write_text("edited")
        assert "the copy has been changed" in main(page(client, f"/sources/{cited}", 404))
        copy.unlink()
        assert not page(client, "/events").find_class("copy")


@pytest.mark.parametrize("language", ["en", "zh"])
def test_each_page_has_one_language_no_words_of_the_terminal_and_sound_links_to_the_glossary(client, audited, language):
    names = ("兆豐金", "兆豐銀", "中信金", "台壽保", "範例", "示例", "amy")
    anchors = set()
    for address in kinds_of_page(audited):
        reply = client.get(address, headers={"Accept-Language": "zh-TW,en;q=0.5" if language == "zh" else "en-GB"})
        assert reply.headers["vary"] == "Accept-Language" and "<script" not in reply.text
        text = "\n".join(running_text(reply.text))
        assert (terminal_words(text), foreign_words(text, language, names)) == ([], []), address
        anchors.update(
            urlsplit(link).fragment
            for link in page(client, address, reply.status_code).xpath("//a[@class='term']/@href")
        )
    assert {"published", "complete", "equity_adjustment", "sign_off"} <= anchors <= GLOSSARY.keys()
    assert GLOSSARY.keys() <= set(page(client, "/glossary").xpath("//@id"))


def test_a_long_history_is_shown_around_the_day(ledger, load):
    days = [f"{year}-{month:02}-15" for year in range(2015, 2025) for month in (3, 9)]
    load("2015-01-05 1234 list symbol=EXF shares=2000\n" + "\n".join(f"{day} 1234 dividend cash=1" for day in days))
    with client_of("lifecycle.db") as client:
        shown = page(client, "/underlyings/1234?on=2016-01-04")
    assert [row[:7] for row in rows(shown, "Adjustments")] == [day[:7] for day in days[:12]][::-1]
    assert "of 20 adjustments" in main(shown) and rows(shown, "Lifecycle events")[-1].startswith("2015-09")


def test_a_server_that_has_not_checked_its_tables_says_so_on_pages_and_in_workbooks(client, audited):
    def says_so(client):
        pages = [main(page(client, "/")), main(page(client, "/underlyings/2887", 404))]
        book = load_workbook(BytesIO(client.get("/download/contracts.xlsx?name=2886&on=2023-12-08").content))
        return ["against the log" in text for text in (*pages, str(list(book.worksheets[-1].values)))]

    with client_of(audited.path, is_checked=False) as starting:
        assert (says_so(starting), says_so(client)) == ([True] * 3, [False] * 3)


def test_an_error_page_keeps_what_was_typed_and_links_only_to_this_server(client):
    form = page(client, "/?q=2886&on=2023-12-08&known_at=soon", 400).forms[0]
    assert (form.fields["q"], form.fields["on"]) == ("2886", "2023-12-08")
    links = page(client, "http://localhost//elsewhere.example", 404).xpath("//a/@href")
    assert {urlsplit(link).netloc for link in links} == {""}


@pytest.mark.parametrize(("name", "is_zipped"), [("events[1].csv", False), ("a[1].zip", True)])
def test_a_download_has_the_whole_name_of_its_file(name, is_zipped):
    text = event_csv("2024-04-01 1234 list symbol=EXF shares=2000")
    if is_zipped:
        with zipfile.ZipFile(name, "w") as archive:
            archive.writestr("events[2].csv", text)
    else:
        Path(name).write_text(text)
    with Ledger("a.db") as ledger:
        ledger.import_files([name])
    with client_of("a.db") as client:
        headers = client.get(f"/sources/{hashlib.sha256(Path(name).read_bytes()).hexdigest()}").headers
    assert headers["content-disposition"] == f'attachment; filename="{name.replace("[1]", "_1_")}"'
