"""Steps, reasons, problems and errors are messages, which become text only where they leave the product."""

import ast
import builtins
import copy
import pickle
from dataclasses import fields, is_dataclass
from decimal import Decimal as D
from string import Formatter

import catalogue
import pytest
import tables
from helpers import DATA, MEGA, SOURCE_FOLDERS, day, english_in

from contract_lifecycle import InputError, NotFoundError, Rights
from contract_lifecycle.domain.model.arithmetic import multiplication
from contract_lifecycle.domain.model.deliverable import rights_message
from contract_lifecycle.language.answers import in_english
from contract_lifecycle.language.catalogue import english, translated, using_language
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import OR, Message, concatenated, joined, placed, term, together
from contract_lifecycle.projections.common.stored_values import message_cells, stored_message
from contract_lifecycle.queries import books, contracts, explanation, reconciliation
from contract_lifecycle.queries.audit import problems
from contract_lifecycle.queries.changes import adjustments, diff, succession
from contract_lifecycle.queries.common import names, source_coverage
from contract_lifecycle.queries.settlement import settle_contract
from contract_lifecycle.queries.tradability import list_tradability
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


def calls_in_the_source():
    for file in (file for folder in SOURCE_FOLDERS for file in folder.rglob("*.py")):
        yield from (node for node in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(node, ast.Call))


def test_every_message_is_given_the_figures_of_its_template_and_no_other():
    checked = 0
    for call in calls_in_the_source():
        given = {keyword.arg for keyword in call.keywords}
        for _, template in catalogue.keys_of(call):
            places = {name for _, name, _, _ in Formatter().parse(template) if name}
            assert given - {None} <= places if None in given else given == places, template  # None stands for **
            checked += 1
    assert checked > 900


def test_no_exception_of_pythons_own_is_raised_with_a_message_which_it_could_not_print():
    raised = [call for call in calls_in_the_source() if getattr(call.func, "id", "").endswith("Error")]
    with_messages = {call.func.id for call in raised if "Message(" in ast.unparse(call)}
    assert "InputError" in with_messages and with_messages.isdisjoint(vars(builtins))


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (multiplication(D("2000.00"), None, D("1.5")), "2,000 × unknown × 1.5"),
        (Message("{value} ({source})", value="1200", source="{value} {0}.csv:2"), "1200 ({value} {0}.csv:2)"),
        (rights_message([Rights(D("41.6545"), D(33), None, None)]), "41.6545 × (close of an unknown day − 33)"),
        (
            together([Message("the market is closed"), Message("halted from {since}", since=day("2015-06-04"))]),
            "the market is closed; halted from 2015-06-04",
        ),
        (Message.of_kind("a_kind", "{count:,} {event}", count=1200, event=term("{halt}")), "1,200 {halt}"),
    ],
)
def test_a_message_is_worded_and_comes_back_from_the_tables_with_its_types(message, words):
    text, cell = message_cells(message)
    assert text == words
    assert stored_message(cell) == message == pickle.loads(pickle.dumps(message)) == copy.deepcopy(message)


def test_a_message_is_translated_and_a_users_text_never_is():
    said = concatenated(placed("unknown", Message("the file is empty")), " / ", joined(OR, ["{yes}", Message("no")]))
    with using_language("zh"):
        assert (english(said), translated(said)) == (
            "unknown: the file is empty / {yes} or no",
            "unknown：檔案是空的 / {yes} 或 否",
        )


@pytest.mark.parametrize("make_text", [str, "{}".format, lambda said: f"{said}", lambda said: "" + said])
def test_a_message_cannot_lose_its_translation_by_accident(make_text):
    with pytest.raises(TypeError):
        make_text(Message("the file is empty"))


@pytest.mark.parametrize("error_class", [InputError, NotFoundError])
def test_an_error_is_plain_english_to_a_program_and_keeps_its_message(error_class):
    error = error_class(Message("the file is empty"))
    for same in (error, pickle.loads(pickle.dumps(error)), error_class("the file is empty")):
        assert [(type(text), text) for text in (*same.args, str(same))] == [(str, "the file is empty")] * 2
    with using_language("zh"):
        assert translated(message_of(error)) == "檔案是空的"


def texts(answer):
    if is_dataclass(answer):
        for field in fields(answer):
            value = getattr(answer, field.name)
            if field.name in TEXT_FIELDS and value:
                yield from ((field.name, text) for text in (value if isinstance(value, tuple) else [value]))
            else:
                yield from texts(value)
    elif isinstance(answer, list | tuple):
        for item in answer:
            yield from texts(item)


def test_a_query_makes_no_text_and_a_program_is_given_no_message(ledger, write):
    ledger.import_files([MEGA, DATA / "scenarios/round-1.csv"])
    ledger.correct(ledger.events()[2].id, {"cash": "1.25"}, reason="typo")
    book = write("account,date,symbol,month,quantity\na,2023-08-09,CLF,202312,1")
    view = StoreView(ledger._store)
    answers = (
        *contracts.list_contracts(view, on="2015-06-11"),
        *list_tradability(view, "2884", "2015-06-11", "2015-06-13"),
        *problems.list_problems(view),
        *adjustments.list_adjustments(view),
        succession.get_succession(view),
        *explanation.explain_series(view, "CL2", "202312", "2023-12-20"),
        settle_contract(view, "CL2", "202312", 38),
        *books.carry_positions(view, books.BookFile(book), "2024-01-02", books.LimitsAsked()).rows,
        *books.compare_books(view, books.BookFile(book), book, None, "2023-12-08").rows,
        books.settle_positions(view, books.BookFile(book), "2023-12-20", [], []).whole(),
        *diff.diff_views(view, view.as_known(3, None)),
        *diff.diff_days(view, None, "2015-06-01", "2015-07-01"),
        reconciliation.reconcile_files(view, write(tables.report("2023/12/08", CL3="202312")), None),
    )
    found = list(texts(answers))
    assert {name for name, _ in found} == TEXT_FIELDS
    said = [text for _, text in found]
    said += [period.gap for period in source_coverage.list_coverage(view, "2886")]
    said.append(names.why_empty(view, "CL2", "2023-01-02"))
    assert {type(text) for text in said} == {Message}
    with using_language("zh"):
        assert [words for text in said for words in english_in(translated(text))] == []
    assert [type(text) for _, text in texts(in_english(answers))] == [str] * len(found)
