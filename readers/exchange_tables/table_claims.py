"""Makes the `complete` facts of a whole table of actions, each with the rows of one run of days that it covers."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.evidence.coverage import FACTS_OF_TABLE
from contract_lifecycle.domain.evidence.tables import borne_out, parts
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.coverage import Complete
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Reading, TableScope


class Claims(NamedTuple):
    facts: list[Complete]
    covered: DaySet
    doubt: Message | None  # Why some days of the period are not covered, or None if all are.


def claims_of(scope: TableScope, facts: Sequence[Fact], as_of: date | None) -> Claims:
    """Return the claims that a table's facts bear out. `as_of` is the day that a fetched table speaks for."""
    publisher, actions, start, end = scope.publisher, scope.actions, scope.start, scope.end
    row_days = [fact.date for fact in facts if not actions or fact.event in FACTS_OF_TABLE[actions]]
    covered = borne_out.days_borne_out(publisher, actions, start, end, row_days)
    in_doubt = borne_out.unconfirmed_from(publisher, actions, max(row_days, default=FIRST_DAY - DAY), as_of)
    claims = [
        Complete(
            event="complete",
            date=first,
            until=last,
            publisher=publisher,
            actions=actions,
            rows=parts.stored_rows(facts, first, last),
            as_of=as_of,
            unconfirmed_from=max(in_doubt, first) if in_doubt and in_doubt <= last else None,
        )
        for first, last in day_sets.runs(covered)
    ]
    silences = list(day_sets.runs(day_sets.between(start, end) & ~covered))
    if not silences:
        return Claims(claims, covered, None)
    doubt = Message(
        "it has no row from {start} to {end}{more}, and the real table is never silent for so long at that time of "
        "year",
        start=silences[0][0],
        end=silences[0][1],
        more=Message(" or in {count:,} more periods", count=len(silences) - 1) if silences[1:] else "",
    )
    return Claims(claims, covered, doubt)


def add_to_saved_file(reading: Reading, today: date) -> None:
    """Add the claims of each table in a user's file that states its period. A saved file cannot reach past today."""
    for scope in reading.scopes:
        if scope.start <= (end := min(scope.end, today)):
            facts = [fact for where, fact in reading.facts if where.rpartition(":")[0] == scope.part]
            claims = claims_of(scope._replace(end=end), facts, None)
            reading.facts += ((scope.part, fact) for fact in claims.facts)
            if claims.doubt:
                reading.warnings.append(
                    Message(
                        "{label}{part}: it does not cover its whole period, since {doubt}; download it again",
                        label=reading.label,
                        part=scope.part,
                        doubt=claims.doubt,
                    )
                )
