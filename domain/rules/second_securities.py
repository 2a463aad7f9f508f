"""Second securities: what a merger pays beside the successor's shares."""

from contract_lifecycle.domain.model.amounts import four_places, times
from contract_lifecycle.domain.model.deliverable import DeliverableTerms, SecondSecurity
from contract_lifecycle.domain.model.rule_citations import assumed, reported
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.language.messages import Message

SECOND_SECURITY = reported(28, Message("a merger can pay a second security, such as preferred shares."))
ALSO_IS_NOT_SCALED = assumed(
    28, Message("the shares of a second security are not multiplied by a later adjustment's ratio.")
)
ALSO_UNVALUED = assumed(
    28,
    Message(
        "we do not know how TAIFEX values a second security, so a contract that holds one has a final value "
        "only if TAIFEX's own figure is loaded."
    ),
)


def held_after(old: DeliverableTerms, action: Action) -> tuple[SecondSecurity, ...]:
    """Return the second securities in a deliverable after an action: the earlier ones, and any that it pays."""
    if action.also is None:
        return old.also
    return *old.also, SecondSecurity(action.also.security, four_places(times(old.shares, action.also.shares)))
