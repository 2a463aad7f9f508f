"""Cutting a long list of the audit page into numbered pages."""

from typing import NamedTuple

ROWS_PER_PAGE = 50


class Paging(NamedTuple):
    page: int  # counted from 1
    size: int = ROWS_PER_PAGE
    total: int = 0

    def of(self, total: int) -> "Paging":
        """Return the paging of a list of this length. A page past its end stands for the last."""
        whole = self._replace(total=total)
        return whole._replace(page=min(self.page, whole.last))

    @property
    def part(self) -> slice:
        return slice((self.page - 1) * self.size, self.page * self.size)

    @property
    def last(self) -> int:
        return max(-(-self.total // self.size), 1)
