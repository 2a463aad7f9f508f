from decimal import Decimal
from typing import Annotated, Literal, get_args, get_origin

import chinese
import pytest
from page_words import foreign_words, terminal_words
from pydantic import BaseModel

from contract_lifecycle.domain.facts import term_types
from contract_lifecycle.domain.facts.by_name import FACT_CLASSES
from contract_lifecycle.language.catalogue import translated, using_language
from contract_lifecycle.queries.audit.journal import list_logged_events
from contract_lifecycle.web.wording.fact_terms import changed_terms, labelled_terms, value_of
from contract_lifecycle.web.wording.term_labels import LABELS, label_of


def types_within(annotation):
    yield annotation
    if get_origin(annotation) is not Literal:
        parts = get_args(annotation)[:1] if get_origin(annotation) is Annotated else get_args(annotation)
        yield from (inner for part in parts for inner in types_within(part))


def terms_of(model, within):
    """Each term of a class of fact, at any depth, with what holds it and the types that its value is made of."""
    for name, field in model.model_fields.items():
        types = list(types_within(field.rebuild_annotation()))
        yield within, name, types
        for nested in (kind for kind in types if isinstance(kind, type) and issubclass(kind, BaseModel)):
            yield from terms_of(nested, name)


EVERY_TERM = [found for event, model in FACT_CLASSES.items() for found in terms_of(model, event)]


def shown(logged, language="en"):
    with using_language(language):
        return {term.label: term.value for term in labelled_terms(logged)}


@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_term_of_every_fact_has_a_label_and_words_for_its_fixed_values(language):
    with using_language(language):
        for within, name, types in EVERY_TERM:
            fixed = [value for kind in types if get_origin(kind) is Literal for value in get_args(kind)]
            for text in map(translated, (label_of(name, within), *(value_of(name, value) for value in fixed))):
                assert terminal_words(text) + foreign_words(text, language) == [], (within, name)


def test_no_label_is_left_over_and_no_two_terms_of_a_fact_share_one():
    assert LABELS.keys() == {name for _, name, _ in EVERY_TERM}
    for within in {within for within, _, _ in EVERY_TERM}:
        names = {name for holder, name, _ in EVERY_TERM if holder == within}
        assert len({label_of(name, within) for name in names}) == len(names), within


def test_every_amount_is_grouped_and_money_has_its_unit():
    money = (term_types.Money, term_types.CashPerShare, term_types.Price, term_types.PriceChange)
    for _, name, types in EVERY_TERM:
        if Decimal in types:
            unit = " contracts" if term_types.Contracts in types else ""
            expected = "NT$12,345.6" if any(kind in money for kind in types) else f"12,345.6{unit}"
            assert translated(value_of(name, Decimal("12345.60"))) == expected, name
    assert translated(value_of("price_drop", Decimal("-0.25"))) == "−NT$0.25"


def test_cash_is_per_share_in_an_action_and_per_contract_in_a_sighting(ledger, load):
    load("""
        2023-08-10 2886 dividend cash=1.42 stock=0.008 'note=cash=1.42, see `a_b`' announced=2023-07-20
        2023-09-01 2886 observed symbol=CLA 'months=202309 202312' shares=2016 cash=2840""")
    dividend, sighting = ledger.events()
    assert shown(dividend) == {
        "Cash dividend per share": "NT$1.42",
        "New shares per share": "0.008",
        "Announced on": "2023-07-20",
        "Note": "cash=1.42, see `a_b`",
    }
    assert [term.label for term in labelled_terms(dividend) if term.is_typed] == ["Note"]
    assert shown(sighting, "zh") == {
        "契約代號": "CLA",
        "到期月份": "202309、202312",
        "每口股數": "2,016",
        "每口現金": "2,840 元",
    }


def test_a_notices_contracts_are_left_to_their_table_but_its_retraction_shows_them(ledger, write):
    ledger.import_files([write(chinese.EXAMPLE, "notice.txt")])
    (notice,) = ledger.events()
    assert "Adjusted contracts" not in shown(notice)
    ledger.retract(notice.id, reason="a draft")
    (retraction,) = list_logged_events(ledger._view, corrections=True)
    contracts = {term.label: term.before for term in changed_terms(retraction)}["Adjusted contracts"]
    assert "old symbol: EXF, new symbol: EX1" in contracts and "cash per contract: NT$3,000" in contracts
    with using_language("zh"):
        assert foreign_words(" ".join(term.before for term in changed_terms(retraction)), "zh") == []


def test_a_sign_offs_exceptions_and_streams_are_in_words(ledger, load):
    load("2024-01-02 0050 list symbol=NYF shares=10000")
    ledger.sign_off("0050", through="2024-01-31", reason="month end", with_exceptions=True)
    terms = shown(ledger.events()[-1])
    assert terms["Exceptions"].startswith("(kind: incomplete, from: 2024-01-02, through: 2024-01-31, lacks: ex-rights")
    assert terms["Facts filed under"] == "0050, the prefix NY"


def test_a_code_keeps_its_leading_zeros(ledger, load):
    load("2024-03-18 2888 merger into=0050 ratio=0.5 also=0056 also_ratio=0.1")
    terms = shown(ledger.events()[0])
    assert (terms["Successor"], terms["Second security"]) == ("0050", "0056")


def test_a_correction_shows_the_terms_that_it_changed_and_a_retraction_all(ledger, load):
    load("2024-03-18 2330 dividend cash=3.5")
    ledger.correct(ledger.events()[-1].id, {"cash": "1234.5", "stock": "0.1"}, reason="a slip")
    ledger.retract(ledger.events()[-1].id, reason="it was right")
    ledger.retract(ledger.events()[0].id, reason="never was")
    correction, retraction, withdrawal = list_logged_events(ledger._view, corrections=True)
    assert [term[:3] for term in changed_terms(correction)] == [
        ("Cash dividend per share", "NT$3.5", "NT$1,234.5"),
        ("New shares per share", "", "0.1"),
    ]
    with using_language("zh"):
        assert changed_terms(retraction)[0][:3] == ("每股現金股利", "1,234.5 元", "3.5 元")
        assert [term[:3] for term in changed_terms(withdrawal)] == [
            ("事件種類", "除權息", ""),
            ("日期", "2024-03-18", ""),
            ("標的證券", "2330", ""),
            ("每股現金股利", "3.5 元", ""),
        ]
