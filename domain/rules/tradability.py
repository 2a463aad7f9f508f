"""Reports and announcements: what they show of listings, halts, suspensions and delistings.

These rules are about sources, so the code that applies them is in domain/evidence/tradability/.
"""

from contract_lifecycle.domain.model.calendar import LONGEST_HALT
from contract_lifecycle.domain.model.rule_citations import ANNOUNCEMENTS, DAILY_REPORTS, assumed, published
from contract_lifecycle.language.messages import Message

EVERY_PRODUCT = published(
    31, Message("a whole daily report has every product that can trade that day, traded or not."), DAILY_REPORTS
)
HALT_LEFT_OUT = published(
    31, Message("a product in a halt is left out of the report."), DAILY_REPORTS, caveat=Message("in one case")
)
WHOLE = assumed(
    31,
    Message(
        "a report is whole if it is not partial, and shows more of the products that should be trading than it "
        "leaves out. A report of futures says nothing of options."
    ),
)
HALTED_FOR_AN_ACTION = assumed(
    31,
    Message(
        "a product that a whole report lacks is halted if a reduction or a split follows within {days} trading days. "
        "Otherwise it is `unknown`, back to the day after it was last seen.",
        days=LONGEST_HALT,
    ),
)
DELISTED_AND_RELISTED = published(
    32,
    Message("TAIFEX delists products whose stock stays listed, and may list them again under the same prefix."),
    DAILY_REPORTS,
)
LACKS_NEWEST_MONTHS = published(
    32, Message("a product that lacks its newest months has its listings suspended."), DAILY_REPORTS
)
STAYS_ABSENT = assumed(
    32,
    Message(
        "a product that stays absent for {days} trading days, or that a later whole list lacks too, was delisted on "
        "the last day that it was seen, unless a source points to a merger.",
        days=LONGEST_HALT,
    ),
)
UNTIL_MONTHS_APPEAR = assumed(
    32,
    Message(
        "an inferred or announced suspension ends when a new month appears, or when a list has the product after its "
        "last month has expired. A user's own row lasts until its `resume_listings`."
    ),
)
LISTED_OVERNIGHT = assumed(
    32,
    Message("a product that was not live, and that one day's report lacks and the next has, was listed on that day."),
)
OWNER_ASSUMED = assumed(
    32,
    Message(
        "a prefix's owner is only assumed for sightings over a year before the source that names it, and for a "
        "relisting that no source names. It is unknown before whole reports that show the prefix gone."
    ),
)
NIGHT_HALT = published(
    34, Message("a news halt may cover only a night session, and leaves the next day trading."), ANNOUNCEMENTS
)
NO_KNOWN_END = assumed(
    34,
    Message(
        "an announced news halt with no known end is `halted` on its first day, and then `unknown` until a source "
        "shows trading. A user's own row lasts until its `resume`."
    ),
)
DAYS_IN_THE_NOTICE = assumed(
    34,
    Message(
        "where a title announces an adjustment with a halt, and no source gives the halt's days, the status is "
        "`unknown` from the announcement, or from the last day seen trading, until the adjustment."
    ),
)
