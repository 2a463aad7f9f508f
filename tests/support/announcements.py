"""Made-up announcements in TAIFEX's layouts, and TPEx's table of news halts.

An announcement is a tuple of its ISO day, its title, and optionally its link.
"""

import json
from datetime import date, datetime
from email.utils import format_datetime
from html import escape

SITE = "https://www.taifex.com.tw"
ATTACHED = f"{SITE}/file/taifex/CHINESE/11/attach"
OTHER_NEWS = "公告調整本公司範例期貨(EXF)保證金適用比例，請查照。"


def in_words(day):
    """An ISO day as a title has it, such as 113年5月6日."""
    day = date.fromisoformat(str(day))
    return f"{day.year - 1911}年{day.month}月{day.day}日"


def _with_links(announcements):
    return [(str(day), title, link[0] if link else f"{ATTACHED}/letter.pdf") for day, title, *link in announcements]


def feed(*announcements):
    """The RSS feed, which has blank lines first, no XML declaration, and padded links."""
    items = (
        f"<item>\n<title>{escape(title)}</title>\n<link>\n\t\t{escape(link)}\t \n</link>\n"
        f"<pubDate>\n\t{format_datetime(datetime.fromisoformat(f'{day}T15:30+08:00'))}\n</pubDate>\n</item>\n"
        for day, title, link in _with_links(announcements)
    )
    channel = f"<title>臺灣期貨交易所最新消息-公告</title>\n{''.join(items)}"
    return f'\n\n\t<rss version="2.0">\n<channel>\n{channel}</channel>\n</rss>\n'


def index(*announcements):
    """The index page, hisNews."""
    rows = (
        f'<tr><td>{day.replace("-", "/")}</td><td><a href="{escape(link)}"> {escape(title)}</a></td></tr>\n'
        for day, title, link in _with_links(announcements)
    )
    return f"<html><body>\n<table>\n<tr><th>日期</th><th>標題</th></tr>\n{''.join(rows)}</table></body></html>\n"


def letter(day, subject, explanation="依本公司相關規定辦理。"):
    return (
        f"臺灣期貨交易所股份有限公司 函\n受文者：如行文單位\n發文日期：中華民國{in_words(day)}\n"
        f"發文字號：台期交字第1130000001號\n\n主旨：{subject}\n說明：\n 一、{explanation}\n正本：各期貨商\n"
    )


def tpex_halts(*rows):
    """TPEx's news halts from its API, from rows such as `1234 halt 1130506 080000` and `1234 resume 1130507 080000`."""
    blank = {f"{part}Of{change}Trading": "" for change in ("Suspended", "Resumed") for part in ("Date", "Time")}
    found = []
    for number, (code, change, day, time) in enumerate(map(str.split, rows), 1):
        of = {"halt": "OfSuspendedTrading", "resume": "OfResumedTrading"}[change]
        company = {"Date": day[:3], "Serial": str(number), "SecuritiesCompanyCode": code, "CompanyName": "範例"}
        found.append(company | blank | {f"Date{of}": day, f"Time{of}": time})
    return json.dumps(found, ensure_ascii=False)
