import os
import re
from string import Formatter

import catalogue
import pytest
from helpers import MEGA, ask, english_in, run

from contract_lifecycle import InputError


def placeholders(text):
    fields = ((name, conversion, spec) for _, name, spec, conversion in Formatter().parse(text) if name)
    return {*fields, *re.findall(r"%\(\w+\)s", text)}


def test_the_catalogue_has_every_message_of_the_source_and_no_other():
    listed = {(message.context, message.id) for message in catalogue.read("lifecycle") if message.id}
    assert listed ^ catalogue.messages().keys() == set(), "run `make catalogue`"


@pytest.mark.parametrize("domain", ["lifecycle", "click"])
def test_every_message_is_translated_with_its_placeholders_and_compiled(domain):
    messages = catalogue.read(domain)
    for message in (message for message in messages if message.id):
        english, chinese = (text if isinstance(text, str) else text[-1] for text in (message.id, message.string))
        assert chinese and not message.fuzzy and placeholders(chinese) == placeholders(english), english
        assert chinese != english or not re.search("[a-z]{4}", re.sub("{.*?}", "", english)), english
        assert not re.search('[<>&"]', chinese), "the page takes a message as markup"
        assert set(re.findall("[一-鿿]", chinese)) == {
            c for c in chinese if "一" <= c <= "鿿" and c.encode("big5", "ignore")
        }
    assert (catalogue.FOLDER / f"{domain}.mo").read_bytes() == catalogue.compiled(messages), "run `make catalogue`"


@pytest.mark.parametrize(
    ("before", "after", "variables", "is_chinese"),
    [
        ("", "", {"LANG": "zh_TW.UTF-8"}, True),
        ("", "", {"LANG": "zh_TW.UTF-8", "LC_ALL": "C"}, False),
        ("", "", {"LANG": "de_DE.UTF-8"}, False),
        ("", "", {"LANG": "zh_TW.UTF-8", "LIFECYCLE_LANG": "en"}, False),
        ("", "", {"LIFECYCLE_LANG": "zh-TW"}, True),
        ("--lang zh", "", {"LIFECYCLE_LANG": "en"}, True),
        ("", "--lang=en", {"LIFECYCLE_LANG": "zh"}, False),
    ],
)
def test_the_option_outranks_the_variable_and_that_the_locale(monkeypatch, before, after, variables, is_chinese):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert ("沒有資料庫" in run(f"{before} contracts {after}").stderr) == is_chinese
    assert "LANGUAGE" not in os.environ


def test_another_language_is_refused():
    result = run("contracts --lang fr")
    assert result.exit_code == 2 and "use en or zh" in result.stderr


def test_data_stays_in_english_beside_a_chinese_warning(ledger):
    imported = run(f"import {MEGA} --json --lang zh")
    assert imported.stdout.isascii() and "沒有來源提供" in imported.stderr and english_in(imported.stderr) == []
    assert ask("explain CL2L3 --on 2023-12-08 --lang zh") == ask("explain CL2L3 --on 2023-12-08")
    assert ledger.verify().ok  # the tables that a Chinese command made are the same
    run("report 兆豐金 --on 2023-12-08 -o report.html --lang zh")
    with open("report.html", encoding="utf-8") as report:
        assert "股數：2,000 × 1.008 = 2,016" in report.read()


def test_an_error_in_a_file_is_in_chinese_with_its_line_and_the_users_own_text(write):
    write("date,underlying,event,cash\n2023-13-01,2330,dividend,-1", "bad.csv")
    assert run("import bad.csv --lang zh").stderr.splitlines() == [
        "bad.csv:2：`date` '2023-13-01' 不是存在的日期；請檢查月與日",
        "bad.csv:2：`cash` '-1' 不可為負數",
    ]


def test_a_program_gets_plain_strings(ledger, write):
    (imported,) = ledger.import_files([MEGA])
    with pytest.raises(InputError) as refused:
        ledger.import_files([write("")])
    texts = [imported.kind, *imported.warnings, ledger.adjustments()[0].what, ledger.contracts(on="2023-12-08")[0].gap]
    assert {type(text) for text in (*texts, str(refused.value), *refused.value.faults)} == {str}
