"""The English of each kind of message.

A figure stands in braces. After a colon comes what joins a list, `or` and what stands for an unknown figure,
or `plain` for an amount without thousands separators. A catalogue may add `term`, to translate a status or an event.
"""

from decimal import Decimal
from functools import cache, partial
from string import Formatter

from contract_lifecycle.language.catalogue import term
from contract_lifecycle.language.messages import Figure, Message
from contract_lifecycle.language.numerals import grouped, plain
from contract_lifecycle.language.phrases import Translator, Words, phrase, retold

UNKNOWN = phrase("unknown")
_WORDS = {
    "together": "{parts:; }",
    "sentences": "{parts: }",
    "each_of": "{parts: and }",
    "shares": "shares",
    "cash": "cash",
    "rights": "rights",
    "also": "second security",
    "none_held": "none",
    "some_held": "some",
    "months": "months",
    "new_symbol": "new symbol",
    "shares_of": "{shares} shares of {security}",
    "equity_adjustment": "equity adjustment",
    "status": "status",
    "new_listings": "new listings",
    "listings_open": "open",
    "listings_suspended": "suspended",
    "last_trading_day": "last trading day",
    "final_value": "final value",
    "rule": "Rule {number} ({mark}): {words}",
    "mark_with_caveat": "{mark}; {caveat}",
    "published": "published",
    "reported": "reported",
    "assumed": "assumed",
}
_ACTIONS = {
    "actions": "{parts:, and }",
    "adjustment_by_notice": "adjustment by notice",
    "cash_dividend": "cash dividend of {amount}",
    "stock_dividend": "stock dividend of {amount}",
    "refund_and_dividend": "refund and dividend of {amount} in all",
    "per_share": "{amount} a share",
    "unknown_amount": "an unknown amount",
    "capital_reduction": "capital reduction",
    "split": "split",
    "merger": "merger",
    "share_swap": "share swap",
    "into": "{what} into {into}",
    "at_ratio": "{what} at a ratio of {ratio}",
    "at_unknown_ratio": "{what} at an unknown ratio",
    "with_cash": "{what} with cash of {amount}",
    "with_also": "{what}, plus {ratio} of {security} a share",
    "from_prices": "{what} (estimated)",
    "ratio_by_notice": "ratio of {ratio} by the notice",
    "cash_by_notice": "cash of {amount} a share by the notice",
    "rights_issue": "rights issue",
    "rights_issue_at": "rights issue at a subscription price of {price}",
    "old_cash_paid_out": "cash in the deliverable paid out",
}
_STEPS = {
    "series_began": "{symbol} {month} {how}",
    "first_seen": "first seen; its origin is unknown",
    "listed_on_first_day": "listed on the product's first trading day",
    "listed_in_roll": "listed in the monthly roll",
    "listed_as_weekly": "listed as a weekly",
    "listed_after_halt": "listed when trading resumed",
    "listed_after_suspension": "listed when new listings resumed",
    "relisted": "listed again after the rename",
    "relisted_by_notice": "listed again after the rename, by the notice",
    "action_and_move": "{action}: {move}",
    "becomes": "{old} becomes {new}",
    "stays": "{symbol} stays",
    "confirmed": "confirmed",
    "terms_restated": "terms restated",
    "size_restated": "size restated by the list of underlyings",
    "first_seen_after_missed": "first seen after an adjustment that is not recorded",
    "rights_changed": "rights issue changed to {changes: and }",
    "new_rights": "{rights} rights a share",
    "new_subscription_price": "a subscription price of {price}",
    "new_payment_day": "payment on {day}",
    "rights_withdrawn": "rights issue withdrawn",
    "too_late": "{what}: too late for this month",
    "rights_valued": "rights valued at the close of {day}",
    "open": "open for trading and new listings",
    "trading_but": "trading; {reason}",
    "last_day_moved": "last trading day, {why}",
    "last_day_pending": "last trading day is {why}",
    "postponed": "postponed by a news halt",
    "delisted": "delisted",
    "prefix_passed": "its prefix had passed to {underlying}",
    "no_symbol_left": "no symbol is left for {symbol} {month} to move to, so it is taken as gone",
    "superseded": "{event} ({id}, {source}), {how} by {by} at {at}: {reason}",
    "corrected": "corrected",
    "retracted": "retracted",
    "event_of": "{event} of {underlying}",
    "event_on": "{event} on {day}",
    "event_with": "{event} with {terms}",
}
_ARITHMETIC = {
    "product": "{factors: × }",
    "gain": "max(0, {gets} − {gives})",
    "equals": "{formula} = {result}",
    "equals_rounded": "{formula} = {exact} → {result}",
    "shares_line": "shares: {sum}",
    "also_line": "shares of {security}: {sum}",
    "cash_line": "cash: {sum}",
    "equity_line": "equity adjustment: {sum}",
    "rights_line": "rights: {sum}",
    "cash_in_all": "cash in all: {held} + {added} = {total}",
    "held_cash_paid": "equity adjustment: the {cash} held in the deliverable",
    "as_printed": "{term}: {value} as the notice prints it",
    "rights_value": "rights value: {sum}",
    "rights_value_published": "rights value: {value} as TAIFEX published it",
    "rights_formula": "{quantity} × (close of {day:or an unknown day} − {price})",
    "unknown_subscription_price": "an unknown subscription price",
    "rights_gain": "{quantity} × max(0, {close} − {price})",
    "on_the_close": "{line}, on the close of {day}",
    "value_line": "value: {parts: + } = {value}",
    "value_published": "value: {value} as TAIFEX published it",
    "call_payoff": "call payoff: {sum}",
    "put_payoff": "put payoff: {sum}",
}
_REASONS = {
    "market_closed": "the market is closed",
    "halted": "halted from {since}",
    "news_halt": "news halt from {since}",
    "suspended": "new listings suspended from {since}",
    "missing_from_list": "missing from the list of underlyings of {day}",
    "merged_into_unknown": "merged into {into}, whose symbol is not known",
    "gone_on_unknown_day": "gone by {by}, on an unknown day",
    "terms_unknown": "{terms: and } unknown: not given by {source:or any source}",
    "lacks_term": "the {term} in the deliverable",
    "lacks_action": "an action that is not recorded: {why}",
    "lacks_value_of_also": "the value of the {also}, which no known rule gives; "
    "load TAIFEX's final settlement with `backfill`",
    "lacks_multiplier": "the multiplier",
    "lacks_quantity": "the quantity of the rights issue of {ex_date:or an unknown day}",
    "lacks_subscription_price": "the subscription price of the rights issue of {ex_date:or an unknown day}",
    "lacks_payment_day": "the payment day of the rights issue of {ex_date:or an unknown day}, and so its close",
    "lacks_close": "the close of {underlying} on {day}",
    "not_live": "{name: } was not live on {day}; it was {when: and }",
    "none_live": "nothing was live on {day}; contracts were {when: and }",
    "too_early": "{day} (stock futures began on {first})",
    "until": "until {day}",
    "from": "from {day}",
    "not_yet_known": "that series was not live on {day}; it is first known on {first}, as {symbol} {month}",
    "gone_before_settlement": "{symbol} {month} did not reach settlement under that symbol: it was gone by {by}",
    "renamed_before_settlement": "{symbol} {month} did not reach settlement under that symbol: it became {new}",
    "never_live": "{name: } was never live, as far as the loaded events show",
    "no_listing_loaded": "nothing is loaded for {name:or any underlying} that lists a contract; "
    "import a list or notice",
    "name_not_loaded": "nothing is loaded for {name}",
    "name_is_near": "nothing is loaded for {name}; did you mean {codes: or }?",
    "name_fits_many": "{name} is part of {count} names or codes, such as {codes:, }; give a whole one",
    "prefix_unknown": "no loaded source names the prefix {prefix}; run `sync`, or import a newer list of underlyings",
    "nothing_loaded": "nothing is loaded",
}
_PROBLEMS = {
    "cannot_apply": "{event} of {day} cannot apply: {why}",
    "no_product": "no contract on {underlying} is known to be live; import a `list` row or an earlier list",
    "not_its_product": "{symbol} is not a live product of {underlying}",
    "month_not_live": "{symbol} {month} is not live that day",
    "already_live": "{symbol} is already live ({source})",
    "prefix_in_use": "the prefix {prefix} belongs to {owner} that day; check the symbol, "
    "or record that product's delisting",
    "unknown_prefix": "no list has named the prefix {prefix}",
    "whose_prefix": "no source says whose prefix {prefix} is; "
    "import a list, a final settlement or an `in_list` row that names it",
    "no_contract_reached": "every contract was first listed that day or had ended (rule 12)",
    "no_successor": "no product of the successor {into} is known that day; import its `list` row or a list",
    "no_earlier_issue": "no earlier rights issue of {underlying} applies; import it",
    "seen_after_expiry": "{symbol} {months: } had expired by then; a closed day or a news halt may be missing",
    "no_size": "the size of {symbol} is unknown; the list of underlyings (HTML or ODS) would supply it",
    "no_shares": "no source gives the shares of this adjustment; "
    "run `backfill`, or import the notice, the exchange's detail page, the list of underlyings or an event row",
    "no_cash": "no source gives the cash of this adjustment; "
    "run `backfill`, or import TAIFEX's ContractAdj table, the exchange's detail page or an event row with `cash`",
    "no_rights_quantity": "no source gives the rights quantity of this adjustment; "
    "import the English notice, the ex-rights table of TWSE or TPEx, or a rights_issue row with `rights`",
    "no_subscription_price": "no source gives the subscription price of this adjustment; "
    "import the ex-rights table of TWSE or TPEx, or a rights_issue row with `subscription_price`",
    "no_payment_day": "no source gives the payment day of this adjustment; "
    "import the English notice or a rights_issue row with `payment_date`",
    "notice_would_say": "{what}; the notice would say",
    "product_missing": "{symbol} is missing from the list of underlyings of {day}; record its delisting or merger",
    "unexplained": "{symbol} is live, but no recorded adjustment of {underlying} explains it, so `{term}` is unknown; "
    "the notice, the action's event row or TAIFEX's SSFAdjustedInfo table would supply it",
    "missed_rename": "{symbol} is live, but no recorded adjustment of {underlying} explains it, "
    "so one is missing {days}; import its notice, its exchange's table or its event row",
    "missed_merger": "TAIFEX adjusted {underlying} for a merger on {day}, and its terms are not recorded; "
    "import its Chinese notice, run `backfill --only notices`, or add a `merger` row",
    "missed_end": "{underlying} was delisted on {day}, and no end of {symbols: and } is recorded; import TAIFEX's "
    "Chinese notice for it ({underlying}_YYYYMMDD.pdf, by its effective date), or add a `merger` or `delist` row",
    "may_have_moved": "{underlying} was delisted on {day}, and its contracts may have moved or ended weeks earlier; "
    "import the Chinese notice, or add a `merger` or `delist` row",
    "symbol_conditional": "by the notice {old} becomes {printed}, or {other} if that was free by then; "
    "{printed} is used until a later daily report settles it",
    "symbol_unsettled": "by the notice {old} becomes {printed}, or {other} if that was free by then, and the report "
    "of {day} fits both; import an earlier report or SSFAdjustedInfo, or add an `observed` row with `shares`",
    "on_the_day": "on {day}",
    "between_days": "between {start} and {end}",
    "sources_disagree": "sources disagree on `{term}`: {said:, }; {outcome}",
    "source_says": "{value:plain} ({source})",
    "one_is_used": "{value:plain} is used",
    "none_is_used": "it is unknown until one is corrected or retracted",
    "total_cash_differs": "refund and dividend add up to {sum:plain}; TAIFEX's {total:plain} is used",
    "applied_twice": "a {event} is applied on both {first} and {second}; if its ex-date moved, "
    "import the exchange's table that covers both days, or retract the wrong one",
    "notices_differ": "two notices differ on {product}; retract the wrong one",
    "english_differs": "the notices differ on the {term} of {symbol}: {chinese} in Chinese, {english} in English; "
    "the Chinese governs",
    "successor_differs": "the successor is {theirs} by the notice, {ours} by another source; the notice is used",
    "notice_differs": "{symbol} has {term} of {theirs} by the notice, {ours} by the rules; the notice is used. "
    "An earlier action may be missing or wrong",
    "notice_after_expiry": "the notice adjusts {symbol} {month}, which had expired; a closed day may be missing",
    "sighting_differs": "{symbol} has {term} of {theirs} here, {ours} by the rules; this figure is used",
    "value_differs": "{symbol} {month} settled for {theirs} by TAIFEX, {ours} by the rules; TAIFEX's value is used. "
    "An action may be missing or wrong",
    "prefix_not_listed": "TAIFEX names {prefix} as a product of {underlying}, and no loaded list has it; "
    "import a newer list of underlyings, or run `sync`",
    "row_differs": "{symbol} {month} differs here from what TAIFEX published, which is used",
    "size_differs": "{symbol} had {old} shares, but this list gives {new}, which is used",
    "standard_left_out": "TAIFEX leaves out {symbol} {months: }; "
    "a suspension of listings or a delisting may be missing",
    "prefix_reassigned": "the prefix {prefix} belongs to {owner}, but TAIFEX gives it to {underlying}; "
    "a merger or delisting may be missing",
    "in_list_after_end": "{symbol} ended on {ended}, but this list has it; it is taken as live again",
    "seen_after_end": "{symbol} ended on {ended}, but was seen live after that",
}
_CHANGES = {
    "changed": "{old} → {new}",
    "term_changed": "{term} {old} → {new}",
    "changes": "{parts:, }",
    "on_day": "{day}: {what}",
    "listed_with": "{shares} shares",
    "and_cash": "{held} + {cash} cash",
    "and_also": "{held} + {also}",
    "paid_per_contract": "{amount} a contract",
    "paid_per_long": "equity adjustment of {amount} a long contract",
    "rights_added": "rights added",
    "listings_now_resumed": "new listings resumed",
    "listings_now_suspended": "new listings suspended",
    "expired": "expired",
    "ended_on": "{how} on {day}",
    "gone_by": "gone by {day}",
    "lost_track": "unknown after an adjustment that is not recorded",
    "gone_by_then": "gone by this day",
    "halted_for": "halted until {day} for: {cause}",
    "resumes": "trading resumes",
    "resumes_after": "trading resumes after: {cause}",
    "month_expires": "the month expires",
    "series_expire": "the routine expiry of {count} series",
    "no_longer_live": "no longer live that day",
}
_DIFFERENCES = {
    "term_differs": "{term}: {ours} in the store, {theirs} by the file",
    "only_in_store": "live in the store, and not by the file",
    "only_in_file": "live by the file, and not in the store",
    "not_in_list": "not in the list",
    "not_in_calendar": "the store's calendar lacks it",
    "a_source_is_wrong": "one of the sources is wrong, or has been revised",
    "may_have_ended": "{symbol} may have been delisted, or {underlying} merged away",
    "no_earlier_source": "no earlier source gave this",
    "ours_is_estimate": "the shares are estimated from prices; the notice would give them",
    "event_missing_or_wrong": "an event of {underlying} is missing or wrong",
    "no_open_interest": "{symbol} is left out: it had no open interest left (rule 14)",
    "may_be_suspended": "{symbol} is left out: listings may be suspended",
    "product_not_in_store": "the store has no {product} that day: it is new, or its history starts later",
    "trades_unexplained": "{symbol} trades, but no adjustment of {underlying} is recorded that leads to it",
    "not_by_the_rules": "the rules do not list it; a resumption or a market day may be missing",
    "adjustment_unrecorded": "no adjustment of {underlying} on {day} is recorded",
    "adjusted_on_another_day": "no adjustment of {underlying} on {day} is recorded; is it the one on {other}?",
}
_COVERAGE = {
    "ex_rights": "ex-rights and dividends",
    "capital_reductions": "capital reductions",
    "par_value_changes": "par value changes",
    "etf_splits": "ETF splits",
    "uncovered": "no source covers {underlying} {days} for {actions:, }: "
    "run `backfill`, import those tables of {exchanges: and }, or add a `complete` row",
    "from_day_on": "from {start} on",
    "from_day_to": "from {start} to {end}",
    "may_have_merged": "{underlying} may have merged or been delisted from {day} on ({why}): record how it ended",
    "before_first_source": "it is not known whether {name:or anything} was live on {day}; "
    "the first source is of {first}",
    "not_certain": "{answer}. That is not certain, since {gap}",
    "answer_incomplete": "this answer is incomplete: {gap}",
    "rows_incomplete": "{count} of {rows} rows are incomplete: {gap}",
    "for_one": "for one, {gap}",
    "see_coverage": "`lifecycle coverage` says which days are missing",
    "periods_incomplete": "the sources are incomplete for {whose} {days}, as `lifecycle coverage` shows",
    "underlyings": "{count} underlyings",
    "no_sources": "no source of any contract is loaded",
    "not_live_within": "the sources run from {start} to {end}, so a row that is not live may only be unknown",
    "sources_begin": "the sources begin on {day}",
    "sources_end": "the sources end on {day}",
    "days_ago": "{what}, {days} days ago",
    "never_complete": "no day is known to be complete",
    "complete_until": "the last complete day is {day}",
    "some_behind": "{what}, but {count} of {underlyings} underlyings are behind that",
    "nothing_happened": "no adjustment of {name:or any underlying} took place from {start} to {end}",
    "last_recorded": "{what}; the last event was recorded at {at} in Taipei",
    "nothing_coming": "nothing changes after {start} and through {end}",
    "no_event_fits": "no lifecycle event fits",
    "nothing_changed": "no contract changed",
    "nothing_known": "it is not known whether anything changed: {why}",
    "may_be_more": "this answer may be incomplete: {why}",
    "provisional": "some of these dates are past the known calendar, so they are provisional",
}
_TO_DO = {
    "do_missed_action": "Load the actions that the sources show to be missing. Answers across them are unknown",
    "do_repeated_action": "Settle the ex-dates that may have moved",
    "do_product_gone": "Record how these products ended",
    "do_symbol_in_doubt": "Load a daily report from after these mergers, to settle their new symbols",
    "do_product_unlisted": "Import a newer list of underlyings, which has these products",
    "do_unknown_deliverable": "Supply the shares or cash that no source gives",
    "do_sources_differ": "Look into the figures on which sources disagree",
    "do_months_differ": "Record the suspensions, halts or closures that explain these months",
    "do_unknown_rights": "Supply the terms of these rights issues",
    "do_cannot_apply": "Load the products of the events that cannot apply, or retract them",
}
_PRICES = {
    "first_price": "no row comes before it",
    "no_price": "{symbol} {month} has no price on {day}",
    "not_live_before": "the series was not yet known on {day}",
    "closed_out": "at its close, since it has no settlement price on its last day",
    "settled_finally": "at its final settlement, for {value}",
    "prices_show_rename": "the prices have {symbol} {month} from {day}, made by no recorded action; load that action",
    "equity_unknown": "its equity adjustment is unknown",
    "terms_were_unknown": "its terms on {day} are unknown",
    "terms_estimated": "its terms are estimated from prices",
    "rights_unvalued": "its rights cannot be valued yet, and count only as far as the price holds them: {rights}",
    "rights_in_price": "it holds rights: {rights}",
    "also_paid": "a merger added {also}, whose value is unknown",
    "also_in_price": "it also holds {also}, which counts only as far as the price holds it",
    "not_linked": "no known price or term links it to {day} and after, so it has no adjusted price",
}
ENGLISH = _WORDS | _ACTIONS | _STEPS | _ARITHMETIC | _REASONS | _PROBLEMS | _CHANGES | _DIFFERENCES | _COVERAGE | _TO_DO
ENGLISH |= _PRICES


def english(message: Message) -> str:
    """Plain text, for programs."""
    return _worded(message, str)


def in_any_language(message: Message) -> str:
    """The same English, which can be said again in the reader's language."""
    return Words(english(message), partial(_worded, message))


def _worded(message: Message, translator: Translator) -> str:
    figures = dict(message.figures)
    return "".join(
        text + (_spell(figures[name], manner or "", translator) if name else "")
        for text, name, manner, _ in _parsed(translator(ENGLISH[message.kind]))
    )


@cache
def _parsed(template: str) -> list[tuple[str, str | None, str | None, str | None]]:
    return list(Formatter().parse(template))


def _spell(figure: Figure, manner: str, translator: Translator) -> str:
    if isinstance(figure, Message):
        return _worded(figure, translator)
    if isinstance(figure, tuple):
        return manner.join(_spell(part, "", translator) for part in figure)
    if isinstance(figure, Decimal):
        return plain(figure) if manner == "plain" else grouped(figure)
    if figure is None:
        return manner.removeprefix("or ") if manner.startswith("or ") else translator(UNKNOWN)
    if isinstance(figure, int):
        return f"{figure:,}"
    return str(retold(term(str(figure)) if manner == "term" else figure, translator))
