"""Generated histories over a few underlyings that merge, share prefixes and act on the same days."""

import tempfile
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from helpers import day, event_csv
from hypothesis import strategies as st

from contract_lifecycle import Ledger

PREFIXES = {"2330": "CD", "2311": "CT", "0050": "NY"}
START = day("2023-06-01")
DAYS = [START + timedelta(count) for count in range(0, 130, 6)]


@st.composite
def rows(draw):
    def one(*choices):
        return draw(st.sampled_from(choices))

    when = START + timedelta(
        one(*range(0, 120, 7), 19, 20, 21, 47, 48, 49, 50)
    )  # some fall on expiries and closed days
    return row(one, when, one("202307", "202309", "202312"))


def row(one, when, month):
    """A random row of an event file. `one` is a function that picks one of its arguments."""
    code = one(*PREFIXES)
    prefix, other = PREFIXES[code], one(*(c for c in PREFIXES if c != code))
    event = one(
        f"list symbol={one(prefix, prefix, 'QF')}{one('F', 'O')} shares={one(2000, 100)}",
        f"in_list symbol={prefix}F shares=2000",
        f"observed symbol={prefix}{one('1', '2', 'A')} months={month} {one('', 'shares=2100')}",
        f"dividend cash={one('1', '2.759')}",
        f"dividend stock={one('0.1', '0.03333')}",
        f"rights_issue rights=0.1 subscription_price=20 payment_date={when + timedelta(20)}",
        "capital_reduction ratio=0.9 cash=1",
        "split ratio=2",
        f"{one('merger', 'share_swap')} into={other} ratio=0.8 cash=2",
        one("halt", "news_halt"),
        "resume",
        one("suspend_listings", "resume_listings"),
        one("delist", f"delist symbol={prefix}O"),
        f"{one('delist_months', 'months_gone')} symbol={prefix}{one('F', '1')} months={month}",
        one("rights_withdrawn", "rights_changed subscription_price=18", "closing_price price=25"),
        "market_closed",
    )
    return f"{when} {'-' if event == 'market_closed' else code} {event}"


def month_of(when, later=0):
    """A contract month. `make compare` runs these generators on the last release, so they use no internal class."""
    year, index = divmod(when.year * 12 + when.month - 1 + later, 12)
    return f"{year}{index + 1:02}"


def identity(row):
    """A row's subject. Two rows with the same subject could contradict each other."""
    return (*row.split()[:3], *(term for term in row.split() if term.startswith("symbol=")))


OPENING = [f"2023-05-02 {code} list symbol={p}{kind} shares=2000" for code, p in PREFIXES.items() for kind in "FO"]
histories = st.builds(
    list.__add__,
    st.sampled_from([OPENING, OPENING, OPENING[:3]]),
    st.lists(rows(), min_size=6, max_size=30, unique_by=identity),
)


def answers(view):
    """A view's answers to the main queries, without the fields that say where a fact came from."""
    contracts = [
        (on, c.series_id, c.symbol, c.shares, c.cash, c.rights, c.status) for on in DAYS for c in view.contracts(on=on)
    ]
    problems = sorted((p.kind, p.date, p.event_ids) for p in view.check())
    return contracts, view.adjustments(), view.succession(), problems


@contextmanager
def store_of(*batches):
    with tempfile.TemporaryDirectory() as folder, Ledger(Path(folder, "s.db")) as ledger:
        for batch in filter(None, batches):
            Path(folder, "e.csv").write_text(event_csv("\n".join(batch)))
            ledger.import_files([Path(folder, "e.csv")])
        yield ledger, Path(folder, "s.db.tables")
