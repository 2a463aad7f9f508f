import re
from datetime import date
from string import Formatter

import catalogue
import pytest
import tables
from helpers import MEGA, ask, english_in
from page_words import foreign_words, terminal_words

from contract_lifecycle.language.catalogue import english, text_in, using_language
from contract_lifecycle.language.messages import Message, in_context, placed, term, together, verbatim
from contract_lifecycle.output.source_names import source_text
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.contracts import list_contracts
from contract_lifecycle.queries.explanation import explain_series
from contract_lifecycle.web.wording.fixed_values import term_text
from contract_lifecycle.web.wording.page_text import page_sentence, page_text
from contract_lifecycle.web.wording.reworded_messages import PAGE_WORDINGS

# A page shows what the engine, the tables, the store and the queries say, and why an argument was refused.
CAN_REACH_A_PAGE = (
    *("domain/", "projections/", "replay/", "language/", "app/queries/", "app/web/", "app/output/cells.py"),
    *("readers/users/arguments.py", "readers/formats/times.py", "readers/formats/cells.py"),
)
# These only check a fact that is being recorded, write, verify, start the server, or take a command's own options.
ONLY_FOR_COMMANDS = (
    *("domain/facts/", "app/queries/books.py", "app/web/server.py"),
    *("app/queries/changes/diff.py", "app/queries/changes/upcoming.py"),
    *("replay/copies/backups.py", "replay/batch_writes.py", "replay/publishing.py"),
    *("replay/verifying/feed_verification.py", "replay/table_comparison.py"),
)
ORDERS = re.compile(r"[;:] import |\badd an? \w+ row|\bevent row")


def in_both(function, *arguments):
    texts = []
    for language in ("en", "zh"):
        with using_language(language):
            texts.append(function(*arguments))
    return tuple(texts)


def without_places(template):
    return " ".join(literal for literal, *_ in Formatter().parse(template))


def places(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_message_that_can_reach_a_page_has_words_for_its_reader():
    unfit = []
    for (context, template), file in (*catalogue.of_source(), *catalogue.of_templates()):
        if file.startswith(CAN_REACH_A_PAGE) and not file.startswith(ONLY_FOR_COMMANDS):
            wording = in_context(context or "", PAGE_WORDINGS.get(template, template))
            en, zh = (without_places(text_in(language, wording)) for language in ("en", "zh"))
            faults = terminal_words(f"{en} {zh}") + ORDERS.findall(en) + foreign_words(en, "en") + english_in(zh)
            unfit += [(file, template, faults)] if faults else []
    assert unfit == [], "give each a line in app/web/wording/reworded_messages.py"


def test_each_page_wording_is_of_a_real_message_and_needs_only_its_figures():
    templates = {template for (_, template), _ in catalogue.of_source()}
    assert PAGE_WORDINGS.keys() - templates == set()
    assert [template for template, page in PAGE_WORDINGS.items() if places(page) - places(template)] == []


def test_every_fixed_value_has_words_in_both_languages():
    for name in (name for context, name in catalogue.messages() if context == "term"):
        en, zh = in_both(term_text, name)
        assert terminal_words(en) == [] and foreign_words(zh, "zh") == [], name
    assert in_both(page_text, placed("CDF", term("capital_reduction"))) == ("CDF: capital reduction", "CDF：減資")


def test_a_gap_says_what_may_be_missing_and_the_terminal_still_says_what_to_run(ledger):
    ledger.import_files([MEGA])
    (contract,) = list_contracts(ledger._view, "CL2", "2023-12-08")
    assert page_sentence(contract.gap) == (
        "No source covers 2886 from 2023-01-31 on for these actions, so one may be missing: "
        "ex-rights and dividends, capital reductions, par value changes."
    )
    assert "run `backfill`" in english(contract.gap) == ask("contracts CL2 --on 2023-12-08")[0]["gap"]


def test_a_disagreement_names_the_term_and_gives_its_values_with_units(ledger, load, write):
    load("2024-01-02 1234 list symbol=EXF shares=2000\n2024-05-06 1234 dividend cash=1234.5")
    ledger.import_files([write(tables.contract_adj("除息", cash="3.5"), "a_b=`c`.csv")])
    (problem,) = list_problems(ledger._view)
    en, zh = in_both(page_text, problem.message)
    assert en.startswith("sources disagree on the cash per share: ") and "NT$3.5 (a_b=`c`.csv:" in en
    assert zh.startswith("各來源的每股現金不一致：") and "1,234.5 元（file-1.csv:3）" in zh
    assert english(problem.message).startswith("sources disagree on `cash`: ")


def test_a_superseded_fact_has_labelled_terms_and_the_reason_as_typed(ledger, load):
    load("2024-01-02 2330 list symbol=CDF shares=2000\n2024-03-18 2330 dividend cash=1.42 stock=0.008")
    first = ledger.events()[-1].id
    ledger.correct(first, {"cash": "1.5"}, reason="run `sync` --now: cash=1.5", by="a_b")
    ledger.correct(ledger.events()[-1].id, {"cash": "1.6"}, reason="again", by="a_b")
    newer, older = explain_series(ledger._view, "CD1", "202406", "2024-03-18")[-1].superseded
    en, zh = in_both(page_text, older)
    assert en.startswith(
        "dividend of 2330 on 2024-03-18 (cash dividend per share: NT$1.42, new shares per share: 0.008)"
    )
    assert zh.startswith("2024-03-18 2330 的除權息（每股現金股利：1.42 元，每股配股數：0.008）")
    assert all(text.endswith("run `sync` --now: cash=1.5") and "a_b" in text for text in (en, zh))
    assert f"事件 {first[:8]} 的更正" in in_both(page_text, newer)[1]
    assert "with cash=1.42, stock=0.008" in ask("explain CD1 202406 --on 2024-03-18")[-1]["superseded"][1]


@pytest.mark.parametrize(
    ("source", "en", "zh"),
    [
        ("retraction of 0123456789abcdef", "retraction of fact 01234567", "事件 01234567 的撤回"),
        (
            "a.csv:2; acceptance of 0123456789abcdef",
            "a.csv:2; acceptance of problem 01234567",
            "a.csv:2；問題 01234567 的確認接受",
        ),
        ("TWT49U 2025-01-01 to 2025-12-31:7", "TWT49U 2025-01-01 to 2025-12-31:7", "TWT49U 2025-01-01 至 2025-12-31:7"),
        ("sign-off", "sign-off", "簽核"),
        *((name, name, name) for name in ("correction of 0123456789abcdef.csv:2", "x; {y} `z`.csv:3", "")),
    ],
)
def test_a_source_that_we_named_is_worded_and_a_files_name_is_kept(source, en, zh):
    assert in_both(source_text, source) == (en, zh)


def test_a_users_text_is_never_reworded_even_if_it_spells_a_template():
    for text in (*PAGE_WORDINGS, "capital_reduction"):
        assert in_both(page_text, text) == in_both(page_text, verbatim(text)) == (text, text)


def test_a_sentence_gets_a_capital_unless_it_begins_with_a_figure_and_one_closing_mark():
    ends = together([Message("the sources end on {day}", day=date(2024, 1, 2))] * 2)
    assert page_sentence(ends) == "The sources end on 2024-01-02."
    assert in_both(page_sentence, placed("iphone.csv", Message("unknown"))) == (
        "iphone.csv: unknown.",
        "iphone.csv：未知。",
    )
    signed = Message(
        "contracts have changed from {day} on, in the days that {by} signed through {through}",
        day=1,
        by="amy",
        through=2,
    )
    assert [text[:3] for text in in_both(page_sentence, signed)] == ["Con", "amy"]
    question = Message("nothing is loaded for {name}; did you mean {codes}?", name="288", codes="2886")
    assert [text[-2:] for text in in_both(page_sentence, question)] == ["6?", "嗎？"]
