"""Writing an evidence pack and checking one. A pack is replayed from the log, and never trusts the shared tables."""

from contextlib import closing
from pathlib import Path

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.evidence_pack.answers import EvidencePack, PackVerification
from contract_lifecycle.language.catalogue import using_language
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations.verifying import expected_digest
from contract_lifecycle.output.files.atomic_file import replacing
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, File, Named
from contract_lifecycle.replay.store_view import StoreView


def write_pack(
    view: StoreView, name: Named | None, start: Day | None, end: Day | None, output: File, lang: str, by: str | None
) -> EvidencePack[Message]:
    require("web", Message("An evidence pack"))
    # Imported here because they need the `web` extra.
    from contract_lifecycle.evidence_pack.writer import write
    from contract_lifecycle.queries.audit_page.audit_view import AuditView
    from contract_lifecycle.queries.underlyings import search_underlyings
    from contract_lifecycle.replay.private_stores import JournalOnlyStore, PrivateStore

    first, last = arguments.period(arguments.day(start, FIRST_DAY), arguments.day(end))
    language, who, output = arguments.language(lang), arguments.recorder(by), arguments.path(output)
    if Path(output).suffix.lower() != ".zip":
        raise InputError(Message("{file}: a pack's name must end in .zip", file=output))
    view.store.log.check_exists()
    arguments.check_not_empty(name, Message("leave it out for a pack of the whole market"))
    with (
        replacing(output) as path,
        closing(PrivateStore(view.store) if name is None else JournalOnlyStore(view.store)) as private,
        using_language(language),
    ):
        replayed = AuditView(private).known(None, None)
        text = names.as_text(replayed, name)
        code = names.only_one(text, search_underlyings(replayed, text)) if text else None
        # A merger's successor may be known only by its prefix, and then has no facts of its own.
        if text and not CODE.fullmatch(code or ""):
            raise NotFoundError(names.why_empty(replayed, text))
        return write(replayed, code, first, last, who, path, str(Path(output).resolve()))


def verify_pack(pack: File, expect: str | None) -> PackVerification[Message]:
    from contract_lifecycle.evidence_pack import verification  # Imported here to keep start-up fast.

    return verification.verify(Path(arguments.path(pack)), expected_digest(expect))
