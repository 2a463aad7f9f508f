"""Contract months 到期月份, such as 202312, and those of weekly options, such as 202609W4."""

from __future__ import annotations

import re
from datetime import date
from functools import cached_property

from contract_lifecycle.domain.model.identifiers.identifier import Identifier

MONTH = re.compile(r"20[0-9]{2}(0[1-9]|1[0-2])(W[1-5])?")


class ContractMonth(Identifier):
    @classmethod
    def of(cls, day: date) -> ContractMonth:
        """Return the calendar month that a day is in."""
        return cls(f"{day.year}{day.month:02}")

    @cached_property
    def year(self) -> int:
        return int(self[:4])

    @cached_property
    def number(self) -> int:
        """The month of the year: 1 for January, and 12 for December."""
        return int(self[4:6])

    @cached_property
    def week(self) -> int | None:
        """Which Wednesday of the month a weekly option expires on, from 1 to 5. None for a monthly contract."""
        return int(self[7:]) if self.is_weekly else None

    @cached_property
    def is_weekly(self) -> bool:
        return "W" in self

    @property
    def without_week(self) -> ContractMonth:
        return ContractMonth(self[:6])

    @property
    def first_day(self) -> date:
        """The first day of the calendar month."""
        return date(self.year, self.number, 1)

    def plus(self, months: int) -> ContractMonth:
        """Return the monthly contract that is `months` months later, or earlier if `months` is negative."""
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return ContractMonth(f"{year}{index + 1:02}")
