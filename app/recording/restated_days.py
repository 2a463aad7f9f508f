"""The warning that a write gives when it changes days that have been signed."""

from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.short_lists import some_of
from contract_lifecycle.projections import problems
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables


class RestatedDays:
    """Remembers which signed days had changed before a write, to say which the write changes."""

    def __init__(self, before: Tables) -> None:
        self._known = {problem.id for problem in problems.restated(before, Name(""))}

    def warnings(self, after: Tables) -> tuple[Message, ...]:
        """Return one warning for all the underlyings whose signed days differ in a new way, or else none."""
        new = [problem for problem in problems.restated(after, Name("")) if problem.id not in self._known]
        codes = sorted({problem.underlying or "" for problem in new})
        if not codes:
            return ()
        warning = Message.of_kind(
            "restates",
            "this restates signed days of {underlyings}, which now differ from {day} on; `lifecycle restatements` "
            "lists the changes",
            underlyings=some_of(codes),
            day=min(problem.date for problem in new),
        )
        return (warning,)
