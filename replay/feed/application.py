"""The feed as an application of the eventsourcing library, with its mapper and its pinned topics."""

import json
from collections.abc import Callable
from typing import Any, get_args

from eventsourcing.application import Application
from eventsourcing.persistence import InfrastructureFactory, JSONTranscoder, Mapper, ProcessRecorder, StoredEvent
from eventsourcing.utils import Environment, EnvType, register_topic

from contract_lifecycle.replay.feed import entries
from contract_lifecycle.replay.feed.entries import TOPIC, EntryType, FeedEntry

# A follower's default mapper finds the class of an entry by its topic.
for _type in get_args(EntryType):
    register_topic(TOPIC + _type, FeedEntry)


class EntryMapper(Mapper[str]):
    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        entry: FeedEntry = domain_event
        return StoredEvent(entry.underlying, entry.version, TOPIC + entry.type, entries.encode(entry))

    def to_domain_event(self, stored_event: StoredEvent) -> FeedEntry:
        return entries.from_fields(json.loads(stored_event.state))


class FeedApplication(Application[str]):
    """The base of every store's feed application. `bound_to` makes the class for one store."""

    # Followers track their positions under this name, and PostgreSQL's tables begin with it, so it must not change.
    name = "lifecycle_feed"
    log_section_size = 1000
    recorder: ProcessRecorder

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """Return fixed settings. Those of the caller and the process are meant for the follower's own database."""
        return Environment(name, {"CREATE_TABLE": "no"})

    def construct_mapper(self) -> Mapper[str]:
        return EntryMapper(JSONTranscoder())

    def construct_recorder(self) -> ProcessRecorder:
        """Return a process recorder, which tracks the log's position in the same transaction as the entries."""
        return self.factory.process_recorder()

    def __del__(self) -> None:
        """Leave the connections open, since a follower may have kept only the notification log.

        They are closed when the datastore itself is collected.
        """


def bound_to(factory: Callable[[Environment], InfrastructureFactory[Any]]) -> type[FeedApplication]:
    """Return an application class that opens one store's feed, whatever settings it is given.

    The library's `ProjectionRunner` takes a class, and makes the application itself.
    """

    class Feed(FeedApplication):
        name = FeedApplication.name

        def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
            return factory(env)

    return Feed
