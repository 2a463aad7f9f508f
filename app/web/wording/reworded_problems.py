"""The page's wording of problems, and of the gaps that they leave: each message's template, and then the page's.

The terminal says which command to run or which row to add. The page says what is wrong, and which source would tell.
"""

PROBLEMS = (
    (
        "{symbol} has {term} of {theirs} here, {ours} by the rules; this figure is used",
        "a source gives {symbol} {term} of {theirs}, and the rules give {ours}; the source's figure is used",
    ),
    (
        "{symbol} {month} differs here from what TAIFEX published, which is used",
        "a source differs on {symbol} {month} from what TAIFEX published; TAIFEX's terms are used",
    ),
    (
        "TAIFEX names {prefix} as a product of {underlying}, and no loaded list has it; import a newer list of "
        "underlyings, or run `sync`",
        "TAIFEX names {prefix} as a product of {underlying}, and no loaded list has it; a newer list of "
        "underlyings would settle this",
    ),
    (
        "no source says whose prefix {prefix} is; import a list, a final settlement or an `in_list` row that names it",
        "no source says which underlying has the prefix {prefix}; a list of underlyings or a final settlement "
        "that names it would settle this",
    ),
    (
        "no source gives the shares of this adjustment; run `backfill`, or import the notice, the exchange's detail "
        "page, the list of underlyings or an event row",
        "no source gives the shares of this adjustment; its notice, the stock exchange's detail page or the list "
        "of underlyings would supply them",
    ),
    (
        "no source gives the cash of this adjustment; run `backfill`, or import TAIFEX's ContractAdj table, the "
        "exchange's detail page or an event row with `cash`",
        "no source gives the cash of this adjustment; TAIFEX's table of adjustments or the stock exchange's "
        "detail page would supply it",
    ),
    (
        "no source gives the rights quantity of this adjustment; import the English notice, the ex-rights table of "
        "TWSE or TPEx, or a rights_issue row with `rights`",
        "no source gives the rights quantity of this adjustment; the English notice, or the ex-rights table of "
        "TWSE or TPEx, would supply it",
    ),
    (
        "no source gives the subscription price of this adjustment; import the ex-rights table of TWSE or TPEx, or a "
        "rights_issue row with `subscription_price`",
        "no source gives the subscription price of this adjustment; the ex-rights table of TWSE or TPEx would "
        "supply it",
    ),
    (
        "no source gives the payment day of this adjustment; import the English notice or a rights_issue row with "
        "`payment_date`",
        "no source gives the payment day of this adjustment; the English notice would supply it",
    ),
    (
        "sources disagree on the final settlement price: {said}; retract the wrong rows",
        "sources disagree on the final settlement price: {said}",
    ),
    (
        "two notices differ on {product}; retract the wrong one",
        "two notices differ on {product}, so one of them is wrong",
    ),
    (
        "by the notice {old} becomes {printed}, or {other} if that was free by then, and the report of {day} fits "
        "both; import an earlier report or SSFAdjustedInfo, or add an `observed` row with `shares`",
        "by the notice {old} becomes {printed}, or {other} if that was free by then, and the report of {day} "
        "fits both; an earlier report, or TAIFEX's table of adjusted contracts, would settle this",
    ),
    (
        "sources disagree on `{term}`: {said}; {outcome}",
        "sources disagree on the {term}: {said}; {outcome}",
    ),
    (
        "the prefix {prefix} belongs to {owner} that day; check the symbol, or record that product's delisting",
        "the prefix {prefix} belongs to {owner} that day; the symbol may be wrong, or that product's delisting "
        "may be missing",
    ),
    (
        "the size of {symbol} is unknown; the list of underlyings (HTML or ODS) would supply it",
        "the size of {symbol} is unknown; the list of underlyings on TAIFEX's site would supply it",
    ),
    (
        "{symbol} is missing from the list of underlyings of {day}; record its delisting or merger",
        "{symbol} is missing from the list of underlyings of {day}, and no delisting or merger is recorded",
    ),
    (
        "a {event} is applied on both {first} and {second}; if its ex-date moved, import the exchange's table that "
        "covers both days, or retract the wrong one",
        "a {event} is applied on both {first} and {second}, and may be one action whose ex-date moved; the "
        "exchange's table that covers both days would settle this",
    ),
    (
        "{symbol} is live, but no recorded adjustment of {underlying} explains it, so `{term}` is unknown; the "
        "notice, the action's event row or TAIFEX's SSFAdjustedInfo table would supply it",
        "{symbol} is live, but no recorded adjustment of {underlying} explains it, so the {term} in its "
        "deliverable cannot be known without the notice or TAIFEX's table of adjusted contracts",
    ),
    (
        "{underlying} was delisted on {day}, and no end of {symbols} is recorded; import TAIFEX's Chinese notice for "
        "it ({underlying}_YYYYMMDD.pdf, by its effective date), or add a `merger` or `delist` row",
        "{underlying} was delisted on {day}, and no end of {symbols} is recorded; TAIFEX's Chinese notice would "
        "say how the contracts ended",
    ),
    (
        "{underlying} was delisted on {day}, and its contracts may have moved or ended weeks earlier; import the "
        "Chinese notice, or add a `merger` or `delist` row",
        "{underlying} was delisted on {day}, and its contracts may have moved or ended weeks earlier; TAIFEX's "
        "Chinese notice would settle this",
    ),
    (
        "{action} was announced, and {lacking} does not show whether it took place; run `backfill`, or import a "
        "table of results that reaches past that day",
        "{action} was announced, and {lacking} does not show whether it took place; a table of results that "
        "reaches past that day would settle this",
    ),
    (
        "{action} is applied as a user's own row, but {lacking} lacks it; correct or retract the row, or accept this",
        "{action} is applied because a user recorded it, but {lacking} lacks it",
    ),
    (
        "{action} is in {having} and not in {lacking}, and nothing says which table is newer; it is applied until "
        "you retract the older table's `complete` event",
        "{action} is in {having} and not in {lacking}, and nothing says which table is newer; it is applied "
        "until the older table's claim to be complete is retracted",
    ),
    (
        "{lacking} lacks {action}, but {having} shows it, so it is applied; run `backfill`, retract it, or accept this",
        "{lacking} lacks {action}, but {having} shows it, so it is applied",
    ),
    (
        "the daily report of {day} lacks {symbol}, and nothing explains that; record its halt, delisting or merger, "
        "or load the reports that follow",
        "the daily report of {day} lacks {symbol}, and no recorded halt, delisting or merger explains that",
    ),
    (
        "{proof}, and its contracts may have moved in a merger; import the Chinese notice, or add a `merger` or "
        "`delist` row",
        "{proof}, and its contracts may have moved in a merger; TAIFEX's Chinese notice would settle this",
    ),
    (
        "{symbol} was delisted between {last_seen} and {day}; add a `delist` row, or load those days' reports",
        "{symbol} was delisted between {last_seen} and {day}; the daily reports of those days would give the day",
    ),
    (
        "TAIFEX announced a change to {product}, and no loaded list has just one such product; import a list of "
        "underlyings with names and sizes, or read {link} and add its event row",
        "TAIFEX announced a change to “{product}”, and no loaded list has just one such product, so it is not "
        "applied; see {link}",
    ),
    (
        "TAIFEX announced a halt of {underlying} and an adjustment on {day}, whose terms are not recorded; import "
        "{link}, or add their event rows",
        "TAIFEX announced a halt of {underlying} and an adjustment on {day}, whose terms are not recorded; see {link}",
    ),
    (
        "TAIFEX announced a halt of {underlying} before {day}, and no source gives its first day; import {link}, or "
        "add a `halt` row",
        "TAIFEX announced a halt of {underlying} before {day}, and no source gives its first day; see {link}",
    ),
    (
        "new listings of {symbol} resumed by {day}, and any month that was listed earlier is missing from the days "
        "before; add a `resume_listings` row, or load those days' reports",
        "new listings of {symbol} resumed by {day}, and any month that was listed earlier is missing from the "
        "days before; the daily reports of those days would settle this",
    ),
    (
        "{symbol} is live, but no recorded adjustment of {underlying} explains it, so one is missing {days}; import "
        "its notice, its exchange's table or its event row",
        "{symbol} is live, but no recorded adjustment of {underlying} explains it, so one is missing {days}; its "
        "notice or the stock exchange's table would supply it",
    ),
    (
        "TAIFEX adjusted {underlying} for a merger on {day}, and its terms are not recorded; import its Chinese "
        "notice, run `backfill --only notices`, or add a `merger` row",
        "TAIFEX adjusted {underlying} for a merger on {day}, and its terms are not recorded; the Chinese notice "
        "would supply them",
    ),
    (
        "{underlying} may have merged or been delisted from {day} on ({why}): record how it ended",
        "{underlying} may have merged or been delisted from {day} on ({why}), and how it ended is not recorded",
    ),
    (
        "no product of the successor {into} is known that day; import its `list` row or a list",
        "no product of the successor {into} is known that day; a list of underlyings would supply it",
    ),
    (
        "no earlier rights issue of {underlying} applies; import it",
        "no earlier rights issue of {underlying} is recorded for it to apply to",
    ),
    (
        "no contract on {underlying} is known to be live; import a `list` row or an earlier list",
        "no contract on {underlying} is known to be live; its listing or an earlier list of underlyings would "
        "settle this",
    ),
    (
        "{source} was taken to cover {start} to {end}, but its contents do not bear that out, so it no longer "
        "counts; run `backfill`, or import the whole table",
        "{source} was taken to cover {start} to {end}, but its contents do not bear that out, so it no longer counts",
    ),
    (
        "{source} was taken to be finished for {count:,} trading days from {start} to {end} that have no report, and "
        "the report before them may be cut short; run `backfill`",
        "{source} was taken to be finished for {count:,} trading days from {start} to {end} that have no report, "
        "and the report before them may be cut short",
    ),
    (
        "a daily report is dated {day}, when the market was closed; retract it, or add a `market_open` row",
        "a daily report is dated {day}, when the market was closed, so either the report or the calendar is wrong",
    ),
    (
        "an announcement of TAIFEX's could not be read in full: 「{title}」{link}; record what it says in an event "
        "file, and then accept this problem",
        "an announcement of TAIFEX's could not be read in full, so it is not applied: 「{title}」{link}",
    ),
    ("{event} of {day} cannot apply: {why}", "the {event} of {day} cannot apply: {why}"),
)
