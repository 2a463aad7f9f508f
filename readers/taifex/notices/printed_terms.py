"""Collects the terms that a notice prints in either language, checks them against each other, and drafts one fact.

A *part* is a label in a notice with the value that follows it, such as "Contract Symbol: CDF becomes CD1". A *block* is
the parts that describe one contract, keyed by label. A *rename* is one symbol's adjustment, with its months and new
terms. A *relisting* is a standard contract that is listed again after the adjustment.
"""

import html
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.language.errors import InvalidValueError, message_of
from contract_lifecycle.language.messages import AND, Message, joined, placed
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats.cells import half_width
from contract_lifecycle.readers.formats.faults import quoted

T = TypeVar("T")
SYMBOL = r"[A-Z]{2}[A-Z1-9]"
_LINE_END = re.compile("[\n\u2028\u2029\x85]|\r(?!\n)")
# Matches the > marks that start the quoted lines in a reply to an e-mail.
_QUOTING = re.compile(r"^[ \t]*>[> \t]*", re.MULTILINE)
_HOW_TO_RECORD_BY_HAND = Message(
    "To record it by hand, import an event file with the action's row (`dividend`, `rights_issue`, "
    "`capital_reduction`, `split` or `merger`), and an `observed` row for each symbol whose terms should differ"
)


class Part(NamedTuple):
    """A label of a notice, such as Delivery Months, and the value that follows it."""

    label: str  # The label in our standard spelling. Empty for the text before the first label, which is the title.
    line: int
    value: str
    heading: str  # The label as the notice spells it.

    @property
    def dense(self) -> str:
        """The value without any white space, since a line of Chinese may break anywhere."""
        return "".join(self.value.split())


class PartError(InvalidValueError):
    def __init__(self, part: Part, why: Message) -> None:
        super().__init__(placed(part.label or "Title", why))
        self.line = part.line


class Multiplier(NamedTuple):
    size: Decimal | None
    is_unchanged: bool
    part: Part


def lines_of(text: str) -> list[str]:
    return _LINE_END.split(text)


def as_typed(text: str) -> str:
    """Return the text in half-width characters, without a web page's entities or an e-mail's quoting marks."""
    return _QUOTING.sub("", half_width(html.unescape(text)))


def value_of(part: Part, text: str, parse: Callable[[str], T]) -> T:
    """Return `parse(text)`. If parsing fails, raise a PartError that points to the part that the text came from."""
    try:
        return parse(text)
    except ValueError as error:
        raise PartError(part, Message("{value} {fault}", value=quoted(text), fault=message_of(error))) from None


def blocks(parts: Iterable[Part], labels: Sequence[str]) -> Iterator[dict[str, Part]]:
    """Group the parts that have these labels into one block for each contract.

    A contract's parts may come in any order, so a label that repeats is what starts the next contract.
    """
    block: dict[str, Part] = {}
    for part in (part for part in parts if part.label in labels):
        if part.label in block:
            yield block
            block = {}
        block[part.label] = part
    if block:
        yield block


def required(block: dict[str, Part], label: str) -> Part:
    if label not in block:
        raise missing_for_contract(label, near=next(iter(block.values())))
    return block[label]


def missing_for_contract(label: str, near: Part) -> PartError:
    """Return the error for a contract that lacks a label. The error points to the line of the part `near`."""
    return PartError(near._replace(label=label), Message("it is missing for the contract here"))


class PrintedTerms:
    """The terms that one notice prints, and its faults, collected as the notice is read.

    Call `relist` before `rename`, since a relisting tells us the size that the standard contract had before.
    """

    def __init__(self) -> None:
        self.terms: dict[str, Any] = {"publisher": "TAIFEX"}
        self.renames: list[dict[str, Any]] = []
        self.relisted: dict[str, dict[str, Any]] = {}
        self.faults: list[PartError] = []

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Catch a PartError and keep it as a fault, so that the rest of the notice is still read."""
        try:
            yield
        except PartError as error:
            self.faults.append(error)

    def relist(self, symbol: str, months: list[str] | None, shares: Decimal) -> None:
        self.relisted[symbol] = {"symbol": symbol, "months": months, "shares": shares}

    def rename(self, where: Part, old: str, new: str, multiplier: Multiplier, **terms: Any) -> None:
        """Add one symbol's adjustment. Raise PartError if its new symbol or its multiplier is impossible."""
        is_future, is_merged = Symbol(old).kind == "future", Symbol(old).product != Symbol(new).product
        moves_on = Symbol(new).rank > (0 if is_merged else Symbol(old).rank)
        if Symbol(old).kind != Symbol(new).kind or not (moves_on or (is_future and old == new)):
            raise PartError(where, Message("no adjustment makes {new} of {old}", old=old, new=new))
        if is_future and multiplier.size not in (None, terms["shares"]):
            figures = {"cell": quoted(multiplier.part.value), "shares": f"{terms['shares']:,f}"}
            why = Message("a future's multiplier is its share count, {shares}, but this says {cell}", **figures)
            raise PartError(multiplier.part, why)
        if old in self.relisted:
            terms["shares_before"] = self.relisted[old]["shares"]
        elif multiplier.is_unchanged and (is_future or not Symbol(old).rank):
            terms["shares_before"] = multiplier.size or terms.get("shares_before")
        self.renames.append(
            {"from_symbol": old, "to_symbol": new, "multiplier": multiplier.size, "shares_before": None} | terms
        )

    def check_adjusts(self, symbols: Part, adjustment: Part) -> None:
        """Raise PartError if the notice adjusts no contract, or relists a symbol that it does not adjust.

        Either means that the notice has lost a table, and recording it would wrongly end the contracts in that table. A
        merger's successor may be relisted without being adjusted. The two parts only say where to report the fault.
        """
        if not self.renames:
            raise PartError(symbols, Message("no contract is adjusted"))
        successors = {
            Symbol(r["to_symbol"]).product
            for r in self.renames
            if Symbol(r["to_symbol"]).prefix != Symbol(r["from_symbol"]).prefix
        }
        strays = [
            s
            for s in self.relisted
            if s not in self.standard_symbols() and Symbol(s).prefix not in {Symbol(p).prefix for p in successors}
        ]
        if strays:
            raise PartError(
                adjustment,
                Message("it is missing for {missing}, which is relisted", missing=joined(AND, sorted(strays))),
            )

    def standard_symbols(self) -> set[str]:
        """Return the standard symbols that the notice adjusts."""
        return {rename["from_symbol"] for rename in self.renames if not Symbol(rename["from_symbol"]).rank}

    def drafts(self, fact_type: str, line: int, reading: Reading, part: str) -> Iterator[Draft]:
        """Yield the notice as one draft fact. If the notice has faults, add them to `reading` and yield nothing."""
        last = max(self.faults, key=lambda fault: fault.line, default=None)
        for fault in self.faults:
            message = Message("the notice cannot be read in full. {fault}", fault=message_of(fault))
            reading.faults.add(
                f"{part}:{fault.line}",
                Message("{fault}. {fix}", fault=message, fix=_HOW_TO_RECORD_BY_HAND) if fault is last else message,
            )
        if not self.faults:
            self._carry_unchanged_shares()
            yield Draft(
                f"{part}:{line}",
                fact_type,
                self.terms | {"renames": self.renames, "relisted": [*self.relisted.values()]},
            )

    def _carry_unchanged_shares(self) -> None:
        """Sort the renames. If any contract kept its share count, assume that contracts of unknown old size did too.

        An adjusted option's multiplier says nothing about its shares. But such an option was resized only if the
        standard contract was.
        """
        self.renames.sort(key=lambda rename: (rename["from_symbol"], rename["months"]))
        if any(rename["shares"] == rename["shares_before"] for rename in self.renames):
            for rename in self.renames:
                rename["shares_before"] = rename["shares_before"] or rename["shares"]
