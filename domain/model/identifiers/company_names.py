"""A company's short Chinese name, in the one spelling by which a title is matched to the list of underlyings."""

import re
import unicodedata

# The exchanges star a stock whose par value is not NT$10, and only some sources end a fund's name with ETF.
_NOT_PART_OF_THE_NAME = re.compile(r"\s|\*|ETF$")


def plain_name(name: str) -> str:
    return _NOT_PART_OF_THE_NAME.sub("", unicodedata.normalize("NFKC", name).upper().strip()).replace("臺", "台")


def is_short_for(short: str, full: str) -> bool:
    """Return whether a full name has all the characters of a short name in order, as 臺灣水泥 has those of 台泥."""
    rest = iter(full.replace("臺", "台"))
    return all(character in rest for character in short.replace("臺", "台"))
