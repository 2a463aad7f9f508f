"""Halts and suspensions of new listings (rules 23 to 26)."""

from contract_lifecycle.domain import citations
from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.answers import Status
from contract_lifecycle.domain.market import Cause, Market, Product, Records, Standing
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.rules import months


def switch_halt(market: Market, record: Record, event: ev.Halt) -> None:
    if not market.products_of(event.underlying):
        market.no_product(record, event.underlying)
    if event.event == "resume":
        resume(market, event.underlying, (record,))
    else:
        # Remembered even with no product yet: a list may find the product in mid-halt.
        market.halts[event.underlying] = record


def resume(market: Market, underlying: str, records: Records) -> None:
    if market.halts.pop(underlying, None):
        for product in market.products_of(underlying):
            market.due[product] = Cause("listed when trading resumed", records, (citations.HALT,))


def switch_listings(market: Market, record: Record, event: ev.ListingsSwitch) -> None:
    for product in months.named_products(market, record, event.underlying, event.symbol):
        if event.event == "suspend_listings":
            product.suspension = product.suspension or record
        elif product.suspension:
            product.suspension = None
            market.due[product] = Cause("listed when new listings resumed", (record,), (citations.SUSPENSION,))


def note_standings(market: Market, today: Records) -> None:
    """Record where each product stands at the end of the day, if that has changed."""
    for product in market.products.values():
        halt = market.halts.get(product.underlying)
        if not (product.standings or halt or product.suspension or product.doubt):
            continue
        standing = _standing(market, product, halt, today)
        before = product.standings[-1].reason if product.standings else None
        if standing.reason != before:
            product.standings.append(standing)


def _standing(market: Market, product: Product, halt: Record | None, today: Records) -> Standing:
    status: Status = "halted" if halt else "unknown" if product.doubt else "trading"
    reasons, records = [], []
    if halt:
        reasons.append(f"{'news halt' if halt.event.event == 'news_halt' else 'halted'} from {halt.event.date}")
        records.append(halt)
    if product.suspension:
        reasons.append(f"new listings suspended from {product.suspension.event.date}")
        records.append(product.suspension)
    if product.doubt:
        reasons.append(product.doubt.what)
        records += product.doubt.records
    lifted = [
        record
        for record in today
        if record.event.event in ("resume", "resume_listings", "capital_reduction", "split")
        and getattr(record.event, "underlying", None) == product.underlying
    ]
    reason = "; ".join(reasons) or None
    what = "; ".join(["trading"] * (status == "trading") + reasons) if reasons else "open for trading and new listings"
    cause = Cause(what, (*records, *lifted), () if product.doubt else (citations.INDEPENDENT,))
    return Standing(market.day, status, not product.suspension, reason, cause)
