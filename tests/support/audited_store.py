"""A small store with each thing that an auditor looks for, and helpers that read its pages."""

from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import lxml.html
from fastapi.testclient import TestClient
from helpers import MEGA, ROOT, event_csv

from contract_lifecycle import Ledger
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.replay.private_stores import PrivateStore
from contract_lifecycle.web.server import application

CL2 = "CLF-202312-20230131"  # CLF, then CL1 from 2023-08-10, then CL2 from 2023-12-08
HZF = "HZF-201512-20150917"  # It merges into CN2 on 2015-10-02, unless CN1 was free.
EXF = "EXF-202409-20240401"  # EX1 from 2024-05-06, whose shares are disputed
_EVENTS = """
2015-09-17 - complete until=2024-12-31
2024-04-01 1234 list symbol=EXF shares=2000 name=範例
2024-05-06 1234 dividend cash=3 stock=0.1
2024-05-10 1234 observed symbol=EX1 months=202409 shares=2400
2024-04-01 5678 list symbol=EYF shares=2000 name=示例
2024-05-07 5678 dividend cash=2
2024-06-03 5678 halt
2024-06-12 5678 capital_reduction ratio=0.5
"""


class Audited(NamedTuple):
    path: Path
    correction: str  # the id of the correction of 2886's stock dividend, from 0.08 to 0.008
    before_correction: int  # the log's position before it
    notice: str  # the id of the merger's notice


def audited_store(folder):
    """2886 has a correction and a rights issue, 2833 merges into 2891, 1234 is disputed, and 5678 is restated."""

    def file(name, text):
        (folder / name).write_text(text, encoding="utf-8")
        return folder / name

    mega = file("mega.csv", MEGA.read_text("utf-8").replace("0.008", "0.08"))
    merger = [ROOT / "examples" / name for name in ("ctbc-2891.csv", "notice-2833.txt")]
    with Ledger(folder / "audited.db") as ledger:
        ledger.import_files([mega, *merger, file("events.csv", event_csv(_EVENTS))])
        position, facts = ledger.position, ledger.events()
        correction = ledger.correct(facts[2].id, {"stock": "0.008"}, reason="a zero was lost", by="bo")
        ledger.sign_off("5678", through="2024-05-31", reason="the close of May", by="amy")
        ledger.import_files([file("late.csv", event_csv("2024-04-22 5678 dividend cash=1.5"))], by="cy")
    notice = next(fact.id for fact in facts if fact.event == "chinese_notice")
    return Audited(folder / "audited.db", correction.id, position, notice)


def kinds_of_page(store):
    """An address for each kind of page, and for each state that changes a page's markup."""
    return [
        "/?on=2024-05-01",
        "/?on=2024-06-04",
        "/?known_at=2001-01-01",
        "/underlyings?on=2024-05-01",
        "/underlyings/2886?on=2023-12-08",
        "/underlyings/2891?on=2015-10-05",
        "/underlyings/5678?on=2024-06-04",
        f"/series/{EXF}?on=2024-05-13",
        "/search?q=CLF+202312",
        "/search?q=兆豐銀",
        "/problems?on=2024-05-13",
        "/problems?name=1234",
        "/restatements?on=2024-05-13",
        "/events?name=5678",
        f"/events/{store.correction}?on=2023-12-08",
        f"/events/{store.notice}?on=2015-10-05",
        "/glossary?on=2024-05-13",
        "/underlyings/2887?on=2024-05-13",
        "/?on=2023-02-30",
    ]


@contextmanager
def client_of(path, is_checked=True):
    """A client of the page in this process, which starts far sooner than a server.

    Unless it `is_checked`, it reads the shared tables, as a server does when it has just started.
    """
    with Ledger(path) as ledger, closing(PrivateStore(ledger._store)) as private:
        view = AuditView(private if is_checked else ledger._store)
        with TestClient(application(view), "http://localhost") as client:
            yield client


def page(client, address, status=200):
    reply = client.get(address)
    assert reply.status_code == status, reply.text.partition("<main")[2]
    return lxml.html.fromstring(reply.text)


def words(element):
    return " ".join(element.text_content().split())


def rows(shown, label):
    """The text of each row of the tables with that name."""
    return [" ".join(filter(None, map(words, row))) for row in shown.xpath(f"//table[@aria-label='{label}']/tbody/tr")]
