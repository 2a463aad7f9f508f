"""Extracts the body of a saved e-mail (.eml), whose text is otherwise hidden by its transfer encoding."""

import re
from typing import IO

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats.faults import UnreadableError, damaged


def is_mail(start: bytes) -> bool:
    headers = re.split(rb"\r?\n\r?\n", start, maxsplit=1)[0]
    return bool(re.match(rb"[\w-]+: ", headers) and re.search(rb"(?im)^MIME-Version: ", headers))


def body(file: IO[bytes]) -> bytes:
    """Return the e-mail's plain text body, or else its HTML body, encoded as UTF-8."""
    # Imported here to keep start-up fast.
    from email import policy
    from email.parser import BytesParser

    with damaged(Message("e-mail")):
        part = BytesParser(policy=policy.default).parse(file).get_body(("plain", "html"))
        if part is None:
            raise UnreadableError(Message("this e-mail has no text; save its attachment, and import that"))
        return str(part.get_content()).encode(errors="replace")
