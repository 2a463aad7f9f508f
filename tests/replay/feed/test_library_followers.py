"""The feed as the eventsourcing library's own classes follow it."""

import gc
from contextlib import closing

import pytest
from eventsourcing.dispatch import singledispatchmethod
from eventsourcing.postgres import PostgresTrackingRecorder
from eventsourcing.projection import Projection, ProjectionRunner
from eventsourcing.system import Follower, NotificationLogReader
from helpers import MEGA
from psycopg.conninfo import conninfo_to_dict
from stores import PostgresStore

from contract_lifecycle import FeedEntry, Ledger


@pytest.fixture
def application(store, ledger):
    ledger.import_files([MEGA])
    ledger.publish("2023-12-31")
    with closing(ledger.feed_application()) as opened:
        yield opened


def test_the_notification_log_and_each_stream_give_the_entries(application, ledger):
    notifications = list(NotificationLogReader(application.notification_log).read(start=1))
    assert list(map(application.mapper.to_domain_event, notifications)) == ledger.feed()
    assert [notification.id for notification in notifications] == [entry.position for entry in ledger.feed()]
    assert list(application.events.get("2886", gt=2, limit=3)) == ledger.feed(after=2, limit=3)


def test_the_notification_log_outlives_an_application_that_nobody_keeps(application, ledger):
    log = ledger.feed_application().notification_log
    gc.collect()
    assert [notification.id for notification in log.select(1, 3)] == [1, 2, 3]


def test_a_plain_follower_gets_typed_entries_of_its_topics_and_resumes(application, ledger):
    class Adjustments(Follower):
        topics = ("contract-lifecycle-feed:adjusted", "contract-lifecycle-feed:withdrawn")

        @singledispatchmethod
        def policy(self, domain_event, processing_event):
            raise AssertionError(domain_event)

        @policy.register
        def _(self, entry: FeedEntry, processing_event):
            seen.append(entry)

    seen, follower = [], Adjustments()
    follower.follow(application.name, application.notification_log)
    follower.pull_and_process(application.name)
    assert [str(entry.date) for entry in seen] == ["2023-08-10", "2023-12-08"]
    ledger.correct("2d1ac5", {"stock": "0.08"}, reason="a try")
    follower.pull_and_process(application.name)
    assert seen == [entry for entry in ledger.feed() if entry.type in ("adjusted", "withdrawn")] and len(seen) > 4
    assert follower.recorder.max_tracking_id("lifecycle_feed") == seen[-1].position


def test_the_settings_of_a_followers_own_application_do_not_reach_the_feed(application, ledger, monkeypatch):
    settings = {"PERSISTENCE_MODULE": "eventsourcing.popo", "IS_SNAPSHOTTING_ENABLED": "y", "CIPHER_KEY": "secret"}
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    with closing(type(application)(settings)) as again:
        assert list(again.events.get("2886")) == ledger.feed() != []


def test_a_projection_runner_is_woken_by_each_publication_and_resumes(cluster):
    class Counts(Projection):
        def process_event(self, domain_event, tracking):
            seen.append(domain_event)
            self.view.insert_tracking(tracking)

    own = conninfo_to_dict(cluster.new_database())
    env = {f"POSTGRES_{key.upper()}": value for key, value in own.items()}
    env["PERSISTENCE_MODULE"], seen = "eventsourcing.postgres", []
    with Ledger(PostgresStore(cluster).location) as ledger:
        ledger.import_files([MEGA])
        ledger.publish("2023-06-30")
        with closing(ledger.feed_application()) as application:
            classes = {"application_class": type(application), "view_class": PostgresTrackingRecorder}
        for through in ("2023-09-30", "2023-12-31"):
            with ProjectionRunner(**classes, projection_class=Counts, env=env) as runner:
                runner.wait(ledger.status().feed_position, timeout=30)
                runner.wait(ledger.publish(through).position, timeout=30)
            runner.view.datastore.close()
            assert seen == ledger.feed()
