"""Made-up Chinese notices, in TAIFEX's labels and set phrases."""

from datetime import date
from decimal import Decimal

from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.files import read_files

LETTER = """\
臺灣期貨交易所股份有限公司 公告
發文日期：中華民國{issued}
發文字號：台期交字第00000000000號
主旨：本例之契約調整如附件，調整生效日前請詳閱契約代號及約定標的物。
附件
"""
RIGHTS = "優先參與現金增資相當價值計算方式\t以可認購股數100股，乘以113年6月3日收盤價與認購價之差額。"


def terms_of(path):
    """The terms of the one fact that a notice's file gives."""
    ((_, fact),) = read_files([Reading(str(path))], dict, lambda *_: None)[0].facts
    return fact.terms()


def roc(day):
    day = date.fromisoformat(str(day))
    return f"{day.year - 1911}年{day.month}月{day.day}日"


def months_of(months):
    said, year = [], None
    for month in months.split():
        said.append(f"{int(month[:4]) - 1911}年" * (month[:4] != year) + f"{int(month[4:])}月")
        year = month[:4]
    return "及".join(filter(None, ("、".join(said[:-1]), said[-1]))) + "到期契約"


def table(on, months, old, new, shares, cash=0, paid=0, rights=False, before=2000, unit="股標的證券"):
    shares, is_future = Decimal(shares), old[2] in "F123456789"
    held = f"{shares:,f}{unit}"
    if cash:
        held += f"及新臺幣{cash:,}元"
    if rights:
        held += "及其可獲優先參與現金增資之相當價值"
    size = shares if is_future else Decimal(10000 if "受益" in unit else 2000)
    multiplier = "契約乘數" if is_future else "履約價格乘數"
    same_size = not is_future or shares == before
    rows = [
        f"調整生效日\t{roc(on)}",
        f"調整契約月份\t{months_of(months)}",
        f"契約代號\t不調整（仍為{old}）" if old == new else f"契約代號\t{old}調整為{new}",
        f"約定標的物\t不調整（仍為{held}）" if old == new else f"約定標的物\t調整為{held}",
        *([RIGHTS] if rights else []),
        f"{multiplier}\t不調整（仍為{size:,f}）" if same_size else f"{multiplier}\t{new}契約乘數調整為{size:,f}",
    ]
    for side, label in (("買方", "買方權益數加項"), ("賣方", "賣方權益數減項")) if paid else ():
        rows.append(f"{label}\t每口{side}未沖銷部位調整{label}新臺幣{paid:,}元")
    return "\n".join(rows)


def notice(*tables, issued=None, relisted="", limits="調整契約與標準契約之部位合併計算。"):
    parts = ["一、契約調整", *tables]
    if relisted:
        parts += ["二、加掛標準契約", relisted]
    if limits:
        parts += ["三、部位限制", limits]
    return (LETTER.format(issued=roc(issued)) if issued else "") + "\n".join(parts) + "\n"


MONTHS = "202405 202406 202409 202412 202503"
# A dividend of 1.5 in cash and 0.05 in stock.
EXAMPLE = notice(
    "（一）期貨契約調整",
    table("2024-05-06", MONTHS, "EXF", "EX1", 2100, paid=3000),
    "（二）選擇權契約調整",
    table("2024-05-06", "202405 202406 202409", "EXO", "EXA", 2100, cash=3000),
    "註1：調整生效日後變更股利者，契約代號及約定標的物不再調整。",
    issued="2024-04-22",
    relisted="上市日\t113年5月6日\n契約代號\tEXF、EXO\n約定標的物\t2,000股標的證券",
    limits="持有部位\tEXF\tEX1\tEXO\tEXA\n每口折算股數\t2,000\t2,100\t2,000\t2,100",
)
# The figures are TAIFEX's, of Taiwan Life's merger into CTBC Financial.
HZF = notice(
    """\
調整生效日\t104年10月2日
調整契約月份\t104年10月、12月、105年3月及6月到期契約
契約代號\tHZF調整為CN2註
約定標的物\t調整為3,225.8股中國信託金融控股股份有限公司普通股股票
契約乘數\tCN2註契約乘數調整為3,225.8
註：如CN1於調整生效日前已無存續月份，HZF改調整為CN1。""",
    issued="2015-09-18",
    limits="持有部位\tCNF\tCN1\tCN2註\n每口折算股數\t2,000\t2,162\t3,225.8",
)
