import re

from manual_glossary import glossary_rows

from contract_lifecycle.language.catalogue import english, text_in
from contract_lifecycle.web.wording.glossary import GLOSSARY, SECTIONS


def test_anchors_are_distinct_and_none_that_a_link_may_hold_is_lost():
    anchors = [entry.anchor for section in SECTIONS for entry in section.entries]
    assert len(anchors) == len(GLOSSARY) and all(re.fullmatch("[a-z_]+", anchor) for anchor in anchors)
    released = """adjustment announced_by complete correction coverage delisted deliverable derived digest disputed
        equity_adjustment estimated event gone halted in_doubt in_force inferred known_at lifecycle_event live log
        multiplier position problem product provisional published restatement rights seen_live series sheet sign_off
        source succession suspended symbol underlying unknown whole_market"""
    assert set(released.split()) <= set(anchors)


def test_the_manuals_glossary_has_each_term_under_the_same_chinese():
    in_the_manual = {row.term.lower(): row.chinese for row in glossary_rows()}
    as_nouns = {"halted": "halt", "suspended": "suspension", "delisted": "delisting"}
    for entry in GLOSSARY.values():
        for name, chinese in zip(
            english(entry.name).lower().split(", "), text_in("zh", entry.name).split("、"), strict=True
        ):
            assert chinese in in_the_manual[as_nouns.get(name, name)], name
