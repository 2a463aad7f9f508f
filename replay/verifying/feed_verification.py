"""Verifying that the feed's entries are as they were published, and that those in force are the lifecycle events."""

from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import stream
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.replay.feed import lag
from contract_lifecycle.replay.feed.checkpoint import Checkpoint
from contract_lifecycle.replay.feed.errors import DamagedFeedError
from contract_lifecycle.replay.feed.in_force import InForce, entries_in_force
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.store_view import StoreView


def findings(store: Store, are_tables_sound: bool) -> tuple[list[Message], list[Message]]:
    """Return the feed's faults, and its warnings. A store with no feed has neither.

    The feed is compared with the tables only if they are sound, since otherwise a difference would prove nothing.
    """
    feed, log_position = store.feed, store.log.head().position
    try:
        seen = lag.once_caught_up(feed, log_position)
        if seen is None:
            return [], []
        in_force = entries_in_force(feed, seen)
    except DamagedFeedError as error:
        return [message_of(error)], []
    behind = lag.events_behind(store.log, seen, log_position)
    warnings = [*feed.warnings(), *lag.in_words(behind)]
    if not feed.is_guarded():
        warnings.append(Message("the feed's triggers that refuse UPDATE and DELETE have been removed or changed"))
    if not (are_tables_sound and seen.through):
        return [], warnings
    # A feed that had caught up is compared with the log that it reflects, so that a write made since is no fault.
    view = StoreView(store, (seen.log_position, seen.log_digest) if behind == 0 else None)
    return view.ask(lambda tables: _differences(tables, seen, in_force), [None], seen.through), warnings


def _differences(tables: Tables, seen: Checkpoint, in_force: InForce) -> list[Message]:
    differing, lacking, stale = [], 0, 0
    for underlying in sorted({*stream.checksums(tables), *in_force}):
        ids = {id for key, id in stream.ids_after(tables, underlying, None).items() if key.date <= str(seen.through)}
        published = in_force.get(underlying, {}).keys()
        if ids != published:
            differing.append(underlying)
            lacking, stale = lacking + len(ids - published), stale + len(published - ids)
    if not differing:
        return []
    return [
        Message(
            "the feed in force differs from the lifecycle events, first on {underlying}: it lacks {lacking:,}, and has "
            "{stale:,} that no longer hold; run `lifecycle publish`",
            underlying=differing[0],
            lacking=lacking,
            stale=stale,
        )
    ]
