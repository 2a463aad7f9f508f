"""Steps, reasons and problems are data, and only a wording makes words of them."""

import ast
import re
from dataclasses import fields, is_dataclass
from decimal import Decimal as D
from string import Formatter

import pytest
import tables
from helpers import DATA, MEGA, SOURCE_FOLDERS, day

from contract_lifecycle import Ledger, LedgerView
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.english import ENGLISH, english
from contract_lifecycle.projections.stored_values import reworded, worded
from contract_lifecycle.replay.log.sqlite import SQLiteLog
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.store_view import StoreView

TEXT_FIELDS = {
    "gap",
    "what",
    "arithmetic",
    "rule",
    "rules",
    "superseded",
    "reason",
    "message",
    "detail",
    "cause",
    "missing",
    "steps",
}


def kinds_of(node):
    return [*kinds_of(node.body), *kinds_of(node.orelse)] if isinstance(node, ast.IfExp) else [node.value]


def messages_in_the_source():
    """Each with the names of its figures. A kind is spelled out wherever one is made, except when it is read back."""
    for file in (file for folder in SOURCE_FOLDERS for file in folder.rglob("*.py") if file.name != "stored_values.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Message":
                yield from ((kind, frozenset(word.arg for word in node.keywords)) for kind in kinds_of(node.args[0]))


def test_the_catalogue_has_every_kind_with_its_figures_and_no_other():
    catalogue = {
        (kind, frozenset(name for _, name, _, _ in Formatter().parse(text) if name)) for kind, text in ENGLISH.items()
    }
    assert catalogue == set(messages_in_the_source())


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (Message("product", factors=(D("2000.00"), None, D("1.5"))), "2,000 × unknown × 1.5"),
        (Message("source_says", value=D("1200"), source="{value} {0}.csv:2"), "1200 ({value} {0}.csv:2)"),
        (
            Message("rights_formula", quantity=D("41.6545"), day=None, price=D(33)),
            "41.6545 × (close of an unknown day − 33)",
        ),
        (
            Message("together", parts=(Message("market_closed"), Message("halted", since=day("2015-06-04")))),
            "the market is closed; halted from 2015-06-04",
        ),
    ],
)
def test_a_message_is_worded_and_comes_back_from_the_tables_with_its_types(message, words):
    text, cell = worded(english, message)
    assert text == words
    assert reworded(lambda same: same, cell) == message


def by_kind(message):
    return f"<{message.kind}>"


def texts(answer):
    if is_dataclass(answer):
        for field in fields(answer):
            value = getattr(answer, field.name)
            if field.name in TEXT_FIELDS and value:
                yield from ((field.name, text) for text in ([value] if isinstance(value, str) else value))
            else:
                yield from texts(value)
    elif isinstance(answer, list | tuple):
        for item in answer:
            yield from texts(item)


def test_with_another_wording_no_answer_has_any_english(write):
    with Ledger("s.db") as ledger:
        ledger.import_files([MEGA, DATA / "scenarios/round-1.csv"])
        ledger.correct(ledger.events()[2].id, {"cash": "1.25"}, reason="typo")
    book = write("account,date,symbol,month,quantity\na,2023-08-09,CLF,202312,1")
    store = Store(SQLiteLog("s.db"), by_kind)
    view = LedgerView(StoreView(store))
    answers = [
        *(view.contracts(on="2015-06-11"), view.tradability("2884", "2015-06-11", "2015-06-13"), view.check()),
        *(view.adjustments(), view.succession(), view.explain("CL2", "202312", "2023-12-20")),
        *(view.settle("CL2", "202312", 38), view.positions(book, "2024-01-02"), view.diff_since(view.as_known(3))),
        *(
            view.diff(None, "2015-06-01", "2015-07-01"),
            view.reconcile(write(tables.report("2023/12/08", CL3="202312"))),
        ),
    ]
    found = list(texts(answers))
    assert {name for name, _ in found} == TEXT_FIELDS
    assert [text for _, text in found if not re.fullmatch(r"(<\w+> ?)+", text)] == []
    assert {period.gap for period in view.coverage("2886")} == {"<uncovered>"}
    assert view.why_empty("CL2", "2023-01-02") == "<before_first_source>"
    store.close()
    with Ledger("s.db") as ledger:  # the tables were made with other words, so they are made again
        assert ledger.verify().ok
