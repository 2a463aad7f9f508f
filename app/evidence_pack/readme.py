"""The README of a pack, which tells an outsider what it holds and how to check it."""

from datetime import date

from contract_lifecycle.evidence_pack import check
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.terminal.text_widths import wrapped

_WIDTH = 100
_FILES = {
    check.PAPER: Message("The working paper. Start here: it opens in any browser, and needs no network."),
    check.WORKBOOK: Message(
        "The adjustments, with a live formula beside each result, and then the sign-offs and the restatements. A grey "
        "row is from before the period, and shows how a contract came by its terms. A formula is shaded where the "
        "result differs from it, as when a notice prints another figure."
    ),
    f"{check.ADJUSTMENTS}, {check.SIGN_OFFS}, {check.RESTATEMENTS}": Message(
        "The workbook's rows as plain text, with a line of JSON for each. A null is an unknown figure."
    ),
    check.FACTS: Message(
        "The recorded facts, exactly as the log has them. A company's own facts are here whatever their date, since a "
        "sign-off's digest covers them all."
    ),
    check.EXCERPTS: Message(
        "The rows of daily reports and lists that the figures rest on, and tables without the rows of other companies."
    ),
    "sources/": Message(
        "The files that the period's facts were read from. The manifest names any that is missing or withheld."
    ),
    check.MANIFEST: Message("The SHA-256 of every other file, and the position and the digest of the log."),
}
_HOW_TO_CHECK = Message(
    "To check the pack, unzip it into an empty folder and run this there. It needs Python 3.9 or later and nothing "
    "else, and it changes no file. Do so before you save any file, since saving changes its hash."
)
_LIMITS = (
    Message(
        "The check compares every file with its hash, the facts with the signed digests, and the sources with the "
        "hashes that the facts carry. It then works out each adjustment again from the facts, and compares the "
        "workbook. It lists whatever it could not check."
    ),
    Message(
        "Whoever made the pack could have made every hash in it. So compare the digests that the check prints with "
        "ones that you got separately, such as those noted at the sign-off. A signer's name is a claim, and not a "
        "log-in. The check does not read the sources, and cannot tell whether a fact was left unrecorded or which "
        "months were live: compare those with the exchanges' own records."
    ),
)


def text(code: str | None, start: date, end: date) -> str:
    def paragraph(message: Message, indent: str = "") -> str:
        return "\n".join(indent + line for line in wrapped(translated(message), _WIDTH - len(indent)))

    title = Message(
        "Evidence pack: TAIFEX's stock futures and options on {subject}, from {start} to {end}",
        subject=code or Message("every underlying"),
        start=start,
        end=end,
    )
    files = "\n".join(f"{name}\n{paragraph(about, '    ')}" for name, about in _FILES.items())
    parts = (paragraph(title), files, paragraph(_HOW_TO_CHECK), "    python check.py", *map(paragraph, _LIMITS))
    return "\n\n".join(parts) + "\n"
