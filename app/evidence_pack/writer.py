"""Writing a pack's zip file. Facts and sources are streamed into it, so that neither is ever whole in memory."""

import json
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import partial
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.evidence_pack import check, contents, readme, verification, workbook
from contract_lifecycle.evidence_pack.answers import EvidencePack
from contract_lifecycle.evidence_pack.check import Json
from contract_lifecycle.evidence_pack.source_files import Source, SourceFiles
from contract_lifecycle.language.catalogue import current_language, translated
from contract_lifecycle.language.messages import Message, term
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.language.short_lists import some_of
from contract_lifecycle.projections.answers.sign_offs import Restatement
from contract_lifecycle.queries.audit.restatements import list_restatements
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.web.report.period_paper import period_paper
from contract_lifecycle.web.report.source_files import SourceCopy

_CHUNK_BYTES = 2**20


def write(
    view: AuditView, code: str | None, start: date, end: date, by: str, path: Path, name: str
) -> EvidencePack[Message]:
    """Write a pack to `path`, which will then be renamed `name`. The view's tables were replayed from the log."""
    writer = _Writer(view, code, start, end, by)
    writer.write(path)
    # The check is a second, independent working of the figures. Its maker must hear of a fault before an outsider does.
    checked = verification.verify(path)
    missing = tuple(source.name for source in writer.sources if source.status in ("not_kept", "changed"))
    withheld = tuple(source.name for source in writer.sources if source.status == "withheld")
    signed = {row["underlying"] for row in writer.sign_offs if row["through"] >= end.isoformat()}
    warnings = [Message("the pack fails its own check: {fault}", fault=fault) for fault in checked.faults]
    if missing:
        warnings.append(
            Message(
                "no sound copy was kept of {files}, which the pack names as missing; import each again to keep one",
                files=some_of(missing),
            )
        )
    if withheld:
        warnings.append(
            Message(
                "the pack withholds {files}, since other companies are in there too",
                files=some_of(withheld),
            )
        )
    if not signed or not signed >= ({code} if code else writer.contents.live):
        warnings.append(Message("some of the period's days are not signed; `lifecycle sign-off` signs them"))
    if writer.restatements:
        warnings.append(Message("signed days have changed since; `lifecycle restatements` lists the changes"))
    counts = len(writer.contents.adjustments), len(writer.sign_offs), len(writer.restatements)
    about = name, code, start, end, view.position, view.digest, checked.manifest_sha256
    return EvidencePack(*about, *counts, missing, withheld, tuple(warnings))


class _Writer:
    """Writes the files of one pack, in the reader's language."""

    def __init__(self, view: AuditView, code: str | None, start: date, end: date, by: str) -> None:
        self._view, self._by = view, by
        self.contents = contents.gather(view, code, start, end)
        self._changes = [row for row in list_restatements(view, code) if row.date <= end]
        contents.cite_ids(self.contents, view, {id for row in self._changes for id in row.event_ids})
        self._sources = SourceFiles(view.store, self.contents)
        self._hashes: dict[str, str] = {}
        self._signed: list[Json] = []
        self._amendments: list[Json] = []
        self._cited_and_shown: set[str] = set()
        # The positions whose digests the check needs, and which the pack's own facts do not give.
        self._other_positions = {self.contents.position}

    @property
    def sources(self) -> list[Source]:
        return list(self._sources.found.values())

    def write(self, path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as self._archive:
            pack = self.contents
            self._add(check.README, [readme.text(pack.underlying, pack.start, pack.end).encode()])
            self._add(check.CHECK, [verification.checker()])
            self._add(check.FACTS, self._fact_lines())
            excerpts = sorted(pack.excerpts.values(), key=lambda body: (body["position"], body["id"]))
            for body in excerpts:
                self._note(body, is_needed=True)
            self._add_rows(check.EXCERPTS, excerpts)
            paper = period_paper(
                self._view, pack.underlying, pack.start, pack.end, current_language(), self._by, self._copy_of
            )
            self._add(check.PAPER, [paper.encode()])
            self._add_sources()
            manifest = self._manifest()
            self._add_tables(manifest)
            self._add(check.MANIFEST, [json.dumps(manifest, indent=1, ensure_ascii=False).encode(), b"\n"])

    def _add(self, name: str, chunks: Iterable[bytes]) -> None:
        member = zipfile.ZipInfo(name, datetime.now(TAIPEI).timetuple()[:6])
        member.compress_type, member.external_attr, digest = zipfile.ZIP_DEFLATED, 0o100644 << 16, sha256()
        with self._archive.open(member, "w", force_zip64=name == check.FACTS or "/" in name) as file:
            for chunk in chunks:
                digest.update(chunk)
                file.write(chunk)
        self._hashes[name] = digest.hexdigest()

    def _add_file(self, name: str, path: Path) -> None:
        with path.open("rb") as file:
            self._add(name, iter(partial(file.read, _CHUNK_BYTES), b""))

    def _add_rows(self, name: str, rows: Iterable[Json]) -> None:
        self._add(name, (json.dumps(row, ensure_ascii=False).encode() + b"\n" for row in rows))

    def _fact_lines(self) -> Iterator[bytes]:
        last = -1
        for line, body in contents.facts(self.contents, self._view.store.log):
            if body["position"] != last + 1:
                self._other_positions.add(body["position"] - 1)
            if body["event"] == "signed_off":
                self._signed.append(check.sign_off_row(body))
                self._other_positions.add(body["terms"]["log_position"])
            self._note(body, self.contents.rests_on(body))
            last = body["position"]
            yield line + b"\n"

    def _note(self, body: Json, is_needed: bool) -> None:
        self._sources.note(body, is_needed)
        if body["supersedes"]:
            self._amendments.append(body)
        if body["id"] in self.contents.cited:
            self._cited_and_shown.add(body["id"])

    def _copy_of(self, digest: str) -> SourceCopy | None:
        source = self._sources.add(digest)
        return source and SourceCopy(source.file and quote(source.file), source.status == "withheld")

    def _add_sources(self) -> None:
        for done, source in enumerate(sources := self.sources):
            self._view.store.progress(Message("Copying the sources"), done, len(sources))
            if source.file and source.copy:
                self._add_file(source.file, source.copy)

    def _manifest(self) -> Json:
        pack, log = self.contents, self._view.store.log
        others = {0: hash_chain.GENESIS} if 0 in self._other_positions else {}
        others |= {s.id: hash_chain.head_of(s.state).digest for s in log.at(self._other_positions, pack.position)}
        return {
            "format": check.FORMAT,
            "underlying": pack.underlying,
            "start": pack.start.isoformat(),
            "end": pack.end.isoformat(),
            "log_position": pack.position,
            "log_digest": self._view.digest,
            "made_by": self._by,
            "made_at": datetime.now(TAIPEI).isoformat(timespec="seconds"),
            "program": f"contract-lifecycle {version('contract-lifecycle')}",
            "files": self._hashes,
            "sources": [
                {name: getattr(s, name) for name in ("name", "sha256", "status", "file")} for s in self.sources
            ],
            "other_digests": others,
        }

    def _add_tables(self, manifest: Json) -> None:
        """Add the adjustments, the sign-offs and the restatements, as plain files and as the workbook."""
        retracted = check.out_of_force(self._amendments)
        self.sign_offs = [row for row in self._signed if row["id"] not in retracted]
        self.restatements = list(map(self._restatement_row, self._changes))
        tables = {
            check.ADJUSTMENTS: self.contents.adjustments,
            check.SIGN_OFFS: self.sign_offs,
            check.RESTATEMENTS: self.restatements,
        }
        for name, rows in tables.items():
            self._add_rows(name, rows)
        with TemporaryDirectory(prefix="lifecycle-") as folder:
            book = Path(folder, check.WORKBOOK)
            workbook.write([*tables.values(), *check.last_sheets(manifest)], self.contents.start, book)
            self._add_file(check.WORKBOOK, book)

    def _restatement_row(self, row: Restatement[Message]) -> Json:
        # A merger partner's fact can restate an underlying's days, and its file and reason are the partner's own.
        is_shown = row.event_ids[-1] in self._cited_and_shown
        return {
            "date": row.date.isoformat(),
            "underlying": row.underlying,
            "symbol": row.symbol,
            "month": row.month,
            "change": translated(term(row.change)),
            "detail": translated(row.detail),
            "amount": plain(row.amount),
            "added_shares": plain(row.added_shares),
            "recorded_by": row.recorded_by,
            "recorded_at": hash_chain.timestamp(row.recorded_at),
            "source": row.source if is_shown else "",
            "reason": (row.reason or "") if is_shown else "",
            "event_ids": " ".join(row.event_ids),
            "sign_off": row.sign_off,
        }
