"""The headings under which `lifecycle --help` and the manual's reference list the commands.

The groups are the parts of the manual. Within a group, the commands stand in the order that a reader would use them.
"""

from typing import NamedTuple

from contract_lifecycle.language.messages import Message


class CommandGroup(NamedTuple):
    title: Message
    names: tuple[str, ...]


COMMAND_GROUPS = (
    CommandGroup(
        Message("Start here"),
        ("probe", "backfill", "import", "sync", "contracts", "adjustments", "explain", "coverage", "check"),
    ),
    CommandGroup(Message("Back office"), ("upcoming", "positions", "settle", "reconcile")),
    CommandGroup(Message("Research"), ("panel", "continuous", "enrich")),
    CommandGroup(
        Message("Audit"),
        (
            "serve",
            "events",
            "correct",
            "retract",
            "accept",
            "diff",
            "verify",
            "sign-off",
            "restatements",
            "report",
            "evidence",
        ),
    ),
    CommandGroup(
        Message("Integration"), ("stream", "publish", "feed", "status", "backup", "restore", "export", "rebuild")
    ),
    CommandGroup(Message("Reference"), ("underlyings", "follow", "succession", "tradability")),
)
