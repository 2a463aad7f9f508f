"""Reading a working paper, and a store whose papers have something in every section."""

from helpers import MEGA, event_csv

MERGER = """
    2023-01-30 2888 list symbol=DDF shares=2000 name=新光金
    2023-07-12 2888 dividend cash=0.37 stock=0.02 note="a secret of 2888"
    2023-11-06 2888 halt
    2023-11-15 2888 merger into=2886 ratio=0.672
"""
COVERED = "2023-01-01 - complete until=2024-03-31"
PRICED = "2023-12-08 2886 rights_issue subscription_price=33"


def fill(ledger, write):
    """2888 merges into 2886, whose days amy signs. Then bob corrects a dividend, and a sighting disputes CL1's size."""
    ledger.import_files([MEGA, *(write(event_csv(text)) for text in (MERGER, COVERED, PRICED))])
    ledger.sign_off("2886", through="2023-12-31", reason="year end", by="amy")
    [dividend] = (fact for fact in ledger.events("2886") if fact.event == "dividend")
    ledger.correct(dividend.id, {"cash": "1.42"}, reason="digits swapped", by="bob")
    ledger.import_files([write(event_csv("2023-12-11 2886 observed symbol=CL1 months=202403 shares=2100"))])


def words(element):
    return " ".join(" ".join(element.itertext()).split()).replace(" :", ":").replace(" .", ".")


def section(paper, name):
    return words(paper.get_element_by_id(name))


def said(paper, list_class):
    """The heading or the findings, by their labels."""
    return {words(pair[0]): words(pair[1]) for pair in paper.find_class(list_class)[0]}


def rows(paper, name):
    return [words(row) for row in paper.get_element_by_id(name).xpath(".//tbody/tr")]


def check_links(paper):
    ids = paper.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {href[1:] for href in paper.xpath("//a[not(@download)]/@href")} <= set(ids)
    assert not paper.xpath("//script | //form | //@src | //@style")
