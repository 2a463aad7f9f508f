"""A list of today does not say whose a prefix was years ago."""

import tables
from helpers import day
from true_months import listed_months


def report(on, *products):
    return tables.report(on, **{p: " ".join(map(str, listed_months(p, day(on)))) for p in (*products, "EYF", "EZF")})


def owners(ledger, on):
    return {(c.underlying, c.basis, "an assumption" in (c.reason or "")) for c in ledger.contracts("EXF", on)}


def test_an_owner_that_only_a_much_later_source_names_is_an_assumption(ledger, load, take):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")
    take(report("2012-07-02", "EXF"), report("2023-07-03", "EXF"))
    assert owners(ledger, "2012-07-02") == {("1234", "derived", True)}
    assert owners(ledger, "2023-07-03") == {("1234", "published", False)}


def test_a_whole_report_between_that_lacks_the_prefix_breaks_the_tie(ledger, load, take):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")
    take(report("2012-07-02", "EXF"))
    take(report("2018-07-02"))
    assert (owners(ledger, "2012-07-02"), len(owners(ledger, "2024-04-01"))) == (set(), 1)
    assert ledger.verify().faults == ()


def test_a_short_absence_does_not(ledger, load, take):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")
    take(report("2024-01-02", "EXF"), report("2024-02-01"), report("2024-03-01", "EXF"))
    assert owners(ledger, "2024-01-02") == {("1234", "published", False)}


def test_a_relisting_is_assumed_to_be_the_old_owners_until_a_source_names_the_new(ledger, load, take):
    load("2012-07-02 1111 in_list symbol=EXF shares=2000")
    take(report("2012-07-03"), report("2023-06-30"), report("2023-07-03", "EXF"))
    assert owners(ledger, "2023-07-03") == {("1111", "derived", True)}
    take(tables.underlyings("EX 2222 F 2000", dated="2024/04/01"))
    assert owners(ledger, "2023-07-03") == {("2222", "published", False)}
    assert ({code for code, _, _ in owners(ledger, "2012-07-02")}, ledger.check()) == ({"1111"}, [])
