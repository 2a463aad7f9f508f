"""The ids of facts and of amendments, which are hashes of the stored terms. How they are made must never change."""

import json
from hashlib import sha256
from typing import Any

ANNOTATIONS = ("note", "name", "exchange", "lines", "link")  # the fields that are left out of a fact's id


def canonical_json(value: Any) -> str:
    return _ENCODER.encode(value)


_ENCODER = json.JSONEncoder(sort_keys=True, separators=(",", ":"), ensure_ascii=False, check_circular=False)


def fact_key(name: str, terms: dict[str, Any]) -> str:
    """Return the hash that identifies a fact, whatever file it came from and whatever annotations it carries."""
    return sha256(fact_text(name, terms).encode()).hexdigest()[:16]


def amendment_id(digest: str, target: str) -> str:
    """Return the id for a correction or retraction of the record `target`.

    The id includes the log's digest before the amendment, since the same correction may be made twice.
    """
    return sha256(f"{digest} {target}".encode()).hexdigest()[:16]


def fact_text(name: str, terms: dict[str, Any]) -> str:
    """Return the canonical JSON that is hashed to give a fact's id."""
    return canonical_json([name, {term: value for term, value in terms.items() if term not in ANNOTATIONS}])
