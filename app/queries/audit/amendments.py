"""What an amendment did: the versions of its fact before and after it, and the contracts that it changed.

An amendment is a correction or a retraction.
"""

from dataclasses import fields

from contract_lifecycle.domain.facts.stored.streams import COVERAGE, DAILY_FILES, MARKET
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.common.name_filter import name_of
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import events_queries, families, recorded_facts
from contract_lifecycle.projections.series import changes
from contract_lifecycle.replay.store_view import StoreView

_MARKET_WIDE_STREAMS = (MARKET, DAILY_FILES)


def with_versions(view: StoreView, amendment: LoggedEvent, changed: tuple[Change[Message], ...]) -> Correction[Message]:
    """Return the amendment as a `Correction`, with the versions of the fact in force just before and just after it."""

    def version_in_force(t: Tables, position: int) -> LoggedEvent | None:
        versions = events_queries.versions(t._replace(position=position), amendment.supersedes or "")
        return next((version for version in versions if version.in_force and version.event != "retraction"), None)

    before, after = view.ask(lambda t: [version_in_force(t, amendment.position - back) for back in (1, 0)], [])
    amendment_fields = {field.name: getattr(amendment, field.name) for field in fields(LoggedEvent)}
    return Correction(**amendment_fields, before=before, after=after, changes=changed)


def affects_the_whole_market(view: StoreView, amendment: LoggedEvent) -> bool:
    """Return whether the amendment affects the whole market, as one to a trading day or to a daily file does.

    Working out the changes of such an amendment takes two runs of the engine over the whole market.
    """
    return _stream(view, amendment) in _MARKET_WIDE_STREAMS


def _stream(view: StoreView, logged: LoggedEvent) -> str:
    return view.ask(lambda t: recorded_facts.stream_at(t.journal, logged.position), [])


def changed_by(view: StoreView, amendment: LoggedEvent) -> tuple[Change[Message], ...]:
    """Return the changes to contracts that `correct` or `retract` reported when it recorded this amendment.

    They are worked out again, by comparing the contracts as known just before and just after the amendment.
    """
    stream = _stream(view, amendment)
    if stream == COVERAGE:
        return ()
    positions = amendment.position - 1, amendment.position
    if stream in _MARKET_WIDE_STREAMS:
        old, new = (
            view.as_known(at, None).ask(lambda t: changes.periods_by_series(t, None), [None]) for at in positions
        )
    else:
        horizon = view.store.read(lambda t: t.horizon)  # A view that was asked about a later day has a later one.

        def before_and_after(t: Tables) -> list[changes.PeriodsBySeries]:
            # Imported here to keep start-up fast.
            from contract_lifecycle.replay.earlier_contracts import EarlierContracts

            earlier, family = (
                EarlierContracts(t, view.store.kept_contracts, horizon),
                families.family_of(t.journal, stream),
            )
            return [earlier.at(position, family) for position in positions]

        old, new = view.ask(before_and_after, [stream])
    return tuple(changes.diff_as_known(old, new, name_of(None)))
