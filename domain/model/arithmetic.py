"""TODO."""

from decimal import Decimal

from contract_lifecycle.language.messages import Message, joined


def multiplication(*factors: Decimal | None) -> Message:
    return joined(" × ", factors)


def equation(formula: Message, exact: Decimal | None, result: Decimal | None) -> Message:
    """A line of arithmetic, with the rounding shown where it changed the figure."""
    if exact == result:
        return Message("{formula} = {result}", formula=formula, result=result)
    return Message("{formula} = {exact} → {result}", formula=formula, exact=exact, result=result)
