"""The settings for reaching the exchanges from a firm's network: its proxy, trusted certificates and User-Agent.

httpx can read these settings itself, but it fails on a NO_PROXY that it cannot parse, and it does not use the system's
certificate store. The errors that these settings can cause are explained here too.
"""

import os
import ssl
from contextlib import suppress
from ipaddress import ip_address, ip_network
from urllib.request import getproxies, proxy_bypass

import certifi
import httpx
from socksio import SOCKSError

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message

_SCHEMES = ("http", "https", "socks5", "socks5h")
_CA_FILE_VARIABLES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
USER_AGENT = "contract-lifecycle"
PROXY_FIX = Message("check HTTPS_PROXY, with its user name and password, and that it allows this host")
_ROOT_FIX = Message(
    "if your firm inspects traffic, add its root certificate to the system's store or name it in SSL_CERT_FILE"
)
# OpenSSL's codes for "unable to get local issuer certificate" and "unable to verify the first certificate".
_NO_ISSUER = (20, 21)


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


def _verification_error(error: BaseException) -> ssl.SSLCertVerificationError | None:
    cause: BaseException | None = error
    while cause and not isinstance(cause, ssl.SSLCertVerificationError):
        cause = cause.__cause__ or cause.__context__
    return cause if isinstance(cause, ssl.SSLCertVerificationError) else None


def lacks_issuer(error: BaseException) -> bool:
    """Return whether a connection failed because a certificate's issuer was neither sent nor among the trusted ones."""
    cause = _verification_error(error)
    return cause is not None and cause.verify_code in _NO_ISSUER


def missing_issuer(host: str, connections: int) -> Message:
    """Return both causes of a missing issuer. OpenSSL gives one error for the two, so we cannot tell them apart."""
    return Message(
        "the certificate of {host} cannot be verified: the server did not send its intermediate certificate on any of "
        "{connections} connections, so try again later. A proxy with an unknown root gives the same error: {fix}",
        host=host,
        connections=connections,
        fix=_ROOT_FIX,
    )


def permanent_fault(error: BaseException, host: str) -> Message | None:
    """Return the cause and the fix of a proxy or certificate error that a retry cannot cure, and otherwise None."""
    if isinstance(error, SOCKSError):
        return Message("the proxy does not speak SOCKS 5; {proxy_fix}", proxy_fix=PROXY_FIX)
    if isinstance(error, httpx.ProxyError) and not str(error).startswith(("5", "Proxy Server could not connect")):
        return Message("the proxy refused ({error}); {proxy_fix}", error=message_of(error), proxy_fix=PROXY_FIX)
    if cause := _verification_error(error):
        return Message(
            "the certificate of {host} or of the proxy cannot be verified ({verify_message}); {fix}",
            host=host,
            verify_message=cause.verify_message,
            fix=_ROOT_FIX,
        )
    return None
