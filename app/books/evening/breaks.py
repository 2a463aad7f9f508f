"""The breaks between two books on one day: the accounts and contracts whose net quantities differ."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from contract_lifecycle.books.carrying import Carried, CarriedContracts, carry
from contract_lifecycle.books.evening.answers import Break
from contract_lifecycle.books.evening.break_causes import (
    Difference,
    Net,
    Slot,
    explain_across_accounts,
    explain_in_account,
)
from contract_lifecycle.books.holdings import Book
from contract_lifecycle.books.lazy_rows import LazyRows
from contract_lifecycle.books.results import BookRemarks, Result
from contract_lifecycle.domain.model.amounts import times
from contract_lifecycle.domain.model.identifiers.contract_codes import decode
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.readers.users.book.rows import BookedContract

# Brokers and the exchange write these index futures differently.
_EXCHANGES_SYMBOLS = {"TXF": "TX", "MXF": "MTX", "EXF": "TE", "FXF": "TF"}


def breaks(t: Tables, ours: Book, theirs: Book, on: date) -> Result[Break[Message]]:
    """Return the breaks between our book, carried to the day, and the other book, which is of that day."""
    our_contracts, their_contracts = carry(t, ours, on), carry(t, theirs, on, as_of=on)
    our_slots, their_slots = _slots(our_contracts), _slots(their_contracts)
    series = {slot: their_contracts[held] for held, slot in their_slots.items()}
    # If two of our contracts are carried into one slot, an incomplete one comes last, so that the break shows its gap.
    for held in sorted(our_slots, key=lambda held: not our_contracts[held].complete):
        if our_contracts[held].symbol or our_slots[held] not in series:
            series[our_slots[held]] = our_contracts[held]
    # An unknown prefix is compared as both books write it. Any other position without a symbol cannot be compared.
    lost = {
        held: now for held, now in our_contracts.items() if not now.symbol and (now.series_id or held in ours.not_live)
    }
    doubts: dict[str, dict[Slot, Carried]] = defaultdict(dict)
    for row in ours.rows if lost else ():
        if row.quantity and row.contract in lost and row.contract in our_slots:
            doubts[row.account][our_slots[row.contract]] = lost[row.contract]
    our_nets, their_nets = _nets(ours, our_slots), _nets(theirs, their_slots)
    found: list[Difference] = []
    for account in sorted(our_nets.keys() | their_nets.keys()):
        our_net, their_net = our_nets.pop(account, {}), their_nets.pop(account, {})
        if our_net != their_net or account in doubts:
            found += explain_in_account(account, our_net, their_net, series, doubts.get(account, {}))
    explain_across_accounts(found, on)
    certainties = [our_contracts[row.contract] for row in ours.rows]
    return Result(LazyRows(found, _break), certainties, _remarks(len(found), theirs, on))


def _slots(carried: CarriedContracts) -> dict[BookedContract, Slot]:
    """Return the name on the day of each contract that has not ended."""
    return {held: _slot(held, now) for held, now in carried.items() if not now.ended}


def _slot(held: BookedContract, now: Carried) -> Slot:
    symbol, strike = now.symbol or held.symbol, held.strike
    if now.status == "other_product":
        symbol = _EXCHANGES_SYMBOLS.get(symbol, symbol)
        # The digits in an index option's code are compared as they are, since the scale of its strike is unknown.
        if not strike and held.code and (code := decode(held.code, held.date)):
            strike = times(code.strike, Decimal(10))  # `decode` reads them as tenths, as in a stock option's code.
    return Slot(symbol, held.month, strike, held.right)


def _nets(book: Book, slots: dict[BookedContract, Slot]) -> dict[str, Net]:
    nets: dict[str, Net] = defaultdict(dict)
    for row in book.rows:
        if slot := slots.get(row.contract):
            net = nets[row.account]
            net[slot] = net.get(slot, 0) + row.quantity
    return nets


def _break(found: Difference) -> Break[Message]:
    now = found.series
    assert found.cause
    return Break(
        found.account,
        now.series_id,
        *found.slot,
        found.ours,
        found.theirs,
        found.cause,
        underlying=now.underlying,
        complete=now.complete,
        gap=now.gap,
        disputed=now.disputed,
    )


def _remarks(count: int, theirs: Book, on: date) -> BookRemarks:
    verdict = Message("breaks: {count:,}", count=count) if count else Message("the two books agree")
    remarks = BookRemarks([*theirs.notes(), verdict], input_warnings=list(theirs.warnings))
    if other_days := {held.date for held in theirs.contracts} - {on}:
        remarks.input_warnings.append(
            Message(
                "{file} has rows dated {day}, but it is compared as a book of {on}; check that it is the right file",
                file=theirs.file,
                day=max(other_days),
                on=on,
            )
        )
    return remarks
