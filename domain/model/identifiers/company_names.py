"""Companies' short Chinese names, in the spellings by which they are compared."""

import unicodedata


def comparable_name(name: str) -> str:
    """Return a name in upper case, without spaces or *, and with 台 for 臺.

    臺 and 台 are written interchangeably, and * only marks a par value other than NT$10.
    """
    return "".join(unicodedata.normalize("NFKC", name).upper().replace("臺", "台").replace("*", "").split())


def plain_name(name: str) -> str:
    """Return the name by which an announcement is matched to a list. Only some sources end a fund's name with ETF."""
    return comparable_name(unicodedata.normalize("NFKC", name).upper().strip().removesuffix("ETF"))


def is_short_for(short: str, full: str) -> bool:
    """Return whether a full name has all the characters of a short name in order, as 臺灣水泥 has those of 台泥."""
    rest = iter(full.replace("臺", "台"))
    return all(character in rest for character in short.replace("臺", "台"))
