"""The exchange's rules in words, for explanations. docs/rules.md has them in full, under the same numbers."""

from typing import NamedTuple


class Rule(NamedTuple):
    number: int
    mark: str  # published: read in a TAIFEX text; reported: second hand; assumed: no source found
    text: str

    def __str__(self) -> str:
        return f"Rule {self.number} ({self.mark}): {self.text}"


EXPIRY = Rule(1, "published", "the last trading day is the third Wednesday, or the next trading day if that is closed.")
FUTURES_MONTHS = Rule(2, "published", "futures list the spot month, the next month and the next three quarter months.")
OPTIONS_MONTHS = Rule(
    3, "published; the date is reported", "options list two months and three quarter months, or one from 2021-12-16."
)
WEEKLIES = Rule(4, "reported", "a weekly is listed each Wednesday but the month's first, and runs two weeks.")
CLOSED_DAY = Rule(5, "reported", "an event dated on a closed day takes effect on the next trading day.")
ONE_ADJUSTMENT = Rule(7, "published", "a day's actions are one adjustment, figured on the old share count.")
FUTURES_CASH = Rule(7, "published", "cash on a future is credited to longs and debited to shorts.")
SPLIT = Rule(7, "reported; assumed for a par value change", "a split renames the contract and scales its shares.")
ROUNDING = Rule(8, "published; ties up is assumed", "shares and rights round to 4 decimals, and cash down to NT$1.")
CASH_ACCUMULATES = Rule(9, "published", "cash in a deliverable accumulates, and later ratios do not scale it.")
RENAME = Rule(10, "published", "on a rename every live symbol of the product moves up one, all at once.")
RELISTING = Rule(11, "published", "a full set of standard months is listed again on the day of a rename.")
MERGER = Rule(13, "reported", "a merged contract takes the successor's lowest free adjusted symbol.")
LEFT_OUT = Rule(14, "reported", "an adjusted month goes once it has no open interest; a table that omits it ends it.")
OLD_CASH = Rule(16, "reported", "futures held cash as options do until 2011-05-03, when it was paid out.")
RIGHTS_VALUE = Rule(
    18, "published", "rights are worth quantity × (close − subscription price), on the payment day or at settlement."
)
RIGHTS_CHANGE = Rule(19, "published", "a change or withdrawal reaches only the months that have not yet settled.")
RIGHTS_CUTOFF = Rule(
    19, "assumed", "with no notice, an issue from 2023 on is not changed on the settlement day itself."
)
FINAL_VALUE = Rule(20, "published", "final value is floor(final settlement price × shares) + cash + rights value.")
PAYOFF = Rule(21, "published", "an option pays the difference from strike × multiplier, if in the money, floored.")
INDEPENDENT = Rule(23, "published", "a halt and a suspension of new listings are independent.")
SUSPENSION = Rule(24, "published", "no month is added while listings are suspended; missing ones follow on resumption.")
HALT = Rule(25, "assumed", "no month is added during a halt; missing ones are listed on resumption.")
NEWS_HALT = Rule(26, "reported", "a news halt over an expiry postpones it to the day trading resumes.")
DELISTING = Rule(27, "published", "delisting sets an early last trading day for every live month.")
