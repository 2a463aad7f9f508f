"""Finding which of an import's position limits are changes, since a limit that is already in force is not recorded."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from contract_lifecycle.domain.facts.figures import PositionLimit
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import families, position_limits
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.replay.log.log_index import LogIndex


class ChangedLimits:
    """Decides which of an import's position limits to record."""

    def __init__(self, tables: Tables, log: LogIndex, readings: Iterable[Reading]) -> None:
        stated = [fact for reading in readings for _, fact in reading.facts if isinstance(fact, PositionLimit)]
        # Whole families are read, since a correction stays in its target's stream even if it names another company.
        streams = {s for family in families.families(tables.journal, {f.underlying for f in stated}) for s in family}
        log.load(streams)
        entries = (entry for stream in streams for entry in log.in_force(stream) if entry.event == "position_limit")
        recorded = [
            PositionLimit.model_validate(body["terms"] | {"event": body["event"]}) for body in log.bodies(entries)
        ]
        self._recorded, self._stated = _by_product(recorded), _by_product(stated)
        self._last_day = position_limits.last_change(tables) if stated else None
        self._backdated: Counter[int] = Counter()

    def is_a_change(self, fact: PositionLimit, index: int) -> bool:
        """Return whether the row of the file with this index says something other than what is in force on its day."""
        key = fact.underlying, fact.prefix
        so_far = [other for other in self._recorded[key] if other.date <= fact.date]
        since = max((other.date for other in so_far), default=None)
        # If the import itself has two rows for the day that differ, both are recorded, so that `check` reports them.
        rivals = [other for other in so_far if other.date == since]
        rivals += [other for other in self._stated[key] if other.date == fact.date]
        is_a_change = since is None or any(other.limits != fact.limits for other in rivals)
        if is_a_change and since and self._last_day and since < fact.date < self._last_day:
            self._backdated[index] += all(other.date < fact.date for other in self._recorded[key])
        return is_a_change

    def warning(self, index: int, label: str) -> Message | None:
        """Return a warning if the file changes limits for which a later table left no fact, as they were unchanged."""
        if not self._backdated[index]:
            return None
        return Message(
            "{label}: {count:,} changed limits now hold past the table of {day}; import the later tables again",
            label=label,
            count=self._backdated[index],
            day=self._last_day,
        )


def _by_product(facts: Iterable[PositionLimit]) -> dict[tuple[str, str], list[PositionLimit]]:
    found = defaultdict(list)
    for fact in facts:
        found[fact.underlying, fact.prefix].append(fact)
    return found
