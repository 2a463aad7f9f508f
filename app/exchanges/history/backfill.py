"""`backfill`: tell the user how many requests to expect and how long they will take, and then make them."""

from collections import Counter
from math import ceil

from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.exchanges.answers import Backfilled
from contract_lifecycle.exchanges.history.asking import BackfillContext, Hosts
from contract_lifecycle.exchanges.history.fetcher import Fetcher, Say, row_of
from contract_lifecycle.exchanges.history.plan import BackfillRequest, Plan
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.language.messages import COMMA, Message, joined


def backfill(
    context: BackfillContext, backfill_request: BackfillRequest, dry_run: bool, say: Say
) -> list[Backfilled[Message]]:
    plan = Plan(context.store, backfill_request)
    known, guessed = plan.forecast()
    say(_forecast(known, guessed, context.hosts))
    if dry_run:
        return [row_of(request, "planned") for request in known]
    return Fetcher(context, plan.finished, backfill_request.today, say, expected=len(known) + guessed).run(
        plan.stages()
    )


def _forecast(known: list[TableRequest], guessed: int, hosts: Hosts) -> Message:
    counts = Counter(request.table.publisher for request in known) + Counter[Publisher]({"TWSE": guessed})
    if not counts:
        return Message("0 requests are needed: all of it has been fetched")
    seconds = ceil(sum(count * hosts[name].pace for name, count in counts.items()))
    duration = (
        Message("{seconds} seconds", seconds=seconds)
        if seconds < 120
        else Message("{minutes} minutes", minutes=ceil(seconds / 60))
    )
    per_host = joined(COMMA, (Message("{count:,} to {name}", count=count, name=name) for name, count in counts.items()))
    guess = Message("; {guessed:,} are a guess at the detail pages", guessed=guessed) if guessed else ""
    return Message(
        "about {count:,} requests ({each}{guess}), which take about {duration} at this pace, and time to record",
        count=counts.total(),
        each=per_host,
        guess=guess,
        duration=duration,
    )
