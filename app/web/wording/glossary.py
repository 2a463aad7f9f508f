"""The short explanation of each term that a page uses. The manual's glossary has the same terms."""

from typing import NamedTuple

from contract_lifecycle.language.messages import Message, in_context


class Entry(NamedTuple):
    anchor: str  # Links that people have shared hold it, so it never changes.
    name: Message
    explanation: Message


class Section(NamedTuple):
    title: Message
    entries: tuple[Entry, ...]


_CONTRACTS = (
    Entry(
        "underlying",
        in_context("glossary", "Underlying"),
        Message("The stock or ETF that a contract is on, such as 2886."),
    ),
    Entry(
        "product",
        in_context("glossary", "Product"),
        Message(
            "An underlying's futures, or its options, under one two-letter prefix such as CL. A mini has a prefix of "
            "its own."
        ),
    ),
    Entry(
        "symbol",
        in_context("glossary", "Symbol"),
        Message(
            "The prefix, then F for standard futures, O for standard options, a digit for adjusted futures, or another "
            "letter for adjusted options. Symbols are reused, so one symbol can mean different contracts on different "
            "days."
        ),
    ),
    Entry(
        "series",
        in_context("glossary", "Series"),
        Message(
            "One product's contract for one month, from its listing to its end. It keeps one id through every rename "
            "and merger. All the strikes of an option month are one series."
        ),
    ),
    Entry("live", in_context("glossary", "Live"), Message("Listed, and not yet ended. A halted series is live.")),
    Entry(
        "deliverable",
        in_context("glossary", "Deliverable"),
        Message(
            "What one contract is for: shares, cash, subscription rights, and any second security that a merger paid."
        ),
    ),
    Entry(
        "multiplier",
        in_context("glossary", "Multiplier"),
        Message(
            "The number that turns a quoted price into money. A future's is its number of shares. An option's stays "
            "the standard size after an adjustment."
        ),
    ),
    Entry(
        "adjustment",
        in_context("glossary", "Adjustment"),
        Message(
            "The change that a company's action, such as a dividend or a capital reduction, makes to its contracts. If "
            "the deliverable changes, so does the symbol."
        ),
    ),
    Entry(
        "equity_adjustment",
        in_context("glossary", "Equity adjustment"),
        Message(
            "Cash that a future credits to longs and debits to shorts, as for a dividend. It is shown in NT$ for one "
            "long contract."
        ),
    ),
    Entry(
        "rights",
        in_context("glossary", "Rights"),
        Message(
            "The right to subscribe for new shares, which a rights issue adds to the deliverable. It is worth the "
            "number of new shares times the excess of the stock's close over the subscription price, on the final "
            "payment day or the final settlement day, whichever comes first."
        ),
    ),
    Entry(
        "succession",
        in_context("glossary", "Succession"),
        Message("Which symbol became which, through renames and mergers."),
    ),
    Entry(
        "halted",
        in_context("glossary", "Halted"),
        Message(
            "The contracts are live but do not trade, as before a capital reduction. A news halt, pending an "
            "announcement, also postpones an expiry."
        ),
    ),
    Entry(
        "suspended", in_context("glossary", "Suspended"), Message("The live months trade, but no new month is listed.")
    ),
    Entry(
        "delisted",
        in_context("glossary", "Delisted"),
        Message(
            "Ended by the exchange on a last trading day that is earlier than the usual one. The stock's own delisting "
            "is a separate matter, and may come weeks later."
        ),
    ),
    Entry(
        "gone",
        in_context("glossary", "Gone"),
        Message("Ended on an unknown day, as an adjusted month does once it has no open interest."),
    ),
)
_CERTAINTY = (
    Entry("published", in_context("glossary", "Published"), Message("A source states these terms.")),
    Entry(
        "derived",
        in_context("glossary", "Derived"),
        Message("The exchange's rules gave these terms from the recorded facts, and no source states the result."),
    ),
    Entry(
        "estimated",
        in_context("glossary", "Estimated"),
        Message("These terms rest on a ratio that was worked out from prices, so their last digits may be off."),
    ),
    Entry(
        "unknown",
        in_context("glossary", "Unknown"),
        Message(
            "No source gives this, and the rules cannot work it out. It is never replaced by a guess, and it does not "
            "mean zero."
        ),
    ),
    Entry(
        "inferred",
        in_context("glossary", "Inferred"),
        Message(
            "A halt, suspension, delisting or listing that is concluded from the daily reports, and that no source "
            "states."
        ),
    ),
    Entry(
        "provisional",
        in_context("glossary", "Provisional"),
        Message("Past the last day of the known calendar, so a market closure could still move this date."),
    ),
    Entry(
        "seen_live",
        in_context("glossary", "Seen live"),
        Message("TAIFEX showed the series live on that day or a later one."),
    ),
    Entry(
        "coverage",
        in_context("glossary", "Coverage"),
        Message(
            "The days for which a source claims to hold every corporate action. A gap is a run of days with no such "
            "source, or in which an action is known to be missing."
        ),
    ),
    Entry(
        "complete",
        in_context("glossary", "Complete"),
        Message(
            "The days that the answer rests on have no gap. An incomplete answer keeps its figures, but an action that "
            "is not recorded could make them wrong."
        ),
    ),
    Entry(
        "whole_market",
        in_context("glossary", "Whole market"),
        Message(
            "A full list or daily report says which products there were on a day. Without one, an answer about the "
            "market may lack underlyings that are not loaded."
        ),
    ),
    Entry(
        "disputed",
        in_context("glossary", "Disputed"),
        Message(
            "The figure rests on a disagreement between sources, or between a source and the rules. It stays disputed "
            "until that is mended, or a person accepts the problem."
        ),
    ),
    Entry(
        "in_doubt",
        in_context("glossary", "In doubt"),
        Message(
            "An open problem bears on the figure, though no sources disagree. For example, a merger's new symbol may "
            "not be settled yet."
        ),
    ),
    Entry(
        "problem",
        in_context("glossary", "Problem"),
        Message(
            "A fact that cannot apply, a term that no source gives, or a disagreement. It is open until it is mended, "
            "or a person has looked at it and accepted it."
        ),
    ),
)
_RECORD = (
    Entry(
        "source",
        in_context("glossary", "Source"),
        Message(
            "The file or the exchange's table that a fact came from. A number after a colon is the line or row in it."
        ),
    ),
    Entry(
        "event",
        in_context("glossary", "Fact"),
        Message(
            "What a source said, such as a dividend, with the file and line that it came from. It is also called an "
            "event. A fact is never edited or deleted."
        ),
    ),
    Entry(
        "lifecycle_event",
        in_context("glossary", "Lifecycle event"),
        Message(
            "What happened to contracts as a result of the facts, such as a listing, a rename or an expiry. An "
            "underlying's lifecycle events, in order, are its stream."
        ),
    ),
    Entry(
        "sheet",
        in_context("glossary", "Sheet"),
        Message(
            "One day of a daily report, a tick file or a list of underlyings, recorded as one fact. Each of its rows "
            "has an id too."
        ),
    ),
    Entry(
        "log", in_context("glossary", "Log"), Message("Every fact, in the order of recording. The journal lists it.")
    ),
    Entry(
        "position",
        in_context("glossary", "Position"),
        Message(
            "A fact's number in the log, counted from 1. It names the state of the log just after that fact was "
            "recorded."
        ),
    ),
    Entry(
        "digest",
        in_context("glossary", "Digest"),
        Message("A hash of the log up to one position. If any fact up to there were changed, the digest would differ."),
    ),
    Entry(
        "correction",
        in_context("glossary", "Correction, retraction"),
        Message(
            "A new fact that replaces or withdraws an earlier one, with who did so and why. The earlier fact stays in "
            "the log."
        ),
    ),
    Entry(
        "in_force",
        in_context("glossary", "In force"),
        Message("Not replaced by a correction, nor withdrawn by a retraction."),
    ),
    Entry(
        "known_at",
        in_context("glossary", "Known at"),
        Message(
            "Shows the answer from only the facts that had been recorded here by a time or a log position. It is about "
            "when we learned of something, and not when it happened."
        ),
    ),
    Entry(
        "announced_by",
        in_context("glossary", "Announced by"),
        Message(
            "Shows the answer from only the facts that had been announced by a day. A fact with no day of announcement "
            "counts from its own date."
        ),
    ),
    Entry(
        "sign_off",
        in_context("glossary", "Sign-off"),
        Message(
            "A record that a person approved an underlying's days, with the log position and digest that they saw. The "
            "name is as it was given, and is not a log-in."
        ),
    ),
    Entry(
        "restatement",
        in_context("glossary", "Restatement"),
        Message(
            "A change to the contracts of signed days, made after they were signed. It is shown until those days are "
            "signed again. A new source that only agrees is no restatement."
        ),
    ),
)
SECTIONS = (
    Section(in_context("glossary", "Contracts"), _CONTRACTS),
    Section(in_context("glossary", "How sure a figure is"), _CERTAINTY),
    Section(in_context("glossary", "The record"), _RECORD),
)
GLOSSARY = {entry.anchor: entry for section in SECTIONS for entry in section.entries}
