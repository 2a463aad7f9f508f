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
# The lines of an explanation, and of a settlement.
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
    (
        "restore a sound backup into a new store, with `lifecycle restore BACKUP --db NEW`",
        "a sound backup must be restored into a new store",
    ),
    ("is not a time such as 084500, 08:45:00 or 下午 06:00", "is not a time such as 08:45:00"),
    (
        "looks like a spreadsheet's day number; format the column as dates",
        "is not a date; write it as 2015-06-02",
    ),
    (
        "{day} is a day, and not a name; give days with --on, --from or --to, or in Python with on=, start= or end=",
        "{day} is a day, and not a name",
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
PAGE_WORDINGS = dict((*_WARNINGS, *PROBLEMS, *_EXPLANATIONS, *_ERRORS))
