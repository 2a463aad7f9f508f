"""The line of `explain` for an ordinary expiry cites TAIFEX's final settlement of that series, and nothing else."""

import pytest
import tables

EXPIRY = "2024-06-19"


@pytest.mark.parametrize(
    "table",
    [
        tables.settlements("EXF 1234 2024/05/15 202405 40 80000", "EXF 1234 2024/06/19 202406 41 82000"),
        tables.final_prices("EXF 20240515 202405 40", "EXF 20240619 202406 41"),
    ],
    ids=["the web table", "the API"],
)
def test_an_expiry_cites_its_own_final_settlement_while_that_is_in_force(ledger, load, take, table):
    def cited(view=ledger):
        *_, expiry = view.explain("EXF", "202406", EXPIRY)
        assert expiry.what == "last trading day" and bool(expiry.source) == bool(expiry.event_ids)
        return expiry.event_ids

    load("2024-04-01 1234 list symbol=EXF shares=2000")
    assert cited() == ()
    take(table)
    (own,) = (fact.id for fact in ledger.events() if str(fact.date) == EXPIRY)
    assert cited() == (own,)
    assert cited(ledger.as_known(announced_by="2024-06-18")) == ()
    ledger.retract(own, reason="a wrong row")
    assert cited() == ()
