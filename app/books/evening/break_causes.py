"""The likely cause of each break between two books.

A *slot* is a contract as it is named on the day of the comparison. Most breaks come in pairs, since a position that is
booked in the wrong slot or account is missing from the right one.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.books.carrying import Carried, Rename
from contract_lifecycle.domain.model.identifiers.symbols import OptionRight
from contract_lifecycle.language.messages import Message, concatenated, joined, term
from contract_lifecycle.readers.formats.cells import key


class Slot(NamedTuple):
    symbol: str
    month: str
    strike: Decimal | None
    right: OptionRight | None

    def in_words(self) -> Message:
        return joined(" ", filter(None, (self.symbol, self.month, self.strike, self.right and term(self.right))))


Net = dict[Slot, int]  # One account's net quantity in each slot.


@dataclass(slots=True)
class Difference:
    account: str
    slot: Slot
    series: Carried
    ours: int
    theirs: int
    cause: Message | None = None

    @property
    def excess(self) -> int:
        return self.ours - self.theirs


_OUR_BOOK, _THE_OTHER_BOOK = Message("our book"), Message("the other book")
_REVERSED = Message("one book has it long, and the other short")
_EXPIRING = Message("this is its last trading day, so one book may have settled it already")
_ONLY_OURS = Message("only in our book; a trade may be missing from one")
_ONLY_THEIRS = Message("only in the other book; a trade may be missing from one")
_DIFFERENT = Message("the quantities differ; a trade may be missing from one book")


def explain_in_account(
    account: str, ours: Net, theirs: Net, series: Mapping[Slot, Carried], doubts: Mapping[Slot, Carried]
) -> list[Difference]:
    """Return one account's differences in order, with a cause for each that the account's own positions explain.

    `doubts` has the slots of our positions that could not be carried to the day, which are never taken to agree.
    """
    slots = sorted(ours.keys() | theirs.keys(), key=lambda s: (s.symbol, s.month, s.strike or 0, s.right or ""))
    found = {
        slot: Difference(account, slot, doubts.get(slot, series[slot]), ours.get(slot, 0), theirs.get(slot, 0))
        for slot in slots
        if ours.get(slot, 0) != theirs.get(slot, 0) or slot in doubts
    }
    for slot, now in doubts.items():
        found[slot].cause = Message("unknown: {why}", why=now.steps[0] if now.steps else now.gap)
    for ahead, behind, stale_book in ((ours, theirs, _THE_OTHER_BOOK), (theirs, ours, _OUR_BOOK)):
        for slot, cause in _missed_renames(ahead, behind, series, stale_book).items():
            if slot in found:
                found[slot].cause = found[slot].cause or cause
    _explain_by_former_symbols(found)
    for difference in found.values():
        if difference.ours == -difference.theirs:
            difference.cause = difference.cause or _REVERSED
    for part in Slot._fields:
        _explain_by_a_mistyped_part(found.values(), part)
    return list(found.values())


def _explain_by_a_mistyped_part(differences: Iterable[Difference], part: str) -> None:
    """Explain the pairs of one company's slots that cancel out, and differ only in this part, such as the month."""
    alike = defaultdict(list)
    for difference in differences:
        company = difference.series.underlying
        if not difference.cause and (company or part != "symbol"):
            others = (value for name, value in difference.slot._asdict().items() if name != part)
            alike[company, *others].append(difference)
    for our_side, their_side in (pair for group in alike.values() for pair in _opposite_pairs(group)):
        our_side.cause = their_side.cause = Message(
            "booked as {ours} in our book, and as {theirs} in the other",
            ours=our_side.slot.in_words(),
            theirs=their_side.slot.in_words(),
        )


def _missed_renames(ahead: Net, behind: Net, series: Mapping[Slot, Carried], book: Message) -> dict[Slot, Message]:
    """Return the cause for each slot that differs because the book `behind` stopped following renames on some day.

    All of a product's symbols move at once, so each day is tried on all of a company's positions in one month and
    strike. The day that leaves the least difference is taken, if it leaves less than there is now.
    """
    alike = defaultdict(list)
    for slot in ahead:
        if series[slot].renames:
            alike[series[slot].underlying, *slot[1:]].append(slot)
    causes: dict[Slot, Message] = {}
    for slots in alike.values():
        best: tuple[int, dict[Slot, Slot]] = (0, {})
        for day in sorted({rename.day for slot in slots for rename in series[slot].renames}, reverse=True):
            earlier = {slot: old for slot in slots if (old := _slot_before(slot, series[slot].renames, day)) != slot}
            if (gain := _gain(ahead, behind, earlier)) > best[0]:
                best = gain, earlier
        touched = {*best[1], *best[1].values()}
        is_exact = sum(ahead.get(slot, 0) - behind.get(slot, 0) for slot in touched) == 0
        by_new = {
            new: concatenated(
                _still_booked(book, old, new, series[new]),
                None if is_exact else Message("; the quantities also differ"),
            )
            for new, old in best[1].items()
            if behind.get(old)
        }
        causes |= {best[1][new]: cause for new, cause in by_new.items()} | by_new
    return causes


def _slot_before(slot: Slot, renames: Sequence[Rename], day: date) -> Slot:
    return slot._replace(symbol=next((rename.old for rename in renames if rename.day >= day), slot.symbol))


def _gain(ahead: Net, behind: Net, earlier: Mapping[Slot, Slot]) -> int:
    """Return by how many contracts the two books come closer if the positions in `ahead` take their earlier slots."""
    undone = dict.fromkeys([*earlier, *earlier.values()], 0)
    for slot in list(undone):
        undone[earlier.get(slot, slot)] += ahead.get(slot, 0)
    return sum(abs(ahead.get(s, 0) - behind.get(s, 0)) - abs(undone[s] - behind.get(s, 0)) for s in undone)


def _explain_by_former_symbols(found: Mapping[Slot, Difference]) -> None:
    """Explain the differences where one book has only a part of a position under an earlier symbol."""
    for new in found.values():
        for rename in new.series.renames:
            old = found.get(new.slot._replace(symbol=rename.old))
            if old and not (old.cause or new.cause) and old.excess == -new.excess:
                book = _THE_OTHER_BOOK if abs(old.theirs) > abs(old.ours) else _OUR_BOOK
                old.cause = new.cause = _still_booked(book, old.slot, new.slot, new.series)


def _still_booked(book: Message, old: Slot, new: Slot, series: Carried) -> Message:
    return Message(
        "in {book}, still booked as {old}, which became {new} on {day}",
        book=book,
        old=old.symbol,
        new=new.symbol,
        day=series.renames[-1].day,
    )


def explain_across_accounts(differences: Iterable[Difference], on: date) -> None:
    """Give a cause to every difference that has none yet."""
    by_slot = defaultdict(list)
    for difference in differences:
        if not difference.cause:
            by_slot[difference.slot].append(difference)
    for in_slot in by_slot.values():
        # A spreadsheet drops an account's leading zeros, so accounts that are the same but for them are paired first.
        by_account = defaultdict(list)
        for difference in in_slot:
            by_account[key(difference.account).lstrip("0")].append(difference)
        for group in (*by_account.values(), in_slot):
            for our_side, their_side in _opposite_pairs([found for found in group if not found.cause]):
                our_side.cause = their_side.cause = Message(
                    "booked to the account {ours} in our book, and to {theirs} in the other",
                    ours=our_side.account,
                    theirs=their_side.account,
                )
        for difference in in_slot:
            difference.cause = difference.cause or _cause_alone(difference, on)


def _opposite_pairs(differences: Sequence[Difference]) -> list[tuple[Difference, Difference]]:
    """Return the pairs that cancel out and have no rival, each led by the one that our book holds more of."""
    by_size = defaultdict(list)
    for difference in differences:
        by_size[abs(difference.excess)].append(difference)
    return [
        (pair[0], pair[1]) if abs(pair[0].ours) > abs(pair[0].theirs) else (pair[1], pair[0])
        for pair in by_size.values()
        if len(pair) == 2 and pair[0].excess == -pair[1].excess
    ]


def _cause_alone(difference: Difference, on: date) -> Message:
    now = difference.series
    if not now.symbol and now.underlying and not difference.ours:
        return Message("only in the other book, though {why}", why=now.gap)
    if now.last_trading_day == on and not (difference.ours and difference.theirs):
        return _EXPIRING
    return _DIFFERENT if difference.ours and difference.theirs else _ONLY_OURS if difference.ours else _ONLY_THEIRS
