"""Reports and announcements: what TAIFEX's files show of listings, halts, suspensions and delistings.

These rules are about sources, so the code that applies them is in domain/evidence/tradability/.
"""

from contract_lifecycle.domain.model.calendar import LONGEST_HALT
from contract_lifecycle.domain.model.rule_citations import ANNOUNCEMENTS, DAILY_REPORTS, assumed, published, reported
from contract_lifecycle.language.messages import Message

EVERY_PRODUCT = published(
    31,
    Message("a full daily report lists every product that can trade that day, even if the product had no trades."),
    DAILY_REPORTS,
)
HALT_LEFT_OUT = published(
    31, Message("a halted product is left out of the daily report."), DAILY_REPORTS, caveat=Message("seen in one case")
)
NEWS_HALT_FLAGGED = reported(31, Message("a product in a news halt stays in the daily report, with a halt flag."))
WHOLE = assumed(
    31,
    Message(
        "a report counts as full if it shows no sign of filtering, and lists more than half of the products that "
        "should be trading. A report of futures says nothing about options."
    ),
)
HALTED_FOR_AN_ACTION = assumed(
    31,
    Message(
        "a product that is missing from a full report is taken to be halted if a capital reduction or a split follows "
        "within {days} trading days. Otherwise its status is unknown from the day after it was last seen.",
        days=LONGEST_HALT,
    ),
)
DELISTED_AND_RELISTED = published(
    32,
    Message(
        "TAIFEX may delist a product although its stock stays listed, and may later list the product again "
        "under the same prefix."
    ),
    DAILY_REPORTS,
)
LACKS_NEWEST_MONTHS = published(
    32,
    Message("if a report shows a product without its newest months, the product's listings are suspended."),
    DAILY_REPORTS,
)
STAYS_ABSENT = assumed(
    32,
    Message(
        "a product is taken to have been delisted on the day that it was last seen if it is missing from the reports "
        "for {days} trading days, or from a report and a later full list of underlyings. This does not apply if a "
        "source points to a merger.",
        days=LONGEST_HALT,
    ),
)
UNTIL_MONTHS_APPEAR = assumed(
    32,
    Message(
        "an inferred or announced suspension ends when a new month appears, or when a list still has the product after "
        "its last month has expired. A suspension that a user recorded lasts until its end is recorded too."
    ),
)
LISTED_OVERNIGHT = assumed(
    32,
    Message(
        "if a product that was not live is missing from one day's report and appears in the next day's, it was "
        "listed on that next day."
    ),
)
OWNER_ASSUMED = assumed(
    32,
    Message(
        "a report does not say which company a prefix belongs to. The company that another source names is only "
        "assumed across a gap of over a year between sightings, or after the prefix is listed again. The company is "
        "unknown for the days before full reports show that the prefix was out of use."
    ),
)
NIGHT_HALT = published(
    34,
    Message("a news halt may cover only a night session. The next regular session then trades as usual."),
    ANNOUNCEMENTS,
)
NO_KNOWN_END = assumed(
    34,
    Message(
        "if an announced news halt has no known end, the product is halted on the first day, and then its status is "
        "unknown until a source shows trading. A news halt that a user recorded lasts until its end is recorded too."
    ),
)
DAYS_IN_THE_NOTICE = assumed(
    34,
    Message(
        "TAIFEX may announce an adjustment with a halt, and give no days for the halt. Unless another source gives "
        "them, the status is unknown from the announcement until the adjustment. If the product is seen trading after "
        "the announcement, the unknown days begin after that."
    ),
)
