"""Publishing to the feed, when asked and after every write, and opening it as an eventsourcing application."""

from __future__ import annotations

from typing import TYPE_CHECKING

from contract_lifecycle.domain.errors import LifecycleError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day
from contract_lifecycle.replay.answers import Published
from contract_lifecycle.replay.store import Store

if TYPE_CHECKING:
    from eventsourcing.application import Application


def publish(store: Store, through: Day | None) -> Published[Message]:
    from contract_lifecycle.replay import publishing  # Imported here to keep start-up fast.

    return publishing.publish(store, arguments.last_day_to_publish(through))


def publish_after_a_write(store: Store) -> None:
    """Publish, if the store has a feed. A write that recorded nothing new does so too, since days have passed.

    A failure is only a warning: the write's facts are safe in the log, and the next publication makes up for this one.
    """
    try:
        warnings = publish(store, None).warnings if store.feed.checkpoint() and store.log.exists() else ()
    except LifecycleError as error:
        failed = Message(
            "the write succeeded, but the feed was not brought up to date: {error}. Once that is mended, run "
            "`lifecycle publish`",
            error=message_of(error),
        )
        warnings = (failed,)
    for warning in warnings:
        store.warn(warning)


def application(store: Store) -> Application[str]:
    store.log.check_exists()
    store.feed.required_checkpoint()
    return store.feed.new_application()
