"""`accept`: record that a person has looked at a problem, so that it is no longer open."""

import re
from collections.abc import Sequence

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.reviews import Acceptance
from contract_lifecycle.domain.facts.stored.ids import amendment_id
from contract_lifecycle.domain.facts.stored.streams import streams_of
from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import problems
from contract_lifecycle.projections.answers.coverage import Problem
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.recording.answers import Accepted
from contract_lifecycle.replay import batch_writes
from contract_lifecycle.replay.log.log_index import LogIndex


class Accept:
    """A write that accepts one open problem, given its id or the start of its id."""

    strict = False

    def __init__(self, id: str, reason: str, by: str) -> None:
        self._id, self._reason, self._by = id.strip().lower(), reason, by

    def plan(self, tables: Tables, log: LogIndex, now: str) -> Sequence[Record]:
        problem = _open_problem(tables, self._id)
        if problem.kind == "restated":
            raise InputError(Message("a restatement cannot be accepted; sign its days again with `lifecycle sign-off`"))
        # A merger's successor may be known only by its prefix, which is no underlying's code.
        code = problem.underlying if CODE.fullmatch(problem.underlying or "") else None
        fact = Acceptance(event="accepted", date=problem.date, underlying=code, problem=problem.id)
        # The id depends on the log's digest, since a problem can be accepted again once an acceptance is retracted.
        id, stream = amendment_id(tables.digest, problem.id), streams_of(fact.event, fact.terms())[0]
        self._accepted = Accepted(id, problem.id, problem.date, problem.underlying, problem.message)
        entry = batch_writes.NewRecord(id, stream, fact, f"acceptance of {problem.id}", reason=self._reason)
        return batch_writes.sealed([entry], log.head, now, self._by)

    def report(self, tables: Tables) -> Accepted[Message]:
        return self._accepted


def _open_problem(t: Tables, given: str) -> Problem[Message]:
    is_an_id = re.fullmatch("[0-9a-f]{6,16}", given)
    found = {problem.id: problem for problem in problems.starting_with(t, given, only_open=True)} if is_an_id else {}
    if len(found) > 1:
        raise InputError(Message("more than one problem has the id {id!r}; give more of it", id=given))
    if found:
        return found.popitem()[1]
    if is_an_id and problems.starting_with(t, given, only_open=False):
        raise InputError(Message("the problem {id} has been accepted already", id=given))
    raise InputError(
        Message(
            "no open problem has the id {id!r}; `lifecycle check --detail` lists them, and six characters usually do",
            id=given[:40],
        )
    )
