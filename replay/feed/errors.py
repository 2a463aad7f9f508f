"""The errors that are particular to the feed."""

from contract_lifecycle.domain.errors import InputError, StoreError

# The errors with which decoding fails on a stored value that has been damaged.
DAMAGE_ERRORS = (ValueError, ArithmeticError, LookupError, TypeError, AttributeError, RecursionError)


class NoFeedError(StoreError):
    """Raised when a store has no feed, because nothing has been published from it."""


class DamagedFeedError(StoreError):
    """Raised when a feed's entries or its checkpoint are not as they were written."""


class PastTheEndError(InputError):
    """Raised when a follower's position is past the feed's last entry, so that it must have followed another feed."""
