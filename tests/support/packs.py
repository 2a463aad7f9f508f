"""Reading and editing evidence packs, as an outsider or a forger would."""

import io
import json
import zipfile
from hashlib import sha256
from pathlib import Path

from contract_lifecycle.evidence_pack import check


def files_of(pack="pack.zip"):
    with zipfile.ZipFile(pack) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, body in files.items():
            archive.writestr(name, body)
    return buffer.getvalue()


def rows_of(name="adjustments.jsonl", pack="pack.zip"):
    return [json.loads(line) for line in files_of(pack)[name].splitlines()]


def lines(rows):
    return b"".join(
        check.canonical(row) + b"\n" if "terms" in row else json.dumps(row).encode() + b"\n" for row in rows
    )


def packed(ledger, name=None, start=None, end="2026-12-31", **options):
    """Write pack.zip, which must pass, and return what its check could not vouch for, by heading."""
    ledger.evidence(name, start, end, output="pack.zip", **options)
    result = check.Check().run(Path("pack.zip"))
    assert [f"{place}: {message}" for place, message in result.faults] == []
    return {heading: list(items) for heading, items in result.notes.items()}


def noted(notes, words):
    return [item for heading, items in notes.items() if words in heading for item in items]


def faults_after(changes, rehash=True):
    """The faults of pack.zip once some files are replaced, or removed by None, and their hashes put right."""
    old = files_of()
    new = {name: body for name, body in (old | changes).items() if body is not None}
    for name in changes.keys() & old.keys() & new.keys() if rehash else ():
        before, after = (sha256(files[name]).hexdigest().encode() for files in (old, new))
        new["manifest.json"] = new["manifest.json"].replace(
            b'"%s": "%s"' % (name.encode(), before), b'"%s": "%s"' % (name.encode(), after)
        )
    Path("edited.zip").write_bytes(zipped(new))
    return [f"{place}: {message}" for place, message in check.Check().run(Path("edited.zip")).faults]


def every_byte(pack="pack.zip"):
    """Each file's name and text, with those inside any workbook or zip."""
    found = {}
    for name, body in files_of(pack).items():
        inner = every_byte(io.BytesIO(body)) if body.startswith(b"PK") else {"": body.decode(errors="replace")}
        found |= {f"{name}/{part}": f"{name} {text}" for part, text in inner.items()}
    return found
