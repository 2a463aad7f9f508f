"""The columns that a text table shows of each answer about a book."""

from contract_lifecycle.books.answers import AccountTotal, ComingBreach, Position, PositionTotal, UpcomingPosition
from contract_lifecycle.books.evening.answers import BookRow, Break, SettledPosition, SettlementTotal
from contract_lifecycle.output.columns import Columns

# The fields that mean something only if limits were asked for.
LIMIT_FIELDS = "breach trader limit_shares limit_used raised_until falls_back_on later_limit_shares"

POSITIONS = Columns(
    Position,
    piped="account from_symbol symbol month strike right quantity shares equity_adjustment status breach complete "
    "steps also",
    fitted="account contract quantity symbol shares also equity_adjustment breach complete?",
    below="position_summary",
)
POSITION_TOTALS = Columns(
    PositionTotal,
    piped="account underlying kind long_shares short_shares standard_contracts equity_adjustment breach complete "
    "trader limit_shares limit_used raised_until falls_back_on later_limit_shares",
    fitted="kind long_shares short_shares standard_contracts equity_adjustment complete?",
    heading="account underlying",
)
TOTALS_AND_LIMITS = POSITION_TOTALS._replace(
    fitted="kind long_shares short_shares limit_shares limit_used breach equity_adjustment? complete?",
    below="raised_limit",
)
COMING_BREACHES = Columns(
    ComingBreach,
    piped="date account underlying kind long_shares short_shares limit_shares limit_used complete",
    fitted="account kind long_shares short_shares limit_shares limit_used",
    heading="date underlying over_the_limit",
)
UPCOMING_POSITIONS = Columns(
    UpcomingPosition,
    piped="date account quantity strike right underlying name change symbol to_symbol months shares cash "
    "equity_adjustment complete what also",
)
ACCOUNT_TOTALS = Columns(
    AccountTotal,
    piped="account positions credit debit equity_adjustment complete",
    fitted="account first_extra? positions credit debit equity_adjustment complete",
)
BOOK_ROWS = Columns(BookRow, fitted="account date symbol month quantity strike right first_extra?")
BREAKS = Columns(
    Break,
    piped="account series_id symbol month strike right ours theirs complete cause",
    fitted="account contract ours theirs complete?",
    below="cause",
)
SETTLED_POSITIONS = Columns(
    SettledPosition,
    piped="account symbol month strike right quantity price value in_the_money payoff amount equity_adjustment "
    "complete missing",
    fitted="account contract quantity value in_the_money amount",
    heading="underlying final_price",
    below="settlement_note",
)
SETTLEMENT_TOTALS = Columns(
    SettlementTotal,
    piped="account positions futures_amount options_amount amount equity_adjustment complete",
    fitted="account positions? futures_amount options_amount amount equity_adjustment complete? first_extra?",
)
