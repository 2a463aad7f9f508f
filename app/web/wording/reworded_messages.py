"""The page's wording of each message whose own is for a terminal: the message's template, and then the page's.

The page's template is filled with the message's figures, and may leave some out. A test lists any message that can
reach a page, names a command, a flag or a field, and is not here.
"""

from contract_lifecycle.web.wording.reworded_problems import PROBLEMS

UNCOVERED = (
    "no source covers {underlying} {days} for {actions}: run `backfill`, import those tables of {exchanges}, or "
    "add a `complete` row"
)
# Warnings about an answer.
_WARNINGS = (
    ("terms restated", "the terms changed"),
    (
        UNCOVERED,
        "no source covers {underlying} {days} for these actions, so one may be missing: {actions}",
    ),
    (
        ", and {count:,} more that `lifecycle check` lists",
        ", and {count:,} more among the open problems",
    ),
    (
        "the sources are incomplete for {whose} {days}, as `lifecycle coverage` shows",
        "the sources are incomplete for {whose} {days}",
    ),
    (
        "the last complete day is {day}, which is over the limit of {most:,} days ago; run `lifecycle sync`",
        "the last complete day is {day}, which is more than {most:,} days ago",
    ),
    (
        "the feed has the lifecycle events only through {day}; run `lifecycle publish`",
        "the feed has the lifecycle events only through {day}",
    ),
    (
        "problem {id}: {problem}",
        "problem {id:.8}: {problem}",
    ),
    (
        "a rename can pay an equity adjustment too; ask for `renamed` as well to see all the cash",
        "a rename can pay an equity adjustment too, and renames are not listed here",
    ),
    ("; `lifecycle check` lists {count:,} more of these", "; {count:,} more are among the open problems"),
    (
        "these stay open until their days are signed again with `lifecycle sign-off`",
        "these stay open until their days are signed again",
    ),
    (
        "no days have been signed, so none can be restated; `lifecycle sign-off` signs them",
        "no days have been signed, so none can be restated",
    ),
)
# The rules that an explanation quotes.
_RULES = (
    (
        "a detail page's bonus shares are exact if they give TWSE's 權值+息值 to 0.000002. Otherwise the ratio that "
        "does give it is used, as an estimate.",
        "a detail page's bonus shares are exact if they give TWSE's value of the rights plus the dividend to "
        "0.000002. Otherwise the ratio that does give it is used, as an estimate.",
    ),
    (
        "the night session 盤後, from 17:25 to 05:00, belongs to the next trading day.",
        "the night session, from 17:25 to 05:00, belongs to the next trading day.",
    ),
    (
        "a product that has had a final settlement, and that a later list lacks, is `unknown` from the day after it "
        "was last seen. Any other is unknown from the day of that list.",
        "a product that has had a final settlement, and that a later list lacks, is “unknown” from the day after "
        "it was last seen. Any other is unknown from the day of that list.",
    ),
    (
        "where a stock is delisted and no end of its contracts is recorded, they are `unknown` from that day, get no "
        "new months, and are incomplete for the month before. A later sighting of one outweighs the table.",
        "where a stock is delisted and no end of its contracts is recorded, they are “unknown” from that day, "
        "get no new months, and are incomplete for the month before. A later sighting of one outweighs the "
        "table.",
    ),
    (
        "a month that rule 14 ends has the status `unknown` after the last day on which it was surely live.",
        "a month that rule 14 ends has the status “unknown” after the last day on which it was surely live.",
    ),
    (
        "no symbol follows 9 or Z. A contract that would need one is ended, and `check` says so.",
        "no symbol follows 9 or Z. A contract that would need one is ended, and that is listed as a problem.",
    ),
    (
        "a halt and a news halt are separate states, and a `resume` ends the one that began last. A halt that begins "
        "on the day of that `resume` is ended by it only if there is no other.",
        "a halt and a news halt are separate states, and a resumption ends the one that began last. A halt that "
        "begins on the day of that resumption is ended by it only if there is no other.",
    ),
    (
        "`last_trading_day` is the day as now known, even when asked about a day before the delisting that set it.",
        "the last trading day is the day as now known, even when asked about a day before the delisting that set it.",
    ),
    (
        "a contract whose successor has no known product has the status `unknown`.",
        "a contract whose successor has no known product has the status “unknown”.",
    ),
    (
        "a product that a whole report lacks is halted if a reduction or a split follows within {days} trading days. "
        "Otherwise it is `unknown`, back to the day after it was last seen.",
        "a product that a whole report lacks is halted if a reduction or a split follows within {days} trading "
        "days. Otherwise it is “unknown”, back to the day after it was last seen.",
    ),
    (
        "an inferred or announced suspension ends when a new month appears, or when a list has the product after its "
        "last month has expired. A user's own row lasts until its `resume_listings`.",
        "an inferred or announced suspension ends when a new month appears, or when a list has the product after "
        "its last month has expired. One that a user recorded lasts until its resumption is recorded.",
    ),
    (
        "an announced news halt with no known end is `halted` on its first day, and then `unknown` until a source "
        "shows trading. A user's own row lasts until its `resume`.",
        "an announced news halt with no known end is “halted” on its first day, and then “unknown” until a "
        "source shows trading. One that a user recorded lasts until its resumption is recorded.",
    ),
    (
        "where a title announces an adjustment with a halt, and no source gives the halt's days, the status is "
        "`unknown` from the announcement, or from the last day seen trading, until the adjustment.",
        "where a title announces an adjustment with a halt, and no source gives the halt's days, the status is "
        "“unknown” from the announcement, or from the last day seen trading, until the adjustment.",
    ),
)
# The other lines of an explanation, and of a settlement.
_EXPLANATIONS = (
    ("ratio of {ratio} by the notice", "a ratio of {ratio} by the notice"),
    (
        "{event} with {terms}",
        "{event} ({terms})",
    ),
    (
        "{event} ({id}, {source}), {how} by {by} at {at}: {reason}",
        "{event}, from {source}, {how} by {by} at {at}: {reason}",
    ),
    (
        "TAIFEX's tables give {symbol} {month} more than one price; retract one, or give --price",
        "TAIFEX's tables give {symbol} {month} more than one price",
    ),
    (
        "TAIFEX's tables give the underlying of {symbol} {month} more than one final price on {day} ({prices}); "
        "retract the wrong rows, or give --price",
        "TAIFEX's tables give the underlying of {symbol} {month} more than one final price on {day} ({prices})",
    ),
    (
        "the final settlement price of {symbol} {month} is not loaded; give --price, or run `sync` or `backfill`",
        "the final settlement price of {symbol} {month} is not loaded",
    ),
    (
        "the value of the {also}, which no known rule gives; load TAIFEX's final settlement with `backfill`",
        "the value of the {also}, which only TAIFEX's final settlement gives",
    ),
    (
        "one close cannot stand for {named}; record them as closing_price rows",
        "one close cannot stand for {named}",
    ),
)
# Why a page cannot be shown.
_ERRORS = (
    ("is not a time such as 084500, 08:45:00 or 下午 06:00", "is not a time such as 08:45:00"),
    (
        "looks like a spreadsheet's day number; format the column as dates",
        "is not a date; write it as 2015-06-02",
    ),
    (
        "nothing is loaded for {name} that lists a contract; import a list or notice",
        "nothing is loaded for {name} that lists a contract",
    ),
    (
        "that is more than {max_rows:,} rows; give a NAME or fewer days, or use the SQL view",
        "that is more than {max_rows:,} rows; ask about one underlying, or about fewer days",
    ),
    (
        "the name is not in this terminal's encoding; set the terminal to UTF-8, or give the code",
        "that name is not readable text; give the code",
    ),
    (
        "this link is to a log whose digest was {digest}, and this store's differs at that position: it has been "
        "restored from a backup, or is another store. Without `digest`, the link shows this one",
        "this link is to a log whose digest was {digest}, and this store's differs at that position: it has been "
        "restored from a backup, or is another store",
    ),
    (
        "there is no store at {name}; `lifecycle import FILE` makes one, or give --db",
        "there is no store at {name}",
    ),
    (
        "{name} is not a contract-lifecycle store; give --db another path. It was not changed",
        "{name} is not a contract-lifecycle store",
    ),
    (
        "this store has no feed yet; `lifecycle publish` starts it",
        "this store has no feed yet",
    ),
    (
        "the log has been restored from an older backup, or replaced, since the feed was last published; import what "
        "it has lost, or run `lifecycle publish` to withdraw what no longer holds",
        "the log has been restored from an older backup, or replaced, since the feed was last published",
    ),
    (
        "the feed lacks the log's last events ({events:,}); run `lifecycle publish`",
        "the feed lacks the log's last events ({events:,})",
    ),
    (
        "another session holds a lock on it; end that session, which pg_locks names, or set a longer lock_timeout",
        "another session holds a lock on it; try again later",
    ),
    (
        "it was cancelled, or passed the server's statement_timeout, perhaps while it waited for a lock",
        "it was cancelled, or took longer than the server allows",
    ),
    (
        "this role or server may not do that; see the grants in docs/integration/team.md",
        "this role or server may not do that",
    ),
)
PAGE_WORDINGS = dict((*_WARNINGS, *PROBLEMS, *_RULES, *_EXPLANATIONS, *_ERRORS))
