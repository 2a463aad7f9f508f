"""TODO."""

from decimal import Decimal

from contract_lifecycle.language.messages import Message


def multiplication(*factors: Decimal | None) -> Message:
    return Message("product", factors=factors)


def equation(formula: Message, exact: Decimal | None, result: Decimal | None) -> Message:
    """A line of arithmetic, with the rounding shown where it changed the figure."""
    if exact == result:
        return Message("equals", formula=formula, result=result)
    return Message("equals_rounded", formula=formula, exact=exact, result=result)
