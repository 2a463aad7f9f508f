"""Messages that show a calculation to the user, such as `2,000 × 1.008 = 2,016`."""

from decimal import Decimal

from contract_lifecycle.language.messages import Message, joined


def multiplication(*factors: Decimal | None) -> Message:
    return joined(" × ", factors)


def equation(formula: Message, exact: Decimal | None, result: Decimal | None) -> Message:
    """Return the message `formula = result`. If rounding changed the figure, the exact figure is shown too."""
    if exact == result:
        return Message("{formula} = {result}", formula=formula, result=result)
    return Message("{formula} = {exact} → {result}", formula=formula, exact=exact, result=result)
