"""The parts of an action that a fact states, such as its cash and its stock, and a table's rows as they are stored.

A table's rows are stored as one line for each day, such as `2024-05-06 2317:cash+stock 2330:cash`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import get_args

from contract_lifecycle.domain.facts.actions import CorporateAction, Dividend, Resizing, RightsIssue
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.notices import ChineseNotice, Notice, NoticeRename
from contract_lifecycle.domain.model.action_tables import Part

# Some parts, of which a table must have at least one if the action took place.
Alternatives = frozenset[Part]
ANY_PART: Alternatives = frozenset(get_args(Part))
EX_RIGHTS: Alternatives = frozenset(("cash", "stock", "rights"))
# The kinds of fact that a table of actions can contradict. No table lists mergers.
EVENTS = ("dividend", "rights_issue", "capital_reduction", "split", "notice", "chinese_notice")


def parts_of(fact: Fact) -> list[Part]:
    """Return the parts that a row of a table or of an event file states. Any other fact has none."""
    if isinstance(fact, Dividend):
        amounts: dict[Part, object] = {"cash": fact.cash, "stock": fact.stock or fact.rounded_stock}
        return [part for part, amount in amounts.items() if amount or part in fact.pending]
    if isinstance(fact, Resizing):
        return ["split" if fact.event == "split" else "reduction"]
    return ["rights"] if isinstance(fact, RightsIssue) else []


def needs_of(fact: Fact) -> list[Alternatives]:
    """Return what a whole table must have for the fact to be true. A notice prints a result, and not its kind."""
    if not isinstance(fact, Notice | ChineseNotice):
        return [frozenset((part,)) for part in parts_of(fact)]
    if is_a_merger(fact):
        return []
    if any(map(_is_for_more_than_cash, fact.renames)):
        return [ANY_PART - {"cash"}]
    return [frozenset(("cash",)) if fact.is_for_cash_alone else ANY_PART]


def is_a_merger(fact: Fact) -> bool:
    if isinstance(fact, ChineseNotice):
        return any(rename.from_symbol.product != rename.to_symbol.product for rename in fact.renames)
    return fact.event in ("merger", "share_swap", "merging")


def _is_for_more_than_cash(rename: NoticeRename) -> bool:
    """Return whether a standard contract was renamed and got new shares, rights, or at any rate no cash."""
    if rename.from_symbol.is_adjusted or rename.from_symbol == rename.to_symbol:
        return False
    return rename.has_rights or rename.shares != (rename.shares_before or rename.shares) or not rename.cash


def without(fact: Fact, called_off: Collection[Alternatives]) -> Fact | None:
    """Return what is left of a fact once some parts of its action are called off, or None if nothing is."""
    needs = needs_of(fact)
    gone = [part for need in needs if need in called_off for part in need]
    if not gone:
        return fact
    if not isinstance(fact, Dividend) or len(gone) == len(needs):
        return None
    amounts = ("cash",) if "cash" in gone else ("stock", "rounded_stock")
    return fact.model_copy(
        update={**dict.fromkeys(amounts), "pending": tuple(part for part in fact.pending if part not in gone)}
    )


def stored_rows(facts: Iterable[Fact], start: date, end: date) -> tuple[str, ...]:
    """Return the actions among the facts that are dated from `start` through `end`, as a table's stored rows."""
    found: dict[date, dict[str, set[Part]]] = defaultdict(lambda: defaultdict(set))
    for fact in facts:
        if isinstance(fact, CorporateAction) and start <= fact.date <= end and (parts := parts_of(fact)):
            found[fact.date][fact.underlying].update(parts)
    return tuple(
        " ".join([str(day), *(f"{code}:{'+'.join(sorted(parts))}" for code, parts in sorted(of_the_day.items()))])
        for day, of_the_day in sorted(found.items())
    )
