"""Made-up Chinese notices with a covering letter, and their text as it stands on TAIFEX's page."""

import re

from chinese import MONTHS, months_of, roc, table

ON = "2024-05-06"
THREE = "202405 202406 202409"
COMPANY = "範例食品股份有限公司（公司股票代號：1234）"
FOOTNOTE = "註：標的公司於調整生效日後變更條件者，本契約不再調整。"


def rows(*terms, months=MONTHS, **more):
    """One symbol's table, which begins with the symbol and does not repeat the effective day."""
    _, of_months, of_symbol, *rest = table(ON, months, *terms, **more).split("\n")
    return "\n".join([of_symbol, of_months, *rest])


def letter(action, *tables, subject="範例期貨（代號EXF）", company=COMPANY, relisted=(), limits=True, above=""):
    """A notice with one line for each paragraph or row. `relisted` has each symbol, its months and its deliverable."""
    contents = "、加掛標準契約" * bool(relisted) + "及部位限制" * limits
    lines = [
        "臺灣期貨交易所股份有限公司 函",
        "發文日期：中華民國113年4月22日",
        "附件：如文",
        f"主旨：公告{subject}契約調整事宜。",
        "說明：",
        "一、依本公司交易規則第21條規定辦理。",
        f"二、{company}113年4月19日公告{action}。",
        f"三、本次調整生效日、調整契約月份、調整內容{contents}等，詳列如附件。",
        "正本：各期貨商",
        "臺灣期貨交易所 附件",
        "範例期貨契約調整",
        "一、契約調整：",
        f"調整生效日：{roc(ON)}",
        *filter(None, [above]),
    ]
    for number, text in zip("一二三四五", tables, strict=False):
        lines += [f"（{number}）{'選擇權' if '履約' in text else '期貨'}調整：", text]
    lines.append(FOOTNOTE)
    if relisted:
        lines.append("二、期貨及選擇權加掛標準契約：")
    for symbol, months, held in relisted:
        lines += [f"上市日\t{roc(ON)}", f"到期月份\t{months_of(months)}", f"契約代號\t{symbol}", f"約定標的物\t{held}"]
    if limits:
        lines.append(f"{'三' if relisted else '二'}、期貨部位限制：各契約之部位合併計算。")
    return "\n".join(lines) + "\n"


def _cut(text, width):
    return [piece for at in range(0, len(text), width) if (piece := text[at : at + width].strip())]


def laid_out(text, width=20, label_width=8, place="middle"):
    """The text in two columns, with each label wrapped and at the `top`, `middle` or `bottom` of its cell."""
    found = []
    for line in text.splitlines():
        label, _, value = line.partition("\t")
        if not value:
            found += _cut(line, 30)
            continue
        columns = _cut(label, label_width), _cut(re.sub(r"([0-9A-Z][0-9A-Z,.]*)", r" \1 ", value).strip(), width)
        height, cells = max(map(len, columns)), {}
        for side, pieces in enumerate(columns):
            # Places are counted in half lines, since a centred label may fall between two lines of its value.
            top = (height - len(pieces)) * ("top", "middle", "bottom").index(place)
            for at, piece in enumerate(pieces):
                cells.setdefault(top + 2 * at, ["", ""])[side] = piece
        found += [f"  {left:{label_width + 5}}{right}".rstrip() for _, (left, right) in sorted(cells.items())]
    return "\n".join(found) + "\n"


STOCK = "2,000股標的證券"
BOTH = {
    "subject": "範例期貨（代號EXF）及選擇權（代號EXO）",
    "relisted": [("EXF", MONTHS, STOCK), ("EXO", THREE, STOCK)],
}
SUCCESSOR = "模範控股股份有限公司"
LETTERS = {
    # 2,000 × 1.23456789 is 2,469.13578, and 2,100 × 1.23456789 is 2,592.592569.
    "cash": letter(
        "分派現金股利，每股配發1.23456789元",
        rows("EXF", "EXF", 2000, paid=2469),
        rows("EX1", "EX1", 2100, paid=2592, before=2100, months="202406"),
        limits=False,
    ),
    # 2,000 × 1.06009105 is 2,120.1821.
    "stock": letter(
        "分派現金股利，每股配發1.5元，及股票股利，每仟股無償配發60.09105股",
        rows("EXF", "EX1", "2120.1821", paid=3000),
        rows("EXO", "EXA", "2120.1821", cash=3000, months=THREE),
        **BOTH,
    ),
    "rights": letter(
        "辦理現金增資，每仟股得認購50股，每股認購價格40元",
        rows("EXF", "EX1", 2000, rights=True),
        relisted=[("EXF", MONTHS, STOCK)],
    ),
    "reduction": letter(
        "辦理現金減資，每仟股換發900股，每股退還股款1元，並分派現金股利，每股配發0.2元",
        rows("EXF", "EX1", 1800, paid=2400),
        rows("EXO", "EXA", 1800, cash=2400, months=THREE),
        above="停止交易期間：113年4月25日至5月3日\n恢復交易日：113年5月6日",
        **BOTH,
    ),
    "split": letter(
        "辦理分割，每1受益權單位分割為4受益權單位",
        rows("EXF", "EX1", 40000, before=10000, unit="受益權單位"),
        rows("EYF", "EY1", 4000, before=1000, unit="受益權單位"),
        subject="範例50ETF期貨（代號EXF）及小型範例50ETF期貨（代號EYF）",
        company="範例50證券投資信託基金（證券代號：0099）",
        relisted=[("EXF", MONTHS, "10,000受益權單位"), ("EYF", MONTHS, "1,000受益權單位")],
    ),
    "par value": letter(
        "變更股票面額，每股面額由10元變更為2.5元", rows("EXF", "EX1", 8000), relisted=[("EXF", MONTHS, STOCK)]
    ),
    "merger": letter(
        f"與{SUCCESSOR}（公司股票代號：5678）合併，每股換發0.5股及現金3元",
        rows("EXF", "MO1", 1000, paid=6000, unit=f"股{SUCCESSOR}普通股股票"),
    ),
}
