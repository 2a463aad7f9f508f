"""A PostgreSQL URL, and a name for it that never shows the password."""

import re
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.language.messages import Message

# Default connection settings, with time-outs so that a vanished server is noticed. The URL may override them.
_DEFAULTS = {"connect_timeout": "10", "keepalives_idle": "30", "application_name": "contract-lifecycle"}


def _with_user_escaped(url: str) -> str:
    """Return the URL with each @ in the user's name, as in amy@corp.tw, escaped so libpq does not split there.

    Raise ValueError if the URL seems to have an unescaped password.
    """
    scheme, _, rest = url.partition("://")
    rest, mark, query = rest.partition("?")
    authority, _, database = rest.partition("/")
    login, at, host = authority.rpartition("@")
    user, colon, password = login.partition(":")
    # Refuse a password with a raw @, / or ?, since libpq would split it and echo the pieces as a host or a port.
    if "@" in password + database or re.search(r"(^|&)(?!user=|password=|sslpassword=)[^&]*@", query):
        raise ValueError
    return f"{scheme}://{user.replace('@', '%40')}{colon}{password}{at}{host}/{database}{mark}{query}"


class Address:
    def __init__(self, url: str) -> None:
        try:
            # Force UTF-8, since psycopg would return text as bytes from a database whose encoding is SQL_ASCII.
            self.parameters: dict[str, Any] = (
                _DEFAULTS | conninfo_to_dict(_with_user_escaped(url)) | {"client_encoding": "UTF8"}
            )
            if not str(self.parameters.get("port", "0")).replace(",", "").isdigit():
                raise ValueError
        except (psycopg.Error, ValueError):  # libpq's own message is dropped, since it quotes the URL with its password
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
