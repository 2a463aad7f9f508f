"""Seeded fuzzing of every parser of our own. Each try ends in a value or a clear error. `make test-long` tries more."""

import json
import os
import random
import time
from pathlib import Path

import announcements
import pytest
import tables
from chinese import EXAMPLE, HZF
from documents import ods, page, pdf, word, xlsx, zipped
from helpers import DATA, MEGA, NOTICE

from contract_lifecycle import InputError, LifecycleError, NotFoundError
from contract_lifecycle.readers import files, spellings
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.log.postgres_address import Address

TRIES = int(os.environ.get("TRIES", "150"))
PERIOD = {"title": "113年05月01日 至 113年05月31日"}
NOTE = "註：範例(1234)於113年05月06日辦理減資併除息，每股配發現金股利1.5元"
TITLES = [
    "公告範例期貨及選擇權（契約代號：EX）及小型範例期貨(代號QXF)自113年5月7日起暫停交易，並自5月9日起恢復交易。",
    "公告範例期貨(契約代號：EX)自113年5月6日18時25分起盤後交易時段暫停交易，113年5月7日一般交易時段恢復交易。",
    "公告停止加掛範例期貨新月份契約，詳如說明，並自113年5月7日起實施。",
    "公告範例期貨（代號EXF）契約調整及停止交易事宜。",
    "公告本公司新增範例期貨、小型範例期貨等2檔股票期貨契約暨其上市相關事宜。",
    "因範例颱風來襲，113年5月7日(星期二)至5月9日臺灣期貨交易所集中交易市場休市3日。最後交易日順延。",
]
ANNOUNCED = [("2024-05-06", title, f"{announcements.ATTACHED}/1234_20240520.pdf") for title in TITLES]
SEEDS = {
    "feed": announcements.feed(*ANNOUNCED),
    "index": announcements.index(*ANNOUNCED),
    "index as CSV": "\n".join(["日期,標題", *(f"113/05/06,{title}" for title in TITLES)]),
    "letter": announcements.letter("2024-05-06", TITLES[0], "範例公司（證券代號：1234）暫停交易。"),
    "TPEx halts": announcements.tpex_halts("1234 halt 1130506 080000", "1234 resume 1130507 140000"),
    "notice": NOTICE,
    "mail": f"Subject: a\nMIME-Version: 1.0\nContent-Type: text/plain; charset=utf-8\n\n{NOTICE}",
    "Chinese notice": EXAMPLE,
    "Chinese merger": HZF,
    "TWSE delistings": tables.twse_delistings("113/05/20|範例|1234"),
    "TPEx delistings": tables.tpex_delistings("1234|範例|113-05-20"),
    "events": MEGA.read_bytes(),
    "list": tables.underlyings("EX 1234 FOW 2000").encode("cp950"),
    "list by API": tables.api_list("EXF", "EYF"),
    "adjustments": tables.contract_adj("減資退還現金及除息", "1.2"),
    "adjusted": tables.adjusted_info("EX1", "202406 202409"),
    "report": tables.report("2024/05/07", flag="*", EXF="202405 202405/202406"),
    "ticks": tables.ticks("20240507 EX1 202406 172500"),
    "settlements": tables.settlements("EXF 1234 2024/05/15 202405 10.5 21,000"),
    "final prices": tables.final_prices("EXF 20240515 202405 10.5", "TX/MTX 20240515 202405 21000"),
    "position limits": tables.position_limits("EX 1234 FO 2000"),
    "TWSE preview": tables.twse("權息", CashDividend="1", StockHoldingRatio="50"),
    "TWSE results": tables.results("113年05月06日|1234|55|48|7.0|權息|49", **PERIOD),
    "TWSE detail": tables.detail("1", "100", "50", "20", "1,000", "800"),
    "TWSE reductions": tables.reductions("113/05/06|1234|9|10|退還股款|1234  ,20240424", notes=[NOTE], **PERIOD),
    "TWSE reduction": tables.reduction_detail("113/04/25", "900", "1", "0.5"),
    "TWSE par values": tables.par_values("113/05/06|1234|100|50|1234,20240425,20240506", **PERIOD),
    "TWSE coming splits": tables.twse_reply(
        "停止買賣日期|ETF代號|分割(反分割)|恢復買賣日期|分割(反分割)比率", "113/04/25|0099|分割|113/05/06|4", **PERIOD
    ),
    "TWSE splits": tables.twse_reply(
        "恢復買賣日期|ETF代號|分割(反分割)|停止買賣前收盤價格|恢復買賣參考價", "113/05/06|0099|分割|100|25", **PERIOD
    ),
    "TWSE halts": tables.news_halts("1234|113/05/06|8:00|113/05/07|13:35", **PERIOD),
    "TWSE traded days": tables.traded_days("113/05", 2, 3, 7),
    "TWSE holidays": tables.twse_reply(
        "日期|名稱|說明", "2024-05-01|勞動節|依規定放假1日。", title="113 年市場開休市日期"
    ),
    "TWSE closes": tables.closes("113年05月", "113/05/06|9|50.5"),
    "TPEx preview": tables.tpex_preview("除權息", CashDividend="1", StockDividendRatio="0.1"),
    "TPEx results": tables.tpex_results("113/05/06", "20240501~20240531"),
    "TPEx reduction": tables.tpex_resumption({"每壹仟股換發新股票": "900"}, 減資原因="退還股款"),
    "TPEx split": tables.tpex_resumption({"變更股票面額換股率": "2"}, 恢復買賣開始參考價="4.5"),
    "TPEx closes": json.dumps(
        {
            "tables": [
                {
                    "subtitle": "1234 範例 113年05月",
                    "fields": ["日 期", "成交張數", "收盤"],
                    "data": [["113/05/06", "9", "50"]],
                }
            ]
        }
    ),
    "page": page(),
    "zip": zipped(a=MEGA.read_bytes()),
    "xlsx": xlsx(),
    "ods": ods(),
    "xls": (DATA / "sound-formula.xls").read_bytes(),
    "docx": word(),
    "pdf": pdf(),
}
WORDS = [
    "",
    "\0",
    '"',
    ",",
    "\n",
    "-",
    "/",
    ":",
    ".",
    " ",
    "0",
    "9" * 50,
    "9" * 5000,
    "1e9999",
    "null",
    "[]",
    "\\ud800",
    "²",
]
WORDS += ["٣", "#REF!", "下午", "Z", "+99", "0000", "9999", "W", "@", "%", "?", "\ud800"]
SPLICES = [*(word.encode(errors="surrogatepass") for word in WORDS), b"\xff", b"\xfa"]


def mangled(seed, name, tries=TRIES, splices=SPLICES):
    chance = random.Random(name)
    for _ in range(tries):
        content = seed
        for _ in range(chance.choice([1, 1, 2, 3])):
            # Half of the changes fall in the file's last part, where a short table has its row.
            at, other = (chance.randint(chance.choice([0, len(content) * 2 // 3]), len(content)) for _ in "12")
            splice = chance.choice([*splices, content[other : other + 9]])
            content = content[:at] + splice + content[at + chance.choice([0, 1, 1, 2, 4, 20]) :]
        yield content


def as_bytes(seed):
    return seed if isinstance(seed, bytes) else seed.encode()


def read(content):
    Path("mangled").write_bytes(content)
    return files.read_files([Reading("mangled", arguments.day("2024-05-06"))], dict, lambda *_: None)[0]


def test_there_is_a_seed_for_every_reader(monkeypatch):
    used = set()

    def noting(layout, reader):
        return lambda table, reading: used.add(layout) or reader(table, reading)

    monkeypatch.setattr(files, "_READERS", {layout: noting(layout, its) for layout, its in files._READERS.items()})
    assert [name for name, seed in SEEDS.items() if not read(as_bytes(seed)).facts] == []
    assert [layout.kind for layout in files._READERS if layout not in used] == []


@pytest.mark.parametrize("name", SEEDS)
def test_a_mangled_file(name):
    refused = 0
    for content in mangled(as_bytes(SEEDS[name]), name, TRIES // 6 if name in ("pdf", "docx") else TRIES):
        try:
            assert read(content).kind
        except InputError as error:
            refused += 1
            assert all(fault.startswith("mangled") for fault in error.faults)
    assert refused


LISTED = [("1234", "EXF"), ("1234", "EXO"), ("2833", "HZF"), ("2891", "CNF")]
PHRASES = [
    "註",
    "註1：",
    "\t",
    "\n",
    "\f",
    "及",
    "、",
    "。",
    "（",
    "調整為",
    "不調整",
    "仍為",
    "EXF",
    "EX1",
    "EX9",
    "CNA",
    "若",
    "1",
    "月",
]
PHRASES += [
    "契約代號",
    "約定標的物",
    "契約乘數",
    "調整生效日",
    "調整月份",
    "買方權益數加項",
    "二、加掛標準契約",
    "三、部位限制",
    "持有部位",
]


@pytest.mark.parametrize("name", ["Chinese notice", "Chinese merger"])
def test_a_chinese_notice_mangled_in_its_own_words_is_folded_or_refused(ledger, load, write, name):
    load("\n".join(f"2015-08-03 {code} in_list symbol={symbol} shares=2000" for code, symbol in LISTED))
    outcomes = set()
    for text in mangled(SEEDS[name], name, TRIES * 2, PHRASES):
        try:
            outcomes.add(ledger.import_files([write(text, "mangled")], dry_run=True)[0].new)
        except InputError as error:
            outcomes.add("refused")
            assert all(fault.startswith("mangled") for fault in error.faults)
    assert outcomes == {1, "refused"}


TITLE_WORDS = [
    *"、及，。（）「0 9年月日時自起並至",
    "",
    "期貨",
    "選擇權",
    "小型",
    "TX",
    "EX1",
    "99",
    "٣",
    "停止加掛",
    "\0",
]


@pytest.mark.parametrize("title", TITLES)
def test_a_title_mangled_in_its_own_words_gives_facts_or_is_unread_and_is_never_a_fault(ledger, write, title):
    link = ANNOUNCED[0][2]
    rows = [("2024-05-06", text, link) for text in mangled(title, title, TRIES * 4, TITLE_WORDS)]
    (imported,) = ledger.import_files([write(announcements.index(*rows))])
    assert imported.skipped and len({event.event for event in ledger.events()}) == 2
    assert len(ledger.check()) >= sum(event.event == "unread_announcement" for event in ledger.events()) > 0


@pytest.mark.parametrize(
    "repeated",
    [
        "甲",
        "1",
        "甲期貨、",
        "期貨(",
        "(A、",
        "新增",
        "如遇",
        "停止加掛",
        "5月7日及",
        "颱風",
        "「",
        "小型",
        "證券代號:1",
    ],
)
def test_a_long_title_is_read_quickly(repeated):
    began = time.process_time()
    for length in (1900, 90_000):
        for start in ("公告", "因颱風來襲,", "公告保證金"):
            title = f"{start}{repeated * (length // len(repeated))}期貨自113年5月7日起暫停交易?。"
            for text in (announcements.feed(("2024-05-06", title)), announcements.letter("2024-05-06", title)):
                assert {fact.event for _, fact in read(text.encode()).facts} <= {"unread_announcement"}
    assert time.process_time() - began < 5


BOOK = "帳號,日期,商品代號,月份,買賣別,口數,履約價,買賣權\n1,2023/12/7,CLFL3,,買,2,,\n2,112/12/07,CLO,Dec-23,S,(1),38,C"
TRADES = "date,time,symbol,month,settlement\n2023/12/7 下午 06:00+08:00,,CL1,202312,38\n2023-12-07,0.75,CLF,112/12,38.5"
PRICES = tables.report("2023/12/07", CLF="202312 202401") + "\n2023/12/08,CL1,202312  ,30.5,5,一般,"


@pytest.mark.parametrize("name", ["book", "trades", "typed", "prices", "export"])
def test_a_mangled_file_of_a_users(ledger, name):
    ledger.import_files([MEGA])
    seed, use = {
        "book": (BOOK, lambda: ledger.position_totals("mangled", "2023-12-08", limit=1)),
        "trades": (TRADES, lambda: ledger.enrich_file("mangled", "out.csv")),
        "typed": (TRADES, lambda: ledger.enrich_file("mangled", "out.csv", typed=True)),
        "prices": (PRICES, lambda: ledger.continuous("mangled", 2886)),
        "export": ("\n".join(ledger.export()), lambda: ledger.import_files("mangled", dry_run=True)),
    }[name]
    Path("mangled").write_bytes(seed.encode())
    assert use()
    for content in mangled(seed.encode(), name):
        Path("mangled").write_bytes(content)
        try:
            use()
        except InputError as error:
            assert all(fault.startswith("mangled") for fault in error.faults)
        except NotFoundError:
            assert name == "prices"


VALUES = {
    times.parse_moment: ["中華民國112年12月8日(五) 下午 06:00:00.5 GMT+8", "8-Dec-23 6:00 PM", "0001-01-01T09:01+09"],
    times.parse_clock: ["180000.5", "0.75", "4.2E-02", "18.00.00", "下午6時30分"],
    cells.parse_number: ["NT$-1,234.5E+2 元"],
    spellings.parse_months: ["Dec-23 112/12、202312W1", "2.02312E+05", "12/1/2023"],
    spellings.parse_code: ['="1,234.0"'],
    arguments.moment: ["2023-12-08T09:00+08:00", "12", "112/12/8 下午 6:00"],
    lambda text: arguments.amount(text, "it"): ["1,234.5"],
    Address: ["postgresql://amy@corp.tw:pw@host:5432/db?user=a@b&sslmode=require"],
}


@pytest.mark.parametrize(("parse", "seed"), [(parse, seed) for parse, seeds in VALUES.items() for seed in seeds])
def test_a_mangled_value(parse, seed):
    assert parse(seed)
    for text in mangled(seed, seed, TRIES * 4, WORDS):
        try:
            parse(text)
        except LifecycleError:
            pass
        except ValueError as error:  # a reader adds the file, the line and the cell
            assert parse.__module__.startswith("contract_lifecycle.readers.formats") and str(error).startswith(
                ("is ", "has ", "looks ")
            ), text
