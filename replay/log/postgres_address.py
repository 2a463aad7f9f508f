"""A PostgreSQL URL, and a name for it that never shows the password."""

import re
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.language.messages import Message

# So that a server that has vanished is noticed. The URL may override them.
_DEFAULTS = {"connect_timeout": "10", "keepalives_idle": "30", "application_name": "contract-lifecycle"}


def _plain(url: str) -> str:
    """With each @ that is part of a user's name, as in amy@corp.tw, where libpq cannot take it for the host's."""
    scheme, _, rest = url.partition("://")
    rest, mark, query = rest.partition("?")
    authority, _, database = rest.partition("/")
    login, at, host = authority.rpartition("@")
    user, colon, password = login.partition(":")
    # A password with a raw @, / or ? would be split, and its pieces echoed as a host or a port.
    if "@" in password + database or re.search(r"(^|&)(?!user=|password=|sslpassword=)[^&]*@", query):
        raise ValueError
    return f"{scheme}://{user.replace('@', '%40')}{colon}{password}{at}{host}/{database}{mark}{query}"


class Address:
    def __init__(self, url: str) -> None:
        try:
            # Under SQL_ASCII, psycopg would give text as bytes.
            self.parameters: dict[str, Any] = _DEFAULTS | conninfo_to_dict(_plain(url)) | {"client_encoding": "UTF8"}
            if not str(self.parameters.get("port", "0")).replace(",", "").isdigit():
                raise ValueError
        except (psycopg.Error, ValueError):  # libpq's own message quotes the URL
            raise StoreError(
                Message(
                    "the PostgreSQL URL cannot be read; write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, "
                    "with any @ / ? or % in the password percent-encoded"
                )
            ) from None
        parts = {"user": "{}@", "host": "{}", "port": ":{}", "dbname": "/{}"}
        self.name = "postgresql://" + "".join(
            form.format(self.parameters[part]) for part, form in parts.items() if part in self.parameters
        )

    def without_secrets(self, message: str) -> str:
        for secret in filter(None, map(self.parameters.get, ("password", "sslpassword"))):
            message = message.replace(secret, "***")
        return message
