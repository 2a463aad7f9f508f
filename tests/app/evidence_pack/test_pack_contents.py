"""What a pack holds, what it names as missing, and what it keeps from an outsider."""

import io
import json
import os
import re
from hashlib import sha256
from pathlib import Path

import pytest
import tables
from helpers import MEGA, ask, event_csv, run
from openpyxl import Workbook, load_workbook
from packs import every_byte, files_of, noted, packed, rows_of, zipped

OWN = "2024-01-02 1234 list symbol=EXF shares=2000\n2024-05-06 1234 dividend cash=1.5"
OTHERS = "2024-01-02 5871 list symbol=ZQF shares=2000 name=他家公司\n2024-05-07 5871 dividend cash=7.3197 note=SECRET"
TELLTALE = r"(?<![0-9a-f.])5871(?![0-9a-f])|他家公司|7\.3197|\b14,?639\b|SECRET"  # 2,000 × 7.3197 = 14,639.4


def disclosing(pattern=TELLTALE):
    return sorted(re.sub("[0-9a-f]{16}-", "", name) for name, text in every_byte().items() if re.search(pattern, text))


def statuses():
    return {source["name"]: source["status"] for source in json.loads(files_of()["manifest.json"])["sources"]}


def test_the_command_writes_a_pack_from_either_database(store):
    run(f"import {MEGA}")
    run("sign-off 2886 --through 2023-12-31 --reason checked --with-exceptions")
    answer = ask("evidence 兆豐金 --from 2023-01-01 --to 2023-12-31 -o pack.zip")
    assert answer["manifest_sha256"] == sha256(files_of()["manifest.json"]).hexdigest()
    assert (answer["underlying"], answer["sign_offs"], answer["warnings"]) == ("2886", 1, [])
    assert files_of()["facts.jsonl"].decode() == run("export").stdout
    (link,) = set(re.findall(r'href="(sources/[^"]+)"', files_of()["working-paper.html"].decode()))
    assert files_of()[link] == MEGA.read_bytes()


def test_a_source_that_was_not_kept_or_has_changed_is_named_and_the_pack_still_passes(ledger, write):
    listing, dividend = map(event_csv, OWN.split("\n"))
    ledger.import_files(write(listing, "unkept.csv"), keep_copies=False)
    ledger.import_files(write(dividend, "altered.csv"))
    Path("lifecycle.db.evidence", sha256(dividend.encode()).hexdigest()).write_text("changed")
    assert [item.split()[0] for item in noted(packed(ledger, "1234"), "missing")] == ["unkept.csv", "altered.csv"]
    assert statuses() == {"unkept.csv": "not_kept", "altered.csv": "changed"}
    assert not [name for name in files_of() if name.startswith("sources/")]
    assert "no sound copy was kept of unkept.csv, altered.csv" in run("evidence 1234 -o pack.zip").stdout


def test_copies_are_found_in_a_folder_that_is_not_the_default():
    run(f"import {MEGA} --evidence elsewhere")
    assert ask("evidence 2886 -o pack.zip")["missing_sources"] == ["mega-2886.csv"]
    assert ask("evidence 2886 -o pack.zip --evidence elsewhere")["missing_sources"] == []


def test_a_pack_of_one_company_tells_of_no_other_but_in_an_exchanges_file(ledger, write):
    ledger.import_files(write(event_csv(f"{OWN}\n{OTHERS}"), "both.csv"))
    rows = ("113/05/06|1234|100|98.5|1.5|息|98.5", "113/05/07|5871|100|92.68|7.3197|息|92.68")
    ledger.import_files(write(tables.whole_results("2024-05-01", "2024-05-31", *rows), "twse.json"))
    ledger.import_files(write(tables.underlyings("EX 1234 F 2000", "ZQ 5871 F 2000", "QA 1234 F 100"), "list.csv"))
    ledger.sign_off(through="2024-12-31", reason="year end", with_exceptions=True)
    ledger.correct(ledger.events("5871")[1].id, {"cash": "7.4"}, reason="SECRET")
    assert noted(packed(ledger, "1234"), "withheld")[0].startswith("both.csv")
    assert {row["event"] for row in rows_of("excerpts.jsonl")} == {"complete", "in_list"}
    assert disclosing() == disclosing(r"\bZQ[FO]?\b|" + TELLTALE) == ["sources/list.csv/", "sources/twse.json/"]
    packed(ledger)
    assert statuses()["both.csv"] == "included" and "facts.jsonl/" in disclosing()


@pytest.mark.parametrize("on", ["2024-05-07", "2024-05-20"])
def test_a_successors_pack_has_the_merger_but_nothing_else_of_the_company_that_merged(ledger, load, on):
    load(OWN + "\n2024-06-03 1234 split ratio=2")
    load(OTHERS)
    load(f"{on} 5871 merger into=1234 ratio=0.5")
    ledger.sign_off(through="2024-12-31", reason="year end", with_exceptions=True)
    ledger.correct(ledger.events("5871")[0].id, {"shares": "100"}, reason="SECRET")
    notes = packed(ledger, "1234", "2024-06-01")
    assert noted(notes, "another company's facts") == [f"{on} 5871 ZQF → EX1"] and rows_of("restatements.jsonl")
    assert ("EX1", "50", "100") in [(row["from_symbol"], row["shares_before"], row["shares"]) for row in rows_of()]
    assert disclosing(r"他家公司|7\.3197|SECRET") == []
    packed(ledger, "5871")
    assert disclosing(r"\bsplit at\b|\"split\",\"format|\b1\.5 a share") == []


NOTES_FIRST = "note,date,underlying,event,symbol,shares\n#1,2024-01-02,1234,list,EXF,2000\n"


def workbook_of(*sheets):
    book = Workbook()
    for text in sheets:
        sheet = book.create_sheet()
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (lambda own: own + "# checked on 2024-05-07\n2024-07-24,,market_closed\n", "included"),
        (lambda own: workbook_of(own), "included"),
        (lambda own: event_csv(f"{OWN}\n{OTHERS}"), "withheld"),  # The other rows are known, so none has this hash.
        (lambda own: own + "#2024-05-07,5871,dividend\n", "withheld"),
        # Under a first column of notes, a row that starts with # is a fact. A spreadsheet may write 5871 as 5,871.
        (lambda own: NOTES_FIRST + '#2,2024-06-03,"5,871",halt\n', "withheld"),
        (lambda own: NOTES_FIRST, "included"),
        (lambda own: workbook_of(own, "client,lots\nSECRET,5"), "withheld"),
        (lambda own: zipped({"own.csv": own, "others.csv": event_csv(OTHERS)}), "withheld"),
    ],
)
def test_a_users_file_is_withheld_if_any_part_of_it_may_tell_of_another_company(ledger, load, write, content, status):
    load(OTHERS)
    ledger.import_files(write(content(event_csv(OWN)), "mine"))
    packed(ledger, "1234")
    assert statuses() == {"mine": status} and disclosing() == []


def test_a_sources_name_is_safe_to_unzip_and_open(ledger, write):
    ledger.import_files(write(event_csv(OWN), "..\\除息 #1.bat"))
    packed(ledger, "1234")
    assert [name[25:] for name in files_of() if name.startswith("sources/")] == ["除息_1.bat.txt"]


@pytest.mark.parametrize(("lang", "unknown"), [("en", "unknown"), ("zh", "未知")])
def test_the_workbook_has_a_formula_beside_each_result_and_users_text_as_text(ledger, lang, unknown):
    ledger.import_files(MEGA)
    ledger.sign_off("2886", through="2023-12-31", reason="=1+1", with_exceptions=True, by="<r>amy</r>")
    packed(ledger, "2886", lang=lang)
    adjustments, signed, *_ = load_workbook(io.BytesIO(files_of()["adjustments.xlsx"]))
    assert [cell.value for cell in adjustments[2]][5:18] == [
        *(2000, 0, 1.24, 1.008, 0, 0, 0),
        *(2016, "=ROUND(F2*I2,4)", 0, "=G2", 2480, "=INT(ROUND(F2*H2,8))"),
    ]
    assert adjustments["K4"].value == unknown  # No source gives the subscription price.
    assert [(signed[place].value, signed[place].data_type) for place in ("D2", "F2")] == [
        ("<r>amy</r>", "s"),
        ("=1+1", "s"),
    ]


@pytest.mark.parametrize(
    ("arguments", "exit_code", "words"),
    [
        ("9999 -o pack.zip", 1, "9999"),
        ("'' -o pack.zip", 2, "leave it out"),
        ("2886 --from 2024-01-02 --to 2023-01-02 -o pack.zip", 2, "swap the dates"),
        ("2886 -o pack.xlsx", 2, "must end in .zip"),
        ("2886 -o absent/pack.zip", 2, "cannot write"),
        ("2886 -o pack.zip --db absent.db", 2, "there is no store"),
    ],
)
def test_a_refused_pack_leaves_the_earlier_one_as_it_was(write, arguments, exit_code, words):
    run(f"import {MEGA}")
    write("earlier", "pack.zip")
    before, result = sorted(os.listdir()), run(f"evidence {arguments}")
    assert (result.exit_code, sorted(os.listdir()), Path("pack.zip").read_text()) == (exit_code, before, "earlier")
    assert words in result.stderr
