"""What the titles of TAIFEX's announcements state. A title is read in full, or is unread, or is skipped."""

from collections import defaultdict
from pathlib import Path

import pytest
from announcements import ATTACHED, feed
from helpers import day, shared

from contract_lifecycle.domain.model.identifiers.company_names import plain_name
from contract_lifecycle.readers import files
from contract_lifecycle.readers.drafts import Reading

EX = "範例期貨（契約代號：AB）"
NOTICE = f"{ATTACHED}/1234_20240527.pdf"
TYPHOON = "因範例颱風來襲，{}臺灣期貨交易所集中交易市場休市{}"


def read(path):
    return files.read_files([Reading(str(path), day("2026-01-01"))], dict, lambda *_: None)[0]


def in_short(fact):
    if fact.event != "announcement":
        return "unread" if fact.event == "unread_announcement" else f"{fact.event} {fact.date}"
    product = fact.symbol or f"{'mini ' * fact.mini}{fact.company} {fact.kind}"
    return " ".join(filter(None, (product, fact.change, str(fact.date), fact.underlying)))


def stated(title, announced="2024-05-06", link=NOTICE):
    Path("feed").write_text(feed((announced, title, link)), encoding="utf-8")
    reading = read("feed")
    assert reading.skipped == (not reading.facts)
    return "; ".join(in_short(fact) for _, fact in reading.facts)


def by_day_announced(reading):
    found = defaultdict(list)
    for _, fact in reading.facts:
        assert fact.publisher == "TAIFEX" and (getattr(fact, "link", None) or fact.note).startswith(
            "https://www.taifex"
        )
        found[str(fact.announced)].append(in_short(fact))
    return {announced: "; ".join(facts) for announced, facts in found.items()}


def test_every_title_of_the_real_index():
    reading = read(shared("announcements/hisNews.html"))
    adjusted = "halt_and_adjustment"
    assert by_day_announced(reading) == {
        "2026-10-27": "同致 future suspend_listings 2026-10-29",
        "2026-09-17": f"CUF {adjusted} 2026-10-12 2323",
        "2026-08-11": "OSF news_halt 2026-08-12",
        "2026-08-10": "NMF suspend_listings 2026-08-11; NMF halt 2026-08-24",
        "2026-07-20": f"RPF {adjusted} 2026-08-10 5904; RRF {adjusted} 2026-08-10 5904",
        "2026-07-09": "market_closed 2026-07-10",
        "2026-04-07": "EGF news_halt 2026-04-08",
        "2025-11-11": "CDF night_halt 2025-11-11; QFF night_halt 2025-11-11",
        "2025-11-04": "DNF news_halt 2025-11-05; DNO news_halt 2025-11-05",
        "2025-08-12": "DFF news_halt 2025-08-13; DFO news_halt 2025-08-13",
        "2025-08-06": f"LXF {adjusted} 2025-08-25 2327; QEF {adjusted} 2025-08-25 2327",
        "2025-05-20": "; ".join(f"{symbol} {adjusted} 2025-06-18 0050" for symbol in ("NYF", "SRF", "NYO")),
        "2025-05-13": "CDF night_halt 2025-05-13; QFF night_halt 2025-05-13",
        "2024-11-29": "NIF news_halt 2024-11-29",
        "2024-10-30": "market_closed 2024-10-31; KKF news_halt 2024-11-01",
        "2024-08-21": "; ".join(f"{symbol} news_halt 2024-08-22" for symbol in ("CMF", "CMO", "DDF", "DDO")),
        "2024-08-08": f"DQF {adjusted} 2024-08-26 3481; DQO {adjusted} 2024-08-26 3481",
        "2024-07-24": "market_closed 2024-07-24; market_closed 2024-07-25",
        "2024-06-04": "DYF news_halt 2024-06-05; NLF news_halt 2024-06-05",
        "2024-04-25": "GRF news_halt 2024-04-26",
    }
    assert reading.skipped == 3  # two of margins, and a holiday


def test_every_title_of_the_real_feed():
    reading = read(shared("announcements/RSS1-2026-11-11.xml"))
    new = ("光聖", "mini 光聖", "鴻勁", "mini 鴻勁", "mini 臻鼎-KY", "凱基台灣TOP50")
    assert by_day_announced(reading) == {
        "2026-10-28": "; ".join(f"{name} future new_product 2026-10-28" for name in new),
        "2026-10-27": "同致 future suspend_listings 2026-10-29",
    }
    assert reading.skipped == 5


def test_the_real_letter():
    reading = read(shared("notices/chinese/2025-11-06-esun-2884-resumption.txt"))
    assert [(where, str(fact.announced), in_short(fact)) for where, fact in reading.facts] == [
        (":12", "2025-11-05", f"{symbol} resume 2025-11-06 2884") for symbol in ("DNF", "DNO")
    ]


def test_every_real_company_and_prefix_can_be_named():
    listed = [fact for _, fact in read(shared("market/underlyings-2025-12-18.ods")).facts_by_row()]
    products = sorted({(fact.name, fact.symbol) for fact in listed if fact.event == "in_list"})
    kinds = {"future": "期貨", "option": "選擇權"}
    titles = [
        f"公告{name}{kinds[symbol.kind]}{bracket}自113年5月7日起暫停交易。"
        for name, symbol in products
        for bracket in (f"（契約代號：{symbol.prefix}）", "")
    ]
    Path("feed").write_text(feed(*(("2024-05-06", title) for title in titles)), encoding="utf-8")
    found = [getattr(fact, "title", None) or fact.symbol or fact.company for _, fact in read("feed").facts]
    assert len(products) > 250 and found == [said for name, symbol in products for said in (symbol, plain_name(name))]


READ = {
    "公告 範例期 貨 ( 契約代號: ＡＢ ）自１１３年5月 7日起暫停 交易，請查照。": "ABF news_halt 2024-05-07",
    f"{EX}自民國113年5月7日(星期二)起恢復交易": "ABF resume 2024-05-07",
    f"公告{EX}自2024年5月7日上午8時45分起停止交易。": "ABF halt 2024-05-07",
    f"公告{EX}自113年5月7日起暫停交易，並自5月9日起恢復交易。": "ABF news_halt 2024-05-07; ABF resume 2024-05-09",
    f"公告{EX}自113年5月7日起恢復交易；另和碩期貨(代號CCF)自113年5月8日起暫停交易。": (
        "ABF resume 2024-05-07; CCF news_halt 2024-05-08"
    ),
    "公告甲期貨、小型甲期貨及選擇權(契約代號：AB、QA)自113年5月7日起暫停交易。": (
        "ABF news_halt 2024-05-07; QAF news_halt 2024-05-07; ABO news_halt 2024-05-07"
    ),
    "公告甲期貨及選擇權、乙期貨(契約代號：AB、CC)自113年5月7日起恢復交易。": (
        "ABF resume 2024-05-07; ABO resume 2024-05-07; CCF resume 2024-05-07"
    ),
    f"公告{EX}及選擇權自113年5月7日起恢復交易。": "ABF resume 2024-05-07; ABO resume 2024-05-07",
    "公告範例選擇權（契約代號：AB）自113年5月7日起暫停交易。": "ABO news_halt 2024-05-07",
    "公告範例期貨（代號EXF、EX1）自113年5月7日起暫停交易。": "EXF news_halt 2024-05-07",
    f"公告臺股期貨(契約代號：TX)及{EX}自113年5月7日起暫停交易。": "ABF news_halt 2024-05-07",
    "公告小型臺例*期貨自113年5月7日起停止加掛新月份契約。": "mini 台例 future suspend_listings 2024-05-07",
    "公告自113年5月7日起停止加掛範例期貨及選擇權新月份契約，並自113年5月20日起停止交易。": (
        "範例 future suspend_listings 2024-05-07; 範例 future halt 2024-05-20; "
        "範例 option suspend_listings 2024-05-07; 範例 option halt 2024-05-20"
    ),
    f"公告{EX}自113年5月7日1時30分起盤後交易時段暫停交易。": "ABF night_halt 2024-05-06",
    f"公告{EX}自113年5月10日下午6時起盤後交易時段暫停交易，5月13日一般交易時段恢復交易。": "ABF night_halt 2024-05-10",
    "公告範例期貨（代號ABF）契約調整及停止交易事宜。": "ABF halt_and_adjustment 2024-05-27 1234",
    "公告本公司新增範例期貨及範例選擇權等一檔股票期貨及1檔股票選擇權契約暨其上市相關事宜。": (
        "範例 future new_product 2024-05-06; 範例 option new_product 2024-05-06"
    ),
    TYPHOON.format("113年5月7日", "一天。5月8日到期之契約不順延。"): "market_closed 2024-05-07",
    TYPHOON.format("113年5月7日、8日", "2日。"): "market_closed 2024-05-07; market_closed 2024-05-08",
    TYPHOON.format("113年5月9日至5月13日", "3日。"): "; ".join(f"market_closed 2024-05-{n:02}" for n in (9, 10, 13)),
}


@pytest.mark.parametrize("title", READ)
def test_a_title_that_is_read(title):
    assert stated(title) == READ[title]


def test_a_day_with_no_year_may_be_in_the_next():
    title = f"公告{EX}自113年12月31日起停止加掛新月份契約，並自1月6日起停止交易。"
    assert stated(title, "2024-12-30") == "ABF suspend_listings 2024-12-31; ABF halt 2025-01-06"


UNREAD = [
    *(
        f"{start}{EX}自113年5月7日起暫停交易。"
        for start in ("更正公告", "公告(更正)", "公告取消", "公告原", "公告延後")
    ),
    *(
        f"公告{EX}自113年5月7日起暫停交易{end}。"
        for end in ("(更正)", "乙案，予以取消", "，並調整保證金", "一日", "，至另行公告為止", "，並自5月7日起恢復交易")
    ),
    *(
        f"公告{EX}自{when}起暫停交易。"
        for when in ("113年2月30日", "114年5月7日", "113年3月7日", "113年5月7日(星期三)", "113年5月7日10時30分", "即日")
    ),
    f"公告{EX}於113年5月7日暫停交易。",
    f"公告{EX}自113年5月7日起一般交易時段暫停交易。",
    f"公告{EX}自113年5月7日11時起恢復交易。",
    f"公告{EX}自113年5月7日起盤後交易時段暫停交易。",
    f"公告{EX}自113年5月7日10時起盤後交易時段暫停交易。",
    f"公告{EX}自113年5月6日18時起盤後交易時段暫停交易，113年5月8日一般交易時段恢復交易。",
    f"公告{EX}自113年5月7日起終止上市。",
    f"公告{EX}自113年5月7日起恢復加掛新月份契約。",
    "公告恢復加掛範例期貨新月份契約，詳如說明，並自113年5月7日起實施。",
    "公告調整範例期貨保證金，並自113年5月7日起停止交易。",
    "公告甲期貨及乙期貨（契約代號：AB）自113年5月7日起暫停交易。",
    "公告甲期貨及乙期貨（契約代號：AB、AB）自113年5月7日起暫停交易。",
    "公告範例期貨（代號ABO）自113年5月7日起暫停交易。",
    "公告範例期貨（代號AB1）自113年5月7日起暫停交易。",
    "公告所有股票期貨自113年5月7日起暫停交易。",
    "公告ABF自113年5月7日起暫停交易。",
    "公告「範例期貨」113年6月契約提前到期。",
    f"公告{EX}如遇標的證券停止買賣，自113年5月7日起暫停交易。",
    "公告京元電子期貨暫停交易相關事宜。",
    "公告甲期貨（代號ABF）及乙期貨（代號CCF）契約調整及停止交易事宜。",
    "公告本公司新增甲期貨、乙期貨等6檔股票期貨契約暨其上市相關事宜。",
    "公告本公司新增甲期貨等股票期貨契約暨其上市相關事宜。",
    TYPHOON.format("113年5月7日盤後交易時段", "。"),
    TYPHOON.format("113年5月7日", "1日(僅盤後交易時段)。"),
    TYPHOON.format("113年5月7日下午", "。"),
    TYPHOON.format("113年5月7日", "半日。"),
    TYPHOON.format("113年5月7日", "2日。"),
    TYPHOON.format("113年6月7日", "1日。"),
    TYPHOON.format("113年5月7日", "1日。盤後交易時段照常交易。"),
    TYPHOON.format("113年5月7日", "1日之公告取消，保證金調整不順延。"),
    "因範例颱風來襲，113年5月7日盤後交易時段暫停交易。",
]


@pytest.mark.parametrize("title", UNREAD)
def test_a_title_that_cannot_be_read_in_full_is_never_guessed(title):
    assert stated(title) == "unread"


@pytest.mark.parametrize("name", ["1130200001.pdf", "1234_20240230.pdf", "1234_20250527.pdf", "x1234_20240527.pdf"])
def test_a_halt_for_an_adjustment_is_unread_unless_its_link_gives_the_stock_and_day(name):
    assert stated("公告範例期貨（代號ABF）契約調整及停止交易事宜。", link=f"{ATTACHED}/{name}") == "unread"


SKIPPED = [
    "公告範例期貨（代號ABF）契約調整事宜。",
    "公告範例期貨（代號ABF）暫停交易期間之保證金調整事宜。",
    "公告調整範例期貨保證金，調整期間如遇颱風休市或暫停交易則順延。",
    "公告範例期貨標的證券停止買賣時之最後結算價。",
    "公告修正本公司「因應證券市場暫停交易之處理措施」及股票期貨契約交易規則，自113年5月7日起實施。",
    "公告修正「股票期貨停止交易及終止上市應行注意辦法」。",
    "公告調整範例期貨保證金，自113年5月7日恢復交易日起實施。",
    "公告修正本公司颱風等天然災害期間休市處理措施。",
    "公告113年6月10日端午節本公司期貨集中交易市場休市1日。",
    "公告某某期貨商自113年5月7日起停止交易。",
    "公告臺股期貨及小型臺指期貨（契約代號：TX、MTX）自113年5月7日起暫停交易。",
    "公告電子期貨及選擇權（契約代號：TE）自113年5月7日起暫停交易。",
    "公告黃金期貨自113年5月7日起停止加掛新月份契約。",
    "公告本公司東證期貨(TJF)113年5月7日10時至11時暫停交易。",
    "公告臺灣期貨交易所臺灣50期貨終止上市。",
    "公告本公司新增微型臺指期貨契約暨其上市相關事宜。",
]


@pytest.mark.parametrize("title", SKIPPED)
def test_a_title_of_another_subject_or_product_is_skipped(title):
    assert stated(title) == ""


def test_a_title_from_before_stock_futures_is_skipped():
    assert stated(TYPHOON.format("97年7月28日", "1日。"), "2008-07-27") == ""
