"""Real pages and reports of varied stores, read in both languages for words that are not their reader's."""

from collections import Counter, deque
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qs, urldefrag, urlsplit

import generated
import httpx
import lxml.html
import pytest
from audited_store import client_of
from helpers import ROOT, event_csv, shared
from page_words import foreign_words, running_text, terminal_words

from contract_lifecycle import InputError, Ledger

TYPED = "run `sync` --now: a_b=1 請核對"
RECORDER = "wang_mei 王"
PAGES_OF_A_KIND = 5
REFUSED = (
    *("/nowhere", "/underlyings/9999", "/series/CDF-209001-20900101", "/events/ffffffff", "/search?q=ZZF+202312"),
    *("/?on=2023-13-45", "/?on=45000", "/?on=2098-01-01", "/?known_at=-1", "/?known_at=999999", "/?known_at=?"),
    *("/?known_at=1&digest=00", "/?announced_by=0", "/events?page=0", "/events?page=x", "/events?corrections=2"),
    *("/?known_at=2020-01-01", "/underlyings/2330?known_at=2020-01-01", "/download/adjustments.exe"),
)


def import_each(ledger, files):
    for file in sorted(files):
        with suppress(InputError):  # the folders hold books too, and files that contradict each other
            ledger.import_files([file])


def examples(ledger):
    import_each(ledger, (ROOT / "examples").rglob("*.*"))
    ledger.sign_off("2886", through="2023-12-31", reason=TYPED, with_exceptions=True)
    dividend = next(fact for fact in ledger.events("2886") if fact.terms.get("stock"))
    ledger.correct(dividend.id, {"cash": "1.5", "note": TYPED}, reason=TYPED)
    ledger.accept(next(problem.id for problem in ledger.check() if problem.kind == "disagreement"), reason=TYPED)
    Path("later.csv").write_text(event_csv("2023-09-01 2886 capital_reduction ratio=0.9"), encoding="utf-8")
    ledger.import_files(["later.csv"])
    ledger.retract(ledger.events()[-1].id, reason=TYPED)


def faults(ledger):
    for folder in ("faults/sources", "faults/tradability", "faults/engine"):
        import_each(ledger, shared(folder).iterdir())


def history(seed):
    def fill(ledger):
        with suppress(InputError):  # a made-up correction may be refused
            generated.fill(ledger, seed)

    return fill


def crawled(client, starts):
    """The address and HTML of each starting page, and of a few of each kind of page that they lead to."""
    waiting, seen, counts = deque(starts), set(starts), Counter()
    while waiting:
        reply = client.get(address := waiting.popleft())
        assert reply.status_code < 500 and reply.headers["Content-Type"].startswith("text/html"), address
        yield address, reply.text
        for link in lxml.html.fromstring(reply.text).xpath("//a[starts-with(@href, '/')][not(@download)]/@href"):
            path, query = urlsplit(link)[2:4]
            kind, _, id = path[1:].partition("/")
            link, most = urldefrag(link).url, PAGES_OF_A_KIND if id else 1
            is_a_page = kind not in ("download", "sources", "api") and "lang" not in parse_qs(query)
            if is_a_page and link not in seen and counts[kind, bool(id)] < most:
                counts[kind, bool(id)] += 1
                seen.add(link)
                waiting.append(link)


def unfit(page, language, names):
    for text in running_text(page):
        for typed in (TYPED, RECORDER, "a slip", "wrong" * (language == "zh")):
            text = text.replace(typed, "")
        if words := terminal_words(text) + foreign_words(text, language, names):
            yield words[0], text[:200]


@pytest.mark.parametrize(
    "fill",
    [examples, faults, history(2), *(pytest.param(history(seed), marks=pytest.mark.long) for seed in range(3, 15))],
)
def test_no_page_or_report_has_the_terminals_words_or_the_other_language(fill, monkeypatch):
    monkeypatch.setenv("LIFECYCLE_USER", RECORDER)
    found, all_text = {}, ""
    with Ledger() as ledger:
        fill(ledger)
        facts, problems = ledger.events(sheets=True), ledger.check()
        names = {fact.terms.get("name") for fact in facts} | {known.name for known in ledger.underlyings()}
        names.discard(None)
        # One problem of each topic, and one fact of each kind, so that the few pages that are read differ the most.
        troubled = {problem.topic: problem for problem in problems if problem.underlying}.values()
        starts = [
            *(f"/?on={facts[len(facts) // 2].date}", "/events?corrections=true", "/search?q=CL1L3"),
            *(f"/underlyings/{problem.underlying}?on={problem.date}" for problem in troubled),
            *(f"/events/{fact.id}" for fact in {(fact.event, bool(fact.supersedes)): fact for fact in facts}.values()),
            *(REFUSED if fill is examples else ()),
        ]
        code = Counter(adjustment.underlying for adjustment in ledger.adjustments() if adjustment.underlying != "2330")
        reports = {
            language: ledger.report(
                "2886" if fill is examples else code.most_common()[0][0], f"{language}.html", lang=language
            ).read_text("utf-8")
            for language in ("en", "zh")
        }
    with client_of("lifecycle.db") as client:
        for language, report in reports.items():
            client.headers["Accept-Language"] = language
            for address, page in (("the report", report), *crawled(client, starts)):
                all_text += lxml.html.fromstring(page).text_content()
                found |= {(language, word): (address, text) for word, text in unfit(page, language, names)}
    assert not found, "\n".join(map(str, found.items()))
    assert RECORDER in all_text and (TYPED in all_text) == (fill is examples)


def test_each_page_from_before_the_log_says_when_the_log_begins(ledger):
    ledger.import_files([ROOT / "examples/mega-2886.csv"])
    with client_of("lifecycle.db") as client:
        for address in ("/", "/underlyings/2886", "/search?q=2886", "/problems", "/events"):
            page = client.get(httpx.URL(address).copy_add_param("known_at", "2023-12-08")).text
            assert "Nothing had been recorded by then; the log begins at" in page, address
            assert "meant" not in page and "did you mean" not in page, address
