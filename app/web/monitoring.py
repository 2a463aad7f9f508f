"""The routes for a monitor: /health for a probe, and /metrics in Prometheus's format."""

import asyncio
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import get_args

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, Response
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector

from contract_lifecycle.domain.errors import LifecycleError
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.audit_page.audit_view import AuditView, TablesOrigin
from contract_lifecycle.queries.service.heads import get_heads
from contract_lifecycle.queries.service.status import Status, get_status
from contract_lifecycle.readers.users import arguments

router = APIRouter(include_in_schema=False)


class Metrics:
    """One server's metrics. It has a registry of its own, so that it adds nothing to a host program's."""

    def __init__(self, present: Callable[[], AuditView]) -> None:
        self.registry = registry = CollectorRegistry()
        self._requests = Counter(
            "lifecycle_http_requests", "Requests answered.", ["route", "status"], registry=registry
        )
        self._seconds = Histogram(
            "lifecycle_http_request_duration_seconds", "Time until a reply began.", ["route"], registry=registry
        )
        self.followers = Gauge("lifecycle_feed_followers", "Long polls and event streams now open.", registry=registry)
        registry.register(_StatusCollector(present))
        ProcessCollector(registry=registry)

    def count_request(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)


class _StatusCollector(Collector):
    """Reads the store's status at each scrape."""

    def __init__(self, present: Callable[[], AuditView]) -> None:
        self._present = present

    def collect(self) -> Iterator[Metric]:
        status, origin = None, None
        with suppress(LifecycleError):
            view = self._present()
            if view.origin_of_tables == "preparing":
                get_heads(view)  # raises unless the log and any feed can be read
            else:
                status = get_status(view)
            origin = view.origin_of_tables
        yield GaugeMetricFamily("lifecycle_store_up", "1 if the log and any feed can be read.", int(bool(origin)))
        if origin:
            tables = GaugeMetricFamily(
                "lifecycle_tables", "1 for the tables that answers come from.", labels=["origin"]
            )
            for each in get_args(TablesOrigin):
                tables.add_metric([each], each == origin)
            yield tables
        if status:
            yield from _of_the_log(status)
            yield from _of_the_feed(status) if status.feed_position is not None else ()


def _of_the_log(status: Status[Message]) -> Iterator[Metric]:
    yield GaugeMetricFamily("lifecycle_log_position", "The position of the log's last fact.", status.log_position)
    yield _time("lifecycle_log_recorded", "When the log's last fact was recorded.", status.recorded_at)
    yield _lag("lifecycle_coverage_age_days", "Days since the last covered day; +Inf if none is.", status.age_days)
    yield GaugeMetricFamily("lifecycle_underlyings", "Underlyings that are still listed.", status.underlyings)
    behind = "Underlyings whose coverage falls short of the last covered day."
    yield GaugeMetricFamily("lifecycle_underlyings_behind", behind, status.underlyings_behind)
    problems = GaugeMetricFamily("lifecycle_open_problems", "Open problems, by kind.", labels=["kind"])
    for kind, count in status.problems.items():
        problems.add_metric([kind], count)
    yield problems


def _of_the_feed(status: Status[Message]) -> Iterator[Metric]:
    yield GaugeMetricFamily("lifecycle_feed_position", "The position of the feed's last entry.", status.feed_position)
    behind = "Events of the log that the feed does not reflect; +Inf if the log was restored."
    yield _lag("lifecycle_feed_behind_events", behind, status.feed_behind)
    yield _time("lifecycle_feed_published", "When the feed last moved on.", status.feed_published_at)
    days = (status.feed_through - arguments.today()).days if status.feed_through else -math.inf
    yield GaugeMetricFamily("lifecycle_feed_days_ahead", "Days from today to the last day that is published.", days)


def _lag(name: str, help: str, value: int | None) -> Metric:
    """Return a gauge that is infinite if its value is unknown, so that an alert on a threshold fires then too."""
    return GaugeMetricFamily(name, help, math.inf if value is None else value)


def _time(name: str, help: str, moment: datetime | None) -> Metric:
    return GaugeMetricFamily(f"{name}_timestamp_seconds", help, moment.timestamp() if moment else 0)


@router.get("/health")
async def health(request: Request) -> Response:
    """Answer 200 if the log and any feed can be read. Old sources do not fail it, since a restart would not help."""
    try:
        view = request.app.state.views.present
        # This runs outside FastAPI's threads, which may all be waiting for the tables to catch up with an import.
        heads = await asyncio.to_thread(get_heads, view)
    except LifecycleError as error:
        return JSONResponse({"ok": False, "error": english(message_of(error))}, 503)
    feed = {"feed_position": heads.feed and heads.feed.position, "feed_behind": heads.feed_behind}
    return JSONResponse({"ok": True, "log_position": heads.log.position, **feed, "tables": view.origin_of_tables})


@router.get("/metrics")
def metrics(request: Request) -> Response:
    encode, content_type = choose_encoder(request.headers.get("accept", ""))
    return Response(encode(request.app.state.metrics.registry), headers={"Content-Type": content_type})
