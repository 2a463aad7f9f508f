"""Proxies, certificates and busy servers, all of the tests' own and on loopback."""

import gc
import os
import ssl
import warnings
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from pathlib import Path

import pytest
import tables
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from helpers import ask, day, run
from proxies import Http, NotSocks, Socks, proxying
from sites import serving

from contract_lifecycle.exchanges import client, sync


@pytest.fixture
def server(own_folder, monkeypatch):
    """TAIFEX alone, whose first table is all that most of these tests look at."""
    with serving(monkeypatch, "TAIFEX") as started:
        for name in list(os.environ):
            if name.lower().endswith("_proxy") or name.startswith("SSL_CERT") or name.endswith("_CA_BUNDLE"):
                monkeypatch.delenv(name)
        started.replies["SSFLists"] = tables.api_list("EXF")
        yield started


@pytest.fixture
def slept(monkeypatch):
    pauses = []
    monkeypatch.setattr(client.time, "sleep", lambda seconds: pauses.append(round(seconds)))
    return pauses


def synced(options="--retries 0"):
    result = run(f"sync --csv {options}")
    assert "s3cret" not in result.output
    return "SSFLists,true" in result.stdout, result.stderr


def secure(server, monkeypatch, certificate):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    certificate.configure_cert(context)
    server.tls = context
    monkeypatch.setenv("LIFECYCLE_TAIFEX_URL", server.address.replace("http", "https"))


@pytest.fixture
def root(server, monkeypatch):
    authority = trustme.CA()
    secure(server, monkeypatch, authority.issue_cert("127.0.0.1"))
    authority.cert_pem.write_to_path("root.pem")
    return authority


@pytest.mark.parametrize("name", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_a_firms_own_root(root, monkeypatch, name):
    monkeypatch.setenv(name, "root.pem")
    assert synced()[0]


def test_the_systems_store_is_trusted(root, monkeypatch):
    monkeypatch.setattr(ssl.SSLContext, "load_default_certs", lambda self, _: self.load_verify_locations("root.pem"))
    assert synced()[0]


@pytest.mark.parametrize("fault", ["unknown root", "another name", "expired"])
def test_a_certificate_is_always_verified_and_never_tried_again(server, root, monkeypatch, fault):
    if fault == "unknown root":
        leaf = root.issue_cert("127.0.0.1")
        key, own = leaf.private_key_pem.bytes(), leaf.cert_chain_pems[0].bytes()
        secure(server, monkeypatch, trustme.LeafCert(key, own, [root.cert_pem.bytes()]))  # nothing is left out
    else:
        monkeypatch.setenv("SSL_CERT_FILE", "root.pem")
        expired = root.issue_cert("127.0.0.1", not_after=datetime(2020, 1, 1))
        secure(server, monkeypatch, expired if fault == "expired" else root.issue_cert("example.test"))
    ok, said = synced("--retries 3")
    assert not ok and "cannot be verified" in said and (server.connections, server.asked) == (1, [])


class Balancer:
    """Several servers at one address. `is_whole` says by a connection's number whether it gets the whole chain."""

    def __init__(self, root, is_whole):
        self._is_whole, self._count, self._contexts = is_whole, 0, {}
        leaf = root.create_child_ca().issue_cert("127.0.0.1")
        own, intermediate = (pem.bytes() for pem in leaf.cert_chain_pems)
        for has_chain, chain in ((True, [intermediate]), (False, [])):
            self._contexts[has_chain] = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            trustme.LeafCert(leaf.private_key_pem.bytes(), own, chain).configure_cert(self._contexts[has_chain])

    def wrap_socket(self, connection, **options):
        self._count += 1
        return self._contexts[self._is_whole(self._count)].wrap_socket(connection, **options)


@pytest.fixture
def balance(server, root, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", "root.pem")
    return lambda is_whole: setattr(server, "tls", Balancer(root, is_whole))


def test_a_connection_that_lacks_the_intermediate_is_replaced_by_a_new_one(server, balance):
    balance(lambda number: number % 3 == 0)
    assert synced("--retries 0")[0] and (len(server.asked), server.connections) == (9, 27)


def test_a_request_that_never_gets_the_intermediate_names_both_causes_and_the_next_is_still_made(server, balance):
    balance(lambda number: number > 6)
    ok, said = synced("--retries 3")
    assert not ok and "did not send its intermediate certificate" in said and "if your firm inspects traffic" in said
    assert server.names()[:2] == ["SSOLists", "ContractAdj"]


def test_a_server_that_never_sends_its_intermediate_is_sent_nothing_and_is_left(server, balance):
    balance(lambda number: False)
    said = synced("--retries 10")[1]
    assert (said.count("did not send its intermediate"), server.connections, server.asked) == (6, 18, [])


def test_a_root_with_no_key_identifier_passes_where_python_is_strict(server, monkeypatch):
    def certificate(name, key, extension):
        now, subject = datetime.now(UTC), x509.Name.from_rfc4514_string
        made = x509.CertificateBuilder(subject("CN=root"), subject(f"CN={name}"), key.public_key(), len(name))
        made = made.not_valid_before(now - timedelta(1)).not_valid_after(now + timedelta(1))
        return made.add_extension(extension, True).sign(root_key, hashes.SHA256()).public_bytes(pem)

    def strict(**given):
        context = usual(**given)
        context.verify_flags |= ssl.VERIFY_X509_STRICT  # Python 3.13 sets this flag by default
        return context

    (root_key, key), pem = (ec.generate_private_key(ec.SECP256R1()) for _ in "12"), serialization.Encoding.PEM
    Path("root.pem").write_bytes(certificate("root", root_key, x509.BasicConstraints(True, None)))
    leaf = certificate("exchange", key, x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]))
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    secure(server, monkeypatch, trustme.LeafCert(private, leaf, []))
    usual = ssl.create_default_context
    monkeypatch.setattr(ssl, "create_default_context", strict)
    monkeypatch.setenv("SSL_CERT_FILE", "root.pem")
    assert synced()[0]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("SSL_CERT_FILE", "absent.pem", "SSL_CERT_FILE names absent.pem, which cannot be opened"),
        ("SSL_CERT_FILE", __file__, "holds no certificate"),
        ("SSL_CERT_DIR", "absent", "SSL_CERT_DIR names absent"),
        ("ALL_PROXY", "socks4://amy:s3cret@127.0.0.1:1", "the proxy in ALL_PROXY cannot be used"),
        ("HTTP_PROXY", "http://amy:s3cret/x@127.0.0.1:1", "the proxy in HTTP_PROXY cannot be used"),
        ("LIFECYCLE_USER_AGENT", "瀏覽器", "a User-Agent is one line"),
    ],
)
def test_a_setting_that_cannot_be_used_is_named(server, monkeypatch, name, value, cause):
    monkeypatch.setenv(name, value)
    assert cause in synced()[1] and not server.asked and not Path("lifecycle.db").exists()


@pytest.mark.parametrize("is_secure", [True, False])
@pytest.mark.parametrize(
    ("kind", "form"),
    [(Http, "http://amy:s3cret@{}"), (Http, "amy:s3cret@{}"), (Socks, "socks5h://{}"), (Socks, "socks://{}")],
)
def test_a_proxy_is_used(server, monkeypatch, request, kind, form, is_secure):
    if is_secure:
        request.getfixturevalue("root")
        monkeypatch.setenv("SSL_CERT_FILE", "root.pem")
    with proxying(kind, server) as proxy:
        monkeypatch.setenv("ALL_PROXY", form.format(proxy.address))
        monkeypatch.setenv("NO_PROXY", "::1/128, [::1], 10.0.0.0/8,.corp.test,*.corp.test")
        assert synced()[0] and proxy.used == len(server.asked)


@pytest.mark.parametrize("exceptions", ["*", "corp.test,127.0.0.1", "::1/128,127.0.0.0/8"])
def test_no_proxy(server, monkeypatch, exceptions):
    with proxying(NotSocks, server) as proxy:
        monkeypatch.setenv("ALL_PROXY", f"socks5://{proxy.address}")
        monkeypatch.setenv("NO_PROXY", exceptions)
        assert synced()[0]


@pytest.mark.parametrize(
    ("kind", "form", "cause"),
    [(Http, "http://amy:not-s3cret@{}", "the proxy refused (407"), (NotSocks, "socks5://{}", "does not speak SOCKS 5")],
)
def test_a_proxy_that_refuses_is_named(server, root, monkeypatch, kind, form, cause):
    with proxying(kind, server) as proxy:
        monkeypatch.setenv("HTTPS_PROXY", form.format(proxy.address))
        with warnings.catch_warnings(action="ignore", category=ResourceWarning):  # httpcore leaves that socket open
            assert cause in synced("--retries 3")[1]
            gc.collect()


@pytest.mark.parametrize("form", ["seconds", "date"])
def test_retry_after(server, slept, form):
    def busy_once(handler):
        if len(server.asked) > 1:
            return tables.api_list("EXF")
        now = datetime.now(UTC).timestamp()
        handler.date_time_string = lambda at=now: type(handler).date_time_string(handler, at)
        return handler.send("", 429, **{"Retry-After": 40 if form == "seconds" else handler.date_time_string(now + 40)})

    server.replies["SSFLists"] = busy_once
    assert synced("--retries 1")[0] and 30 < max(slept) <= 40


def test_a_host_that_asks_for_a_long_pause_is_asked_no_more(server, slept):
    server.replies["SSFLists"] = lambda handler: handler.send("", 503, **{"Retry-After": 3600})
    assert "asks for a pause of 3,600 seconds" in synced("--retries 3")[1] and len(server.asked) == 1


def test_the_user_agent(server, slept, monkeypatch):
    def for_browsers(handler):
        handler.send(tables.api_list("EXF"), 200 if handler.headers["User-Agent"] == "Mozilla/5.0 (X11)" else 403)

    server.replies["SSFLists"] = for_browsers
    assert "answered 403; it may want another --user-agent" in synced()[1]
    assert synced("--user-agent 'Mozilla/5.0 (X11)'")[0]
    monkeypatch.setenv("LIFECYCLE_USER_AGENT", "Mozilla/5.0 (X11)")
    assert synced()[0]


HEADER = "契約調整日,商品代號,股票代號,現金股利(減資退還現金)元/股,股票股利股/股,契約調整類別\r\n"


@pytest.mark.parametrize("body", ["[]", "\ufeff[\r\n]\r\n", HEADER, HEADER.encode("cp950"), '{"stat":"查無資料"}'])
def test_a_table_of_actions_may_be_empty(server, body):
    server.replies["ContractAdj"] = body
    assert ask("sync --retries 0", exit_code=1)[2]["ok"]


@pytest.mark.parametrize(("on", "ok"), [("2024-05-10", False), ("2024-05-11", True)])
def test_a_report_may_be_empty_only_on_a_closed_day(server, monkeypatch, on, ok):
    monkeypatch.setattr(sync, "today", lambda: day(on))
    server.replies["DailyMarketReportFut"] = "[]"
    assert ask("sync --retries 0", exit_code=1)[4]["ok"] == ok
