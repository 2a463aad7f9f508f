"""A whole Chinese notice is read as it stands on TAIFEX's page: its covering letter, and its centred labels."""

import contextlib
import os
import random
import re
import textwrap
import time

import pytest
from chinese import MONTHS, terms_of
from chinese_letters import COMPANY, FOOTNOTE, LETTERS, STOCK, SUCCESSOR, laid_out, letter, rows
from documents import letter_pdf, word
from helpers import shared

from contract_lifecycle import InputError

TRIES = int(os.environ.get("TRIES", "40"))
REAL = ["2026-07-01-tcc-1101.txt", "2026-07-01-esun-2884.txt"]
FIVE = ["202607", "202608", "202609", "202612", "202703"]
PAID = rows("EXF", "EXF", 2000, paid=3000)


@pytest.fixture
def read(write):
    return lambda content: terms_of(write(content))


def real(name):
    return shared(f"notices/chinese/{name}").read_text("utf-8")


def figures(terms):
    return [(r["to_symbol"], r["shares"], r["cash"], r.get("equity_adjustment")) for r in terms["renames"]]


def test_taiwan_cements_letter(read):
    terms = read(real(REAL[0]))
    assert figures(terms) == [("DFF", "2000", "0", "1600"), ("DFA", "2000", "1600", None)]
    assert [rename["months"] for rename in terms.pop("renames")] == [FIVE, FIVE[:3]]
    assert terms == {
        "date": "2026-07-01",
        "announced": "2026-06-22",
        "publisher": "TAIFEX",
        "underlying": "1101",
        "name": "台泥",
        "actions": [{"kind": "cash_dividend", "cash": "0.8"}],
        "relisted": [{"symbol": "DFO", "months": FIVE[:3], "shares": "2000"}],
    }


def test_e_suns_letter_is_whole_without_listings_or_limits(read):
    terms = read(real(REAL[1]))
    assert (figures(terms), terms["renames"][0]["months"]) == ([("DNF", "2000", "0", "2800")], FIVE)
    assert (terms["underlying"], terms["announced"], "partial" in terms) == ("2884", "2026-06-15", False)


@pytest.mark.parametrize(
    ("name", "printed", "actions"),
    [
        (
            "cash",
            [("EX1", "2100", "0", "2592"), ("EXF", "2000", "0", "2469")],
            [{"kind": "cash_dividend", "cash": "1.23456789"}],
        ),
        (
            "stock",
            [("EX1", "2120.1821", "0", "3000"), ("EXA", "2120.1821", "3000", None)],
            [{"kind": "cash_dividend", "cash": "1.5"}, {"kind": "stock_dividend", "ratio": "1.06009105"}],
        ),
        ("rights", [("EX1", "2000", "0", None)], [{"kind": "rights_issue"}]),
        (
            "reduction",
            [("EX1", "1800", "0", "2400"), ("EXA", "1800", "2400", None)],
            [{"kind": "capital_reduction", "cash": "1", "ratio": "0.9"}, {"kind": "cash_dividend", "cash": "0.2"}],
        ),
        ("split", [("EX1", "40000", "0", None), ("EY1", "4000", "0", None)], [{"kind": "split", "ratio": "4"}]),
        ("par value", [("EX1", "8000", "0", None)], [{"kind": "split"}]),
        ("merger", [("MO1", "1000", "0", "6000")], [{"kind": "merger", "ratio": "0.5", "into": "5678"}]),
    ],
)
def test_each_kind_of_action(read, name, printed, actions):
    terms = read(laid_out(LETTERS[name]))
    assert (figures(terms), terms["actions"], "partial" in terms) == (printed, actions, False)
    assert terms["underlying"] == ("0099" if name == "split" else "1234")


@pytest.mark.parametrize("name", LETTERS)
def test_a_label_may_stand_anywhere_beside_a_value_that_wraps(read, name):
    expected = read(LETTERS[name])
    for width, label_width in ((5, 3), (7, 8), (10, 4), (13, 5), (17, 8), (23, 4)):
        centred = laid_out(LETTERS[name], width, label_width)
        assert read(centred) == read(re.sub("(?m)^ +", "", centred)) == expected
        assert read(laid_out(LETTERS[name], width, label_width, "top")) == expected


def test_the_tables_may_have_different_margins(read):
    first, heading, second = laid_out(LETTERS["stock"], 12).partition("二、期貨及選擇權加掛標準契約：\n")
    assert read(first + heading + textwrap.indent(second, " " * 12)) == read(LETTERS["stock"])


@pytest.mark.parametrize("name", ["stock", "rights"])
def test_a_page_may_end_on_any_line(read, name):
    expected, lines = read(LETTERS[name]), laid_out(LETTERS[name], 12, 5).splitlines(True)
    page_break = "\n      第2頁   共3頁\n\f      臺灣期貨交易所      附件\n     範例期貨契約調整\n"
    for at in range(lines.index("一、契約調整：\n"), len(lines)):
        assert read("".join([*lines[:at], page_break, *lines[at:]])) == expected


@pytest.mark.parametrize(
    ("name", "rules", "width", "height"),
    [
        ("stock", "GRID", 17, 842),
        ("cash", "GRID", 7, 842),
        ("merger", "GRID", 11, 400),
        ("rights", None, 11, 400),
        ("reduction", None, 17, 500),
        ("split", "BOX", 11, 842),
        ("stock", "LINEBELOW", 7, 500),
        ("cash", "LINEAFTER", 11, 842),
    ],
)
def test_a_pdf_with_centred_labels(read, name, rules, width, height):
    assert read(letter_pdf(LETTERS[name], rules, width, height)) == read(LETTERS[name])


def test_a_word_file_with_a_letter(read):
    assert read(word(LETTERS["stock"])) == read(LETTERS["stock"])


def test_several_symbols_in_a_centred_cell(read):
    both = (
        "契約代號\tEXF調整為EX1、EX1調整為EX2\n調整契約月份\tEXF：113年5月及6月到期契約；EX1：113年6月到期契約\n"
        "約定標的物\tEX1調整為2,100股標的證券；EX2調整為2,310股標的證券\n"
        "契約乘數\tEX1契約乘數調整為2,100；EX2契約乘數調整為2,310"
    )
    for width in range(8, 24, 3):
        terms = read(laid_out(letter("分派股票股利，每股配發0.05股", both), width))
        assert [(r["to_symbol"], r["shares"], len(r["months"])) for r in terms["renames"]] == [
            ("EX2", "2310", 1),
            ("EX1", "2100", 2),
        ]


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("cash", "1.23456789元", "1.3元", "pays 1.3 a share, which is 2,600 on 2,000 shares, but the table gives EXF"),
        ("cash", "2,592", "2,593", "which is 2,592 on 2,100 shares, but the table gives EX1 2,593"),
        ("stock", "證券及新臺幣3,000元", "證券", "which is 3,000 on 2,000 shares, but the table gives EXA 0"),
        ("stock", "60.09105股", "60股", "makes 1.06 shares of each, which is 2,120 for 2,000 shares"),
        ("reduction", "退還股款1元", "退還股款2元", "pays 2.2 a share, which is 4,400"),
        ("reduction", "換發900股", "減少200股", "makes 0.8 shares of each, which is 1,600"),
        ("split", "分割為4受", "分割為5受", "which is 50,000 for 10,000 shares"),
        ("merger", "換發0.5股", "換發0.6股", "which is 1,200 for 2,000 shares, but the table gives MO1 1,000"),
        ("rights", "（代號EXF）", "（代號EZF）", "主旨: it is about EZ, but a table is about EX"),
        ("rights", "正本", "四、契約調整生效日為113年5月7日。\n正本", "is not 2024-05-07, as said before"),
    ],
)
def test_a_letter_that_contradicts_its_table_is_refused(read, name, old, new, said):
    assert old in LETTERS[name]
    text = LETTERS[name].replace(old, new)
    with pytest.raises(InputError) as refusal:
        read(laid_out(text))
    assert re.search(rf":\d+: .*{re.escape(said)}", str(refusal.value))


@pytest.mark.parametrize(
    ("action", "cash"),
    [
        ("分派盈餘，每股配發新臺幣1.5元之現金股利", "1.5"),
        ("依合併報表之盈餘分派現金股利，每股配發1.5元", "1.5"),
        ("分派現金股利，每仟股配發1,500元", "1.5"),
        ("分派現金股利，每股配發1元，另以資本公積發放現金，每股配發0.5元", "1.5"),
        ("分派現金股利，每股配發1元，另自公積加發0.5元", None),
        ("分派現金股利，每股配發約1.49元", None),
        ("分派現金股利，每股配發0.05美元", None),
        ("分派現金股利，每股配發1,5元", None),
        ("分派現金股利，每股配發壹元伍角", None),
        ("分派現金股利，普通股每股配發1.5元，特別股每股配發2元", None),
        ("分派現金股利，原每股配發1.6元，調整為每股配發1.5元", None),
        ("回饋股東。\n契約代號：EX\n上市日：另行公告\n恢復交易日 未定\n二、加掛標準契約從略", None),
    ],
)
def test_unknown_wording_in_the_letter_leaves_the_table_standing(read, action, cash):
    terms = read(letter(action, PAID, limits=False))
    assert (figures(terms), terms["underlying"]) == ([("EXF", "2000", "0", "3000")], "1234")
    assert [part["cash"] for part in terms.get("actions", ()) if "cash" in part] == [cash] * bool(cash)


def test_a_stock_dividend_in_dollars_is_kept_only_at_the_usual_par_value(read):
    for shares, ratio in ((2100, "1.05"), (2200, None)):
        (action,) = read(letter("分派股票股利，每股配發0.5元", rows("EXF", "EX1", shares)))["actions"]
        assert action.get("ratio") == ratio


OTHER = f"{SUCCESSOR}（公司股票代號：5678）"
NAMED, UNNAMED = f"股{SUCCESSOR}普通股股票", "股標的證券"


@pytest.mark.parametrize(
    ("subject", "company", "unit", "parties"),
    [
        ("範例", f"{COMPANY}與{OTHER}", NAMED, ("1234", "5678")),
        ("範例", f"{OTHER}與{COMPANY}", NAMED, ("1234", "5678")),
        ("別名", f"{OTHER}與{COMPANY}", NAMED, ("1234", "5678")),
        ("範例", f"{OTHER}與{COMPANY}", UNNAMED, ("1234", None)),
        ("範例", COMPANY, NAMED, ("1234", None)),
        ("別名", f"{OTHER}與{COMPANY}", UNNAMED, (None, None)),
        ("範例", OTHER, NAMED, (None, None)),
        ("範例", OTHER, UNNAMED, (None, None)),
        ("模範", f"{OTHER}與{COMPANY}", NAMED, (None, None)),
        ("範例", "新範例控股股份有限公司（公司股票代號：5678）", UNNAMED, (None, None)),
        ("範例", "新範例控股股份有限公司（公司股票代號：5678）", "股新控普通股", (None, None)),
    ],
)
def test_a_mergers_prefix_is_tied_only_to_the_company_that_merges_away(read, subject, company, unit, parties):
    table = rows("EXF", "MO1", 1000, unit=unit)
    terms = read(letter("進行股份轉換", table, subject=f"{subject}期貨（代號EXF）", company=company))
    assert (terms.get("underlying"), terms["actions"][0].get("into")) == parties


def test_a_notice_of_two_companies_that_merge_away_names_neither(read):
    tables = rows("EXF", "MO1", 1000, unit=NAMED), rows("EYF", "MO2", 900, unit=NAMED)
    subject = "範例期貨（代號EXF）及樣本期貨（代號EYF）"
    assert "underlying" not in read(letter("合併", *tables, subject=subject, company=f"{COMPANY}與{OTHER}"))


def test_two_letters_in_a_file_are_refused(read):
    with pytest.raises(InputError, match="another letter begins here"):
        read(LETTERS["cash"] + LETTERS["cash"].replace("EX", "EY").replace("1234", "4321"))


@pytest.mark.parametrize(
    ("text", "is_partial"),
    [
        (letter("配息", PAID, limits=False), False),
        (letter("配息", PAID, limits=False).replace(FOOTNOTE, ""), True),
        (letter("配息", PAID, limits=False).replace(FOOTNOTE, "第2頁 共2頁"), False),
        (letter("配息", PAID, limits=False) + "第2頁 共3頁", True),
        (letter("配息", PAID).partition("二、期貨部位")[0], True),
        (letter("配息", PAID, subject="範例期貨（代號EXF）及選擇權（代號EXO）"), True),
    ],
)
def test_a_notice_is_whole_only_with_all_that_its_letter_promises(read, text, is_partial):
    assert read(text).get("partial", False) == is_partial


@pytest.mark.parametrize("name", [*REAL, "stock", "merger"])
def test_a_letter_that_is_cut_anywhere_is_refused_or_partial(read, name):
    text = real(name) if name in REAL else laid_out(LETTERS[name])
    whole, outcomes = read(text), set()
    for end in (at for at in range(text.index("正本"), len(text)) if not text[at].isspace()):
        try:
            terms = read(text[:end])
        except InputError:
            outcomes.add("refused")
            continue
        outcomes.add(terms.get("partial", False))
        assert terms == whole or (terms["partial"] and end < text.rfind("。") + 1)
        for kind, symbol in (("renames", "from_symbol"), ("relisted", "symbol")):
            printed = {found[symbol]: found for found in whole.get(kind, ())}
            assert all(found.items() <= printed[found[symbol]].items() for found in terms.get(kind, ()))
    assert outcomes >= {"refused", True}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("113年5月、6月、9月、12月及114年3月", "113年5月、6月、9月、1O月及114年3月"),
        ("到期月份\t113年5月、6月", "到期月份\t113年5月、G月"),
        ("、12月及114年3月到期契約\n契約代號\tEXF", "、12月及114年3 到期契約\n契約代號\tEXF"),
        ("EXF調整為EX1", "EXF調整為EX"),
        ("新臺幣3,000元", "新臺幣3,00元"),
        ("到期月份\t113年5月、6月、9月、12月", "到期月份\t113年5月、6月、9月、2月"),
        ("2,120.1821", "2,120.18.21"),
    ],
)
def test_a_mangled_figure_in_a_centred_cell_is_refused(read, old, new):
    assert old in LETTERS["stock"]
    for width in range(6, 30, 2):
        with pytest.raises(InputError, match="cannot be read in full"):
            read(laid_out(LETTERS["stock"].replace(old, new), width))


def test_digits_on_a_line_of_their_own_are_not_lost_as_a_page_number(read):
    text = letter("配息", rows("EXF", "EXF", 2000, paid=850), relisted=[("EXF", MONTHS, STOCK)])
    assert figures(read(text.replace("850元", "850\n\n1\n\f元")))[0][-1] == "850"
    assert figures(read(text.replace("850元", "\n85\n0元")))[0][-1] == "850"
    with pytest.raises(InputError, match="is not known"):
        read(text.replace("850元", "8\n50\n元"))


def mutated(text, chance):
    """The text with a few of its lines or characters lost, repeated, moved or changed."""
    for _ in range(chance.randint(1, 3)):
        items = text.splitlines(True) if chance.random() < 0.5 else list(text)
        at, other = chance.randrange(len(items)), chance.choice(items)
        strays = ["\f", "\n", " " * 12, "\t", "註", "。", "1", "（", "第1頁", "契約代號"]
        items[at : at + 1] = chance.choice([[], [items[at]] * 2, [other], [chance.choice(strays), items[at]]])
        text = "".join(items)
    return text


@pytest.mark.parametrize("name", [*REAL, *LETTERS])
def test_a_mutated_letter_is_recorded_or_refused(ledger, read, write, name):
    chance, outcomes = random.Random(name), set()
    for _ in range(TRIES):
        text = mutated(real(name) if name in REAL else laid_out(LETTERS[name], chance.randint(6, 24)), chance)
        try:
            outcomes.add(ledger.import_files([write(text, "mangled")], dry_run=True)[0].new)
        except InputError as error:
            outcomes.add("refused")
            assert all(fault.startswith("mangled:") for fault in error.faults)
    assert outcomes == {1, "refused"}


@pytest.mark.parametrize(
    "filler",
    [
        "契約\n",
        "一、期貨",
        "每股",
        "主旨：",
        "(1)期1",
        "  契約乘數\n" + " " * 12 + "EX1、\n",
        "1\n",
        "（代號",
        "期貨及",
        "1月、",
    ],
)
def test_a_long_run_of_one_phrase_takes_little_time(read, filler):
    started = time.process_time()
    for place in ("契約調整事宜", "分派", "調整為2,120"):
        with contextlib.suppress(InputError):
            read(LETTERS["stock"].replace(place, filler * (20_000 // len(filler)) + place, 1))
    assert time.process_time() - started < 10
