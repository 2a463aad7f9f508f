"""Second securities: what a merger pays beside the successor's shares."""

from contract_lifecycle.domain.model.amounts import four_places, times
from contract_lifecycle.domain.model.deliverable import DeliverableTerms, SecondSecurity
from contract_lifecycle.domain.model.rule_citations import assumed, reported
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.language.messages import Message

SECOND_SECURITY = reported(28, Message("a merger can pay a second security, such as preferred shares."))
ALSO_IS_NOT_SCALED = assumed(28, Message("later ratios do not scale a second security."))
ALSO_UNVALUED = assumed(
    28, Message("how a second security is valued is unknown, so only TAIFEX's own final value is given.")
)


def held_after(old: DeliverableTerms, action: Action) -> tuple[SecondSecurity, ...]:
    """Return the second securities in a deliverable after an action: the earlier ones, and any that it pays."""
    if action.also is None:
        return old.also
    return *old.also, SecondSecurity(action.also.security, four_places(times(old.shares, action.also.shares)))
