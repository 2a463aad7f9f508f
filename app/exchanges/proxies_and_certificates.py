"""The settings for reaching the exchanges from a firm's network: its proxy, trusted certificates and User-Agent.

httpx can read these settings itself, but it fails on a NO_PROXY that it cannot parse, and it does not use the system's
certificate store.
"""

import os
import ssl
from contextlib import suppress
from ipaddress import ip_address, ip_network
from urllib.request import getproxies, proxy_bypass

import certifi
import httpx

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message

_SCHEMES = ("http", "https", "socks5", "socks5h")
_CA_FILE_VARIABLES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
USER_AGENT = "contract-lifecycle"


def user_agent(given: str | None) -> str:
    agent = (given or os.environ.get("LIFECYCLE_USER_AGENT") or "").strip() or USER_AGENT
    if not (agent.isascii() and agent.isprintable() and len(agent) <= 500):
        raise InputError(Message("a User-Agent is one line of up to 500 ASCII characters"))
    return agent


def transport(url: httpx.URL) -> httpx.HTTPTransport:
    """Return the transport for an exchange's address, with the trusted certificates and any proxy."""
    context = _ssl_context()
    # Python 3.13 turns on strict X.509 checks, which refuse the root certificate of TWCA, a Taiwanese authority, for
    # having no key identifier. With them off, the chain is still verified.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return httpx.HTTPTransport(verify=context, proxy=proxy_for(url))


def _ssl_context() -> ssl.SSLContext:
    """Return an SSL context that trusts the certificates which the environment names.

    If it names none, trust Mozilla's roots and the system's store, which is where a firm installs its own root.
    """
    name = next((name for name in (*_CA_FILE_VARIABLES, "SSL_CERT_DIR") if os.environ.get(name)), None)
    if name is None:
        context = ssl.create_default_context()
        context.load_verify_locations(certifi.where())
        return context
    path, folder = os.environ[name], os.environ.get("SSL_CERT_DIR") or None
    try:
        if name in _CA_FILE_VARIABLES and not os.path.isdir(path):
            return ssl.create_default_context(cafile=path, capath=folder)
        if not any(map(os.path.isdir, path.split(os.pathsep))):
            raise FileNotFoundError
        return ssl.create_default_context(capath=path)
    except OSError as error:
        why = Message("holds no certificate in PEM") if isinstance(error, ssl.SSLError) else Message("cannot be opened")
        raise InputError(
            Message("{name} names {path}, which {why}; mend it or unset it", name=name, path=path, why=why)
        ) from None


def proxy_for(url: httpx.URL) -> httpx.Proxy | None:
    """Return the proxy for the address, if any, from the environment or else the settings of Windows or macOS."""
    proxies = getproxies()
    which = url.scheme if url.scheme in proxies else "all"
    if which not in proxies or _is_excepted(url, proxies.get("no", "")):
        return None
    scheme, _, rest = proxies[which].strip().rpartition("://")
    scheme = {"": "http", "socks": "socks5"}.get(scheme.lower(), scheme.lower())
    with suppress(httpx.InvalidURL, ValueError):  # the error from httpx is not shown, as it would quote the password
        address = httpx.URL(f"{scheme}://{rest}")
        if scheme in _SCHEMES and address.host and 0 < (address.port or 1) < 2**16:
            return httpx.Proxy(address, ssl_context=_ssl_context() if scheme == "https" else None)
    raise InputError(
        Message(
            "the proxy in {which}_PROXY cannot be used; write http://USER:PASSWORD@HOST:PORT, with any @ or / in "
            "the password percent-encoded. https:// and socks5:// work too",
            which=which.upper(),
        )
    )


def _is_excepted(url: httpx.URL, exceptions: str) -> bool:
    """Return whether NO_PROXY, given as `exceptions`, or the system's settings exempt the address from the proxy."""
    for entry in exceptions.replace(",", " ").split():
        if entry == "*" or (entry.startswith("*.") and url.host.endswith(entry[1:].lower())):
            return True
        if entry.rstrip("/") == f"{url.scheme}://{url.netloc.decode()}":
            return True
        with suppress(ValueError):
            if ip_address(url.host) in ip_network(entry.strip("[]"), strict=False):
                return True
    return bool(proxy_bypass(url.netloc.decode()))
