"""Checking a pack with our own copy of `check.py`. The copy in the pack is only hashed, and is never run."""

from hashlib import sha256
from importlib.resources import files
from pathlib import Path

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.evidence_pack import check
from contract_lifecycle.evidence_pack.answers import PackVerification
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.language.short_lists import some_of

_FAULTS_SHOWN = 100


def checker() -> bytes:
    """Return the text of `check.py`, which goes into every pack as it is."""
    return files(__package__).joinpath(check.CHECK).read_bytes()


def verify(pack: Path, expect: str | None = None) -> PackVerification[Message]:
    try:
        result = check.Check().run(pack)
    except check.NoPackError as error:
        said = error.args[0]
        why = _message(said.template, said.figures) if pack.exists() else Message("there is no such file")
        raise InputError(Message("{file} is no evidence pack: {why}", file=pack, why=why)) from None
    faults = [placed(place, _message(said.template, said.figures)) for place, said in result.faults[:_FAULTS_SHOWN]]
    signed = (record["terms"]["facts_digest"] for record in result.sign_offs)
    if not faults and expect not in (None, result.manifest_sha256, *signed):
        faults.append(placed(check.MANIFEST, Message("neither its hash nor a signed digest is the expected one")))
    if faults:
        return PackVerification(False, result.manifest_sha256, (), tuple(faults), (), ())
    is_ours = result.manifest["files"].get(check.CHECK) == sha256(checker()).hexdigest()
    warning = Message("the pack's check.py is not this version's; it was not run here, so read it before you run it")
    return PackVerification(
        True,
        result.manifest_sha256,
        tuple(_message(said.template, said.figures) for said in result.digests()),
        (),
        tuple(placed(_message(heading, {}), some_of(items)) for heading, items in result.notes.items()),
        () if is_ours else (warning,),
    )


def _message(template: str, figures: dict[str, str | int]) -> Message:
    """Return one of `check.py`'s sentences as our own kind of message, which can be translated."""
    return Message(template, **figures)
