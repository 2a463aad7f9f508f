import httpx
import lxml.html
import pytest
from helpers import MEGA
from serving import served

from contract_lifecycle.web.wording.request_language import language_of_request


@pytest.mark.parametrize(
    ("header", "language"),
    [
        *((tag, "zh") for tag in ("zh-TW", "zh-Hant", "zh-Hant-TW", "zh-HK", "ZH", "zh-CN", "zh_TW")),
        ("zh-TW,zh;q=0.9,en-US;q=0.8,en;q=0.7", "zh"),
        ("en-US,en;q=0.9,zh-TW;q=0.8", "en"),
        ("en;q=0.5, zh-TW ; Q = 0.6", "zh"),
        ("zh, en", "zh"),
        ("en, zh", "en"),
        ("ja, zh;q=0.1", "zh"),
        ("zh-CN;q=0, zh-TW, en;q=0.5", "zh"),
        ("zh;q=0", "en"),
        ("en;q=0", "zh"),
        ("en;q=0.2, *", "zh"),
        ("zh;q=2, zh;q=nan, zh;q=-1, en;q=0.1", "en"),
        *((header, None) for header in ("", "*", "ja,de;q=0.8", "zha, eng", ";;,,=q", "中文", "*;q=0", "x" * 100_000)),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_browsers_first_choice_is_taken_or_else_the_servers_language(header, language):
    for default in ("en", "zh"):
        assert language_of_request("", header, default) == (language or default)


def test_the_address_outranks_a_language_that_the_server_was_given_and_that_the_browser():
    assert language_of_request("", "en-US", "zh", is_fixed=True) == "zh"
    assert language_of_request("en", "zh-TW", "zh", is_fixed=True) == "en"
    assert language_of_request("fr", "zh-TW", "en") == "zh"


@pytest.mark.parametrize(("options", "for_an_english_browser"), [((), "en"), (("--lang", "zh"), "zh")])
def test_a_server_follows_the_browser_unless_it_was_given_a_language(
    ledger, monkeypatch, options, for_an_english_browser
):
    ledger.import_files([MEGA])
    monkeypatch.setenv("LIFECYCLE_LANG", "zh")
    with served("lifecycle.db", *options) as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
        for address in ("/", "/nowhere"):
            for header, language in (("en-US,en;q=0.9", for_an_english_browser), ("zh-TW", "zh"), ("ja", "zh")):
                reply = client.get(address, headers={"Accept-Language": header})
                assert lxml.html.fromstring(reply.text).get("lang")[:2] == language
                assert "accept-language" in reply.headers["Vary"].lower()
        refused = client.get("/api/contracts?name=9999", headers={"Accept-Language": "zh-TW"})
        assert refused.json() == {"error": "nothing is loaded for 9999"}
