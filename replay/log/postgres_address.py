"""A PostgreSQL URL, and a name for it that never shows the password."""

from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from contract_lifecycle.domain.errors import StoreError

# So that a server that has vanished is noticed. The URL may override them.
_DEFAULTS = {"connect_timeout": "10", "keepalives_idle": "30", "application_name": "contract-lifecycle"}


class Address:
    def __init__(self, url: str) -> None:
        user, at, rest = url.partition("://")[2].partition("@")
        try:
            # A password with a raw @ or / would be split, and its pieces echoed as a host or a port.
            if "@" in rest or (at and any(mark in user for mark in "/?")):
                raise ValueError
            self.parameters: dict[str, Any] = _DEFAULTS | conninfo_to_dict(url)
            if not str(self.parameters.get("port", "0")).replace(",", "").isdigit():
                raise ValueError
        except (psycopg.Error, ValueError):  # libpq's own message quotes the URL
            raise StoreError(
                "the PostgreSQL URL cannot be read; write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, "
                "with any @ / ? or % in the password percent-encoded"
            ) from None
        parts = {"user": "{}@", "host": "{}", "port": ":{}", "dbname": "/{}"}
        self.name = "postgresql://" + "".join(
            form.format(self.parameters[part]) for part, form in parts.items() if part in self.parameters
        )

    def without_secrets(self, message: str) -> str:
        for secret in filter(None, map(self.parameters.get, ("password", "sslpassword"))):
            message = message.replace(secret, "***")
        return message
