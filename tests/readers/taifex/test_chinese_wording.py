"""The reader is strict about figures and lenient about layout."""

import re
import textwrap

import pytest
from chinese import EXAMPLE, HZF, MONTHS, notice, table, terms_of
from documents import pdf, scan, word
from helpers import run
from reportlab.lib.pagesizes import A5, A6

from contract_lifecycle import InputError

FUTURE = {"from_symbol": "EXF", "to_symbol": "EX1", "months": MONTHS.split(), "shares": "2100", "cash": "0"}
OPTION = {"from_symbol": "EXO", "to_symbol": "EXA", "months": MONTHS.split()[:3], "shares": "2100", "cash": "3000"}
TERMS = {
    "date": "2024-05-06",
    "announced": "2024-04-22",
    "publisher": "TAIFEX",
    "renames": [
        FUTURE | {"multiplier": "2100", "shares_before": "2000", "equity_adjustment": "3000"},
        OPTION | {"multiplier": "2000", "shares_before": "2000"},
    ],
    "relisted": [{"symbol": "EXF", "shares": "2000"}, {"symbol": "EXO", "shares": "2000"}],
}


@pytest.fixture
def read(write):
    return lambda content: terms_of(write(content))


def wide(text):
    return "".join(chr(ord(c) + 0xFEE0) if "!" <= c <= "~" else c for c in text)


def wrapped(width):
    def wrap(line):
        label, tab, value = line.partition("\t")
        return label + tab + "\n".join(textwrap.wrap(value, width)) if label != "每口折算股數" else line

    return lambda text: "\n".join(map(wrap, text.splitlines()))


def backwards(text):
    return re.sub(
        r"調整生效日\t.*?\n(?=（二|註1)", lambda m: "".join(reversed(m[0].splitlines(True))), text, flags=re.S
    )


def above(text):
    line = "調整生效日\t113年5月6日\n"
    return text.replace(line, "").replace("一、契約調整\n", "一、契約調整：\n" + line.replace("\t", "："))


def replacing(*pairs):
    def respell(text):
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        return text

    return respell


LAYOUTS = {
    "as it is": str,
    "cp950": lambda text: text.replace("\n", "\r\n").encode("cp950"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "full width": wide,
    "lower case": str.lower,
    "colons": replacing("\t", "："),
    "spaces": replacing("\t", "\u3000 "),
    "values below": replacing("\t", "\n\n"),
    "bars": lambda text: re.sub("(?m)^(.*)\t(.*)$", r"| \1 | \2 |", text),
    "quoted in a mail": lambda text: textwrap.indent(text, "> "),
    "one line": lambda text: " ".join(line for line in text.splitlines() if "（一" not in line and "（二" not in line),
    "spaced labels": lambda text: re.sub("(?m)^[^\t\n]+(?=\t)", lambda label: " ".join(label[0]), text),
    "spaced figures": lambda text: re.sub(r"([\d,A-Z]{2,})", r" \1 ", text),
    "wrapped": wrapped(9),
    "wrapped wider": wrapped(14),
    "cut at a width": lambda text: re.sub("(.{13})", "\\1\n", text),
    "radicals": replacing("民", "\u2ea0", "月", "\u2f49"),
    "commas": replacing("\t", ","),
    "rows backwards": backwards,
    "the day above": above,
    "other labels": replacing(
        "調整契約月份", "契約調整月份", "\n契約代號\tEXF調", "\n調整契約代號\tEXF調", "臺幣", "台幣"
    ),
    "marks": replacing(
        "為EX1", "為EX1註", "約定標的物\t調", "約定標的物註1\t調", "加項\t", "加項（註2）\t", "3,000元\n", "3,000元¹\n"
    ),
    "the night session": replacing("生效日\t113年5月6日", "生效日\t113年5月6日（自113年5月3日盤後交易時段起）"),
    "a named company": replacing("2,100股標的證券", "2,100股範例食品股份有限公司普通股股票"),
    "a page in a cell": replacing("證券及新", "證券\n\n第 1 頁，共 2 頁\n\f臺灣期貨交易所\n及新"),
    "a footnote in a cell": replacing("證券及新", "證券\n註2：本表之契約代號自調整生效日起適用。\n- 1 -\n及新"),
    "a mark that wraps": replacing("證券及新", "證券\n註1及新", "調整為2,100股", "調整為*2,100股"),
    "a row of no account": replacing("\n（二）", "\n交易時間\t不變\n（二）"),
    "DOCX": lambda text: word(text),
    "PDF": lambda text: pdf(text=text),
    "PDF of lines": lambda text: pdf(False, text),
    "PDF of narrow pages": lambda text: pdf(text=text, size=A6),
    "PDF with no rules": lambda text: pdf(None, text, A5),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_values_are_found_by_their_labels(read, layout):
    assert read(LAYOUTS[layout](EXAMPLE)) == TERMS


def test_parts_two_and_three_may_be_absent(read):
    terms = read(EXAMPLE.partition("二、")[0])
    assert (terms["partial"], [r["to_symbol"] for r in terms["renames"]]) == (True, ["EX1", "EXA"])


def test_the_months_may_stand_above_the_tables(read):
    tables = [table("2024-05-06", "202406", *move, 2100).split("\n", 2)[2] for move in (("EXF", "EX1"), ("EXO", "EXA"))]
    own = table("2024-05-06", "202409", "EX1", "EX2", 2310)
    terms = read(notice("調整生效日：113年5月6日", "調整月份：113年6月及12月到期契約", tables[0], own, tables[1]))
    months = {rename["from_symbol"]: rename["months"] for rename in terms["renames"]}
    assert months == {"EXF": ["202406", "202412"], "EX1": ["202409"], "EXO": ["202406", "202412"]}


def test_an_old_notice_has_several_symbols_in_a_cell(read):
    terms = read(
        notice(
            "調整生效日及恢復交易日\t100年1月25日\n停止交易期間\t100年1月10日至100年1月24日",
            "調整契約月份\tEXF、EXO：100年2月及3月到期契約；EX1：100年3月到期契約",
            "調整契約代號\tEXF調整為EX1、EX1調整為EX2\nEXO調整為EXA",
            "調整約定標的物\tEX1及EXA約定標的物調整為1,600股標的證券及新臺幣4,000元。\n"
            "EX2約定標的物調整為1,600股標的證券及現金新臺幣12,120元。",
            "契約乘數\tEX1及EX2契約乘數調整為1,600；EXA履約價格乘數不調整（仍為2,000）",
        )
    )
    assert [(r["to_symbol"], r["months"], r["cash"], r["multiplier"]) for r in terms["renames"]] == [
        ("EX2", ["201103"], "12120", "1600"),
        ("EX1", ["201102", "201103"], "4000", "1600"),
        ("EXA", ["201102", "201103"], "4000", "2000"),
    ]
    assert (terms["halted_from"], terms["resumed_on"]) == ("2011-01-10", "2011-01-25")


@pytest.mark.parametrize(
    "rights", ["及其可獲優先參與現金增資之相當價值", "及原2,000股標的證券可獲優先參與現金增資之相當價值"]
)
def test_rights_are_noted_and_their_prose_is_not_read(read, rights):
    text = table("2024-05-06", MONTHS, "EXF", "EX1", 2100, rights=True)
    (rename,) = read(notice(text.replace("及其可獲優先參與現金增資之相當價值", rights)))["renames"]
    assert rename == FUTURE | {"multiplier": "2100", "unstated_rights": True}


@pytest.mark.parametrize(
    "footnote", ["如CN1於調整生效日前已無存續月份，HZF改調整為CN1。", "倘CN1先行下市，\n則HZF\n契約代號改為CN1。"]
)
def test_a_footnote_makes_a_symbol_conditional(read, footnote):
    (rename,) = read(re.sub("如CN1.*", footnote, HZF))["renames"]
    assert (rename["to_symbol"], rename["or_symbol"], rename["shares"]) == ("CN2", "CN1", "3225.8")
    assert "or_symbol" not in read(re.sub("如CN1.*", "CN1、CN2與CNF部位合併計算。", HZF))["renames"][0]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("乘數調整為2,100", "乘數調整為2,010", "its share count, 2,100, but this says 'EX1契約乘數調整為2,010'"),
        ("EX1契約乘數", "EX2契約乘數", "does not give one value for EX1"),
        ("減項新臺幣3,000", "減項新臺幣3,100", "新臺幣3,100元' is not the buyer's amount"),
        ("\n賣方權益數減項\t每口賣方未沖銷部位調整賣方權益數減項新臺幣3,000元", "", "賣方權益數減項: it is missing"),
        ("2,000\t2,100\t2,000", "2,000\t2,200\t2,000", "it gives EX1 2,200 shares, and part one 2,100"),
        ("上市日\t113年5月6日", "上市日\t113年5月7日", "'113年5月7日' is not 2024-05-06"),
        ("EXF、EXO", "EXF、EYF", "missing for EYF, which is relisted"),
        ("EXF調整為EX1", "EXF另行公告", "契約代號: the wording of 'EXF另行公告' is not known"),
        ("EXO調整為EXA", "EXO調整為EX2", "no adjustment makes EX2 of EXO"),
        ("、12月及114年3月", "、12月及3月", "are out of order"),
        ("、12月及114年3月", "、12月及115年3月", "names 202603, which cannot be live"),
        ("及新臺幣3,000元", "及新臺幣300元", "300元' is not the shares and the cash that EXF gets"),
        ("113年5月、6月及9月", "所有", "'所有到期契約' is not known"),
        ("113年5月、6月及9月", "5月、6月及9月", "'5月、6月及9月到期契約' is not known"),
        ("2,100股標的證券\n", "2,100股標的證券及350股範例特別股股票\n", "及350股範例特別股股票' is not known"),
        ("2,100股標的證券\n", "2,100股標的證券\n另加發認股權\n", "標的證券另加發認股權' is not known"),
        ("2,100股標的證券\n", "2,100股標的證券之半數\n", "之半數' is not known"),
        ("2,100股標的證券及", "2,1OO股標的證券及", "2,1OO股"),
        ("2,100股標的證券及", "二千一百股標的證券及", "二千一百股"),
        ("及新臺幣3,000元", "及新臺幣3.000元", "3.000元' is not known"),
        ("及新臺幣3,000元", "及美金100元", "美金100元' is not known"),
        ("加項新臺幣3,000元", "加項新臺幣3,000元之九成", "之九成' is not known"),
        ("\n（二）", "\n現金補償\t每口新臺幣50元\n（二）", "每口新臺幣50元' is not known"),
        ("調整生效日\t113年5月6日", "調整生效日\t113年5月36日", "is not a day of the calendar"),
        ("調整契約月份\t113年5月、6月及9月到期契約\n", "", "調整契約月份: it is missing"),
        ("約定標的物\t調整為2,100股標的證券\n", "", "約定標的物: it is missing"),
    ],
)
def test_a_notice_in_doubt_is_refused_and_its_cell_quoted(ledger, write, old, new, said):
    assert old in EXAMPLE
    with pytest.raises(InputError) as refusal:
        ledger.import_files([write(EXAMPLE.replace(old, new))])
    assert said in str(refusal.value)
    assert re.search(r":\d+: .*To record it by hand, import an event file", refusal.value.faults[-1])


def test_a_notice_that_is_cut_anywhere_gives_no_wrong_figure(read):
    whole = {rename["from_symbol"]: rename for rename in TERMS["renames"]}
    for end in range(EXAMPLE.index("一、"), len(EXAMPLE), 3):
        try:
            terms = read(EXAMPLE[:end])
        except InputError:
            continue
        assert terms.get("partial") or len(terms["renames"]) == 2
        for rename in terms["renames"]:
            assert rename.items() <= whole[rename["from_symbol"]].items()


def test_a_scan_is_named_as_one(write):
    result = run(f"import {write(scan())}")
    assert (result.exit_code, "the PDF is a scan" in result.stderr) == (2, True)
