"""Generated daily routines: a market's lists, reports and ticks, with the faults of real ones, and its events."""

import random
from collections import defaultdict
from datetime import timedelta
from typing import NamedTuple

from helpers import event_csv
from histories import OPENING, PREFIXES, START, identity, month_of, row, store_of
from tables import report, settlements, ticks, underlyings


class File(NamedTuple):
    day: object
    text: str


def files(chance: random.Random, days=300):
    """A routine's files by day. Some of the market's facts are in no file, so the reports show unrecorded actions."""

    def one(*choices):
        return chance.choice(choices)

    dated = [START + timedelta(chance.randrange(days)) for _ in range(one(4, 10, 20))]
    rows = [row(one, when, month_of(when, one(0, 1, 3))) for when in dated]
    rows += [f"{when} {one(*PREFIXES)} dividend {one('cash=1', 'stock=0.1')}" for when in chance.sample(dated, 3)]
    history = list({identity(found): found for found in (*OPENING, *rows)}.values())
    lost, faulty = one(0, 0, 0.1, 0.4), one(0, 0.02, 0.1)
    found = [File(found[:10], event_csv(found)) for found in history if chance.random() >= lost]
    with store_of(history) as (market, _):
        when = START + timedelta(one(0, 0, 90))
        while when < START + timedelta(days + 20):
            live = [contract for contract in market.contracts(on=when) if contract.status != "market_closed"]
            found += [File(str(when), text) for text in published(chance, when, live, faulty)] if live else []
            when += timedelta(one(1, 1, 1, 2, 5, 30))
    return sorted(found, key=lambda file: file.day)


def published(chance, when, live, faulty):
    def kept(items):
        return [item for item in items if chance.random() >= faulty]

    products = defaultdict(str)
    for c in live:
        if c.symbol[2] in "FO" and c.symbol[2] not in products[c.symbol[:2], c.underlying, c.shares or 2000]:
            products[c.symbol[:2], c.underlying, c.shares or 2000] += c.symbol[2]
    listed = kept(f"{prefix} {code} {kinds} {shares}" for (prefix, code, shares), kinds in products.items())
    if listed and chance.random() < 0.7:
        text = underlyings(*listed, dated=f"{when:%Y/%m/%d}")
        yield text if chance.random() >= faulty else text.replace(*chance.choice([("範例", "改名"), ("2000", "100")]))
    for kind in chance.sample(["future", "option"], chance.choice([1, 2, 2])):
        months = defaultdict(str, {"TXF" if kind == "future" else "TXO": month_of(when + timedelta(31))})
        for contract in kept(contract for contract in live if contract.kind == kind):
            months[contract.symbol] += f" {contract.month}"
        if chance.random() < faulty:
            months[chance.choice(live).symbol[:2] + ("1" if kind == "future" else "A")] += f" {live[-1].month}"
        yield report(when, kind == "option", flag="*" * (chance.random() < faulty), **months)
    if ending := [c for c in live if c.last_trading_day == when or chance.random() < faulty / 20]:
        value = [f"{c.symbol} {c.underlying} {when} {c.month} 10 {10 * (c.shares or 2000):.0f}" for c in ending]
        yield settlements(*kept(value))
    if chance.random() < 0.1:
        yield ticks(
            *(f"{when} {c.symbol} {c.month} {chance.choice([90000, 180000])}" for c in live[:3] if c.kind == "future")
        )
    if chance.random() < 0.1:
        yield event_csv(f"{when - timedelta(20)} {chance.choice(['-', *PREFIXES])} complete until={when}")


def arrivals(chance, found):
    """The files in batches to import: by day with a few late or early, or backwards, or in no order at all."""
    stray = chance.choice([0, 0.03, 0.03, 0.2, 1])
    places = [chance.uniform(0, len(found)) if chance.random() < stray else place for place in range(len(found))]
    waiting = [file for _, file in sorted(zip(places, found, strict=True), reverse=chance.random() > 0.1)]
    while waiting:
        yield [waiting.pop() for _ in range(min(chance.choice([1, 1, 2, 3, 8]), len(waiting)))]
