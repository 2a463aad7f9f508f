"""The three exchanges' tables of a true market, and the ways in which the real services are reported to fail."""

import json
from collections import defaultdict
from datetime import date, datetime, timedelta
from functools import partial

import tables
from announcements import OTHER_NEWS, feed
from sites import NO_DATA, quiet_market, zipped
from tables import roc
from true_market import CALENDAR, COMPANIES, SIZE, expiry, halted_from

from contract_lifecycle.domain.model.calendar import days_between

_OF_TWSE = ("TWT49U", "TWT49UDetail", "TWTAUU", "TWTAVUDetail", "TWTB8U")
_OF_TAIFEX_SITE = ("2_stockinfo.ods", "futDataDown", "optDataDown", "sSFFSP", "sSOFSP")
_PREVIEWS = ("TWT48U_ALL", "tpex_exright_prepost")
_OF_TAIFEX_API = (
    "SSFLists",
    "SSOLists",
    "ContractAdj",
    "SSFAdjustedInfo",
    "DailyMarketReportFut",
    "DailyMarketReportOpt",
    "FinalSettlementPriceSSF",
    "FinalSettlementPriceSSO",
    "PositionLimitEquity",
)


def period(query, first="startDate", last="endDate"):
    return [datetime.strptime(query[name].replace("/", ""), "%Y%m%d").date() for name in (first, last)]


class Tables:
    """What each endpoint rightly answers after the close of one day. Each method is named after its endpoint."""

    def __init__(self, market, today):
        self.market, self.today = market, today
        self.last_report = CALENDAR.before(today + timedelta(1))

    def _actions(self, start, end, exchange=None, reductions=None):
        found = (
            (day, action)
            for action in (*self.market.actions, *(self.market.others if exchange else ()))
            if (day := action.day_as_of(self.today)) and start <= day <= end
            if exchange in (None, action.exchange) and reductions in (None, bool(action.ratio))
        )
        return sorted(found, key=lambda row: (row[0], row[1].code))

    def _list(self, kind):
        rows = [(code, p) for code, (_, products) in COMPANIES.items() for p in products if p[2] == kind]
        types = {"TWSE": "上市普通股標的證券", "TPEx": "上櫃普通股標的證券"}
        return json.dumps(
            [
                {"Contract": p, "StockCode": code, "StockName": "範例", "Type": types[COMPANIES[code][0]]}
                for code, p in rows
            ]
        )

    def SSFLists(self, _):
        return self._list("F")

    def SSOLists(self, _):
        return self._list("O")

    def stockinfo(self, _):
        rows = (f"{ps[0][:2]} {code} {''.join(p[2] for p in ps)} {SIZE}" for code, (_, ps) in COMPANIES.items())
        return tables.underlyings(*rows, dated=f"{self.today.year}年{self.today.month}月{self.today.day}日")

    def ContractAdj(self, _):
        rows = [
            {
                "AdjustmentDate": f"{day:%Y%m%d}",
                "Contact": COMPANIES[a.code][1][0][:2],
                "StockId": a.code,
                "CashDividend(CapitalRepayment)NTD/share": str(a.cash),
                "StockDividend": str(a.stock),
                "CorporateAction": "減資" if a.ratio else f"除{_kind(a)}",
            }
            for day, a in self._actions(self.today - timedelta(90), self.today + timedelta(10))
        ]
        return json.dumps(rows)

    def SSFAdjustedInfo(self, _):
        months = defaultdict(list)
        for series in self.market.live(self.last_report):
            symbol, shares, cash, _ = series.days[self.last_report]
            if symbol != series.product:
                months[symbol, series.code, shares, cash].append(str(series.month))
        header = tables.adjusted_info("", "").partition("\n")[0]
        rows = (f"{self.last_report},{','.join(map(str, key))},0,{'、'.join(found)}" for key, found in months.items())
        return "\n".join([header, *rows]) if months else "[]"

    def _report(self, kind, days):
        rows = [
            f"{day:%Y/%m/%d},{symbol},{month},{'50,' if kind == 'O' else ''}30,5,一般"
            for day in days
            for symbol, month in sorted(
                (series.days[day][0], series.month)
                for series in self.market.live(day)
                if series.product[2] == kind and not self.market.is_halted(series.code, day)
            )
            or []
        ]
        # Another product keeps a day from having one symbol only, which would be taken for a filtered report.
        rows += (f"{day:%Y/%m/%d},TX{kind},{day:%Y}12,{'50,' if kind == 'O' else ''}30,5,一般" for day in days)
        return "\n".join([tables.report("", options=kind == "O"), *sorted(rows, key=lambda row: row[:10]), ""])

    def DailyMarketReportFut(self, _):
        return self._report("F", [self.last_report])

    def DailyMarketReportOpt(self, _):
        return self._report("O", [self.last_report])

    def _reports(self, kind, query):
        year = int(query.get("his_year", 0))
        start, end = (date(year, 1, 1), date(year, 12, 31)) if year else period(query, "queryStartDate", "queryEndDate")
        return self._report(
            kind, list(filter(CALENDAR.is_open, days_between(max(start, self.market.first), min(end, self.today))))
        )

    def futDataDown(self, query):
        return self._reports("F", query)

    def optDataDown(self, query):
        return self._reports("O", query)

    def _settlements(self, kind, query):
        month = int(query["queryYear"] + query["queryMonth"])
        day = expiry(month)
        ended = (s for s in self.market.live(day) if (s.month, s.product[2]) == (month, kind) and day <= self.today)
        return tables.settlements(
            *(
                f"{symbol} {s.code} {day:%Y/%m/%d} {month} 30 {int(30 * shares) + cash}"
                for s in ended
                for symbol, shares, cash, _ in [s.days[day]]
            )
        )

    def sSFFSP(self, query):
        return self._settlements("F", query)

    def sSOFSP(self, query):
        return self._settlements("O", query)

    def _final_prices(self, kind):
        """The API has the latest expiry, and only its standard symbols."""
        months = (int(f"{self.today - timedelta(days):%Y%m}") for days in (0, self.today.day))
        month = next(month for month in months if expiry(month) <= self.today)
        products = (p for _, products in COMPANIES.values() for p in products if p[2] == kind)
        return tables.final_prices(*(f"{p} {expiry(month):%Y%m%d} {month} 30" for p in products))

    def FinalSettlementPriceSSF(self, _):
        return self._final_prices("F")

    def FinalSettlementPriceSSO(self, _):
        return self._final_prices("O")

    def PositionLimitEquity(self, _):
        limit = 2000 if self.today.month % 2 else 4000
        rows = (f"{ps[0][:2]} {code} {''.join(p[2] for p in ps)} {limit}" for code, (_, ps) in COMPANIES.items())
        return tables.position_limits(*rows)

    def _coming(self, exchange):
        return self._actions(self.today + timedelta(1), date.max, exchange, reductions=False)

    def TWT48U_ALL(self, _):
        rows = (
            tables.twse(_kind(a), roc(day, ""), a.code, CashDividend=str(a.cash), StockDividendRatio=str(a.stock))[1:-1]
            for day, a in self._coming("TWSE")
        )
        return f"[{','.join(rows)}]"

    def tpex_exright_prepost(self, _):
        rows = (
            tables.tpex_preview(
                f"除{_kind(a)}",
                ExRrightsExDividendDate=roc(day, ""),
                SecuritiesCompanyCode=a.code,
                CashDividend=str(a.cash),
                StockDividendRatio=str(a.stock),
            )[1:-1]
            for day, a in self._coming("TPEx")
        )
        return f"[{','.join(rows)}]"

    def TWT49U(self, query):
        # Each close is chosen so that the reference price is 50.
        rows = [
            f"{roc(day)}|{a.code}|{close}|50|{close - 50}|{_kind(a)}|50"
            for day, a in self._actions(*period(query), "TWSE", reductions=False)
            for close in [50 * (1 + a.stock) + a.cash]
        ]
        return tables.results(*rows, title=_title(query)) if rows else NO_DATA

    def TWT49UDetail(self, query):
        found = (a for _, a in self._actions(*period(query, "T1", "T1")) if a.code == query["STK_NO"])
        return next((tables.detail(a.cash, a.stock * 1000, code=a.code) for a in found), '{"stat":"無相關資料"}')

    def TWTAUU(self, query):
        found = self._actions(*period(query), "TWSE", reductions=True)
        rows = [f"{roc(day)}|{a.code}|8|10|彌補虧損|{a.code},{halted_from(day):%Y%m%d}" for day, a in found]
        return tables.reductions(*rows, title=_title(query)) if rows else NO_DATA

    def TWTAVUDetail(self, query):
        halted = period(query, "FILE_DATE", "FILE_DATE")[0]
        return tables.reduction_detail(roc(halted), "800").replace("1234", query["STK_NO"])

    def TWTB8U(self, query):
        return tables.par_values(title=_title(query))

    def exDailyQ(self, query):
        found = self._actions(*period(query), "TPEx", reductions=False)
        rows = (f"{roc(day)} {a.code} 除{_kind(a)} {a.cash} {a.stock * 1000} 0" for day, a in found)
        return _of_tpex(query, "除權息日期 代號 權/息 現金股利 每仟股無償配股 按持股比例仟股認購", rows)

    def revivt(self, query):
        details = "<th>停止買賣日期:</th><td>{}</td><th>每壹仟股換發新股票:</th><td>{}</td>"
        rows = (
            f"{roc(day)} {a.code} 9 彌補虧損 {details.format(roc(halted_from(day)), a.ratio * 1000)}"
            for day, a in self._actions(*period(query), "TPEx", reductions=True)
        )
        return _of_tpex(query, "恢復買賣日期 股票代號 最後交易日之收盤價格 減資原因 詳細資料", rows)

    def pvChgRslt(self, query):
        return _of_tpex(query, "恢復買賣日期 證券代號 最後交易日之收盤價格 詳細資料", ())


def _kind(action):
    return ("權" if action.stock else "") + ("息" if action.cash else "")


def _title(query):
    return " 至 ".join(map(roc, period(query)))


def _of_tpex(query, columns, rows):
    return tables.titled("~".join(f"{day:%Y%m%d}" for day in period(query)), columns, *rows)


class Exchanges:
    """Serves a market's tables through a server of `sites`, failing as often as `trouble` says."""

    def __init__(self, server, market, random):
        self.market, self.random, self.trouble = market, random, 0
        self.today = self.frozen_on = None
        self.frozen, self.is_throttling, self.is_refusing = (), False, False
        self.faults = set()  # the kinds of fault that have happened
        endpoints = (*_OF_TAIFEX_API, *_OF_TAIFEX_SITE, *_PREVIEWS, *_OF_TWSE, "exDailyQ", "revivt", "pvChgRslt")
        self._endpoints = endpoints
        server.replies |= {name: partial(self._answer, name) for name in endpoints}
        server.replies |= {"RSS1": self._feed, "hisNews": quiet_market()["hisNews"]}

    def _feed(self, _):
        return feed((self.today, OTHER_NEWS), (self.today - timedelta(16), OTHER_NEWS))

    def start_day(self, today):
        """Move to the evening of a day, and draw the faults that last for a whole day or longer."""
        self.today = today
        if self.frozen and not (self.trouble and self.random.random() < 0.85):
            self.frozen = ()
        elif not self.frozen and self._happens("frozen", 0.25):
            self.frozen_on = today
            self.frozen = self.random.choice([self._endpoints, _OF_TAIFEX_API])
        self.is_throttling, self.is_refusing = self._happens("throttled for a day", 0.7), self._happens("302", 0.3)

    def _happens(self, fault, weight=1):
        if happens := self.random.random() < self.trouble * weight:
            self.faults.add(fault)
        return happens

    def _answer(self, name, handler):
        query = handler.query
        right = Tables(self.market, self.frozen_on if name in self.frozen else self.today)
        body = getattr(right, name.removeprefix("2_").removesuffix(".ods"))(query)
        if self._happens("500", 0.3):
            return handler.send("", 500)
        if name in _OF_TAIFEX_SITE and self.is_refusing:
            return handler.send("", 302, Location="/")
        if name in _OF_TWSE and (self.is_throttling or self._happens("throttled once")):
            return NO_DATA
        if name in _OF_TWSE and "_" not in query and self._happens("cached"):
            return self.random.choice(['{"stat":"查詢日期大於今日"}', right.TWT49U(_ANOTHER_PERIOD)])
        if name in (*_OF_TAIFEX_API, *_PREVIEWS) and self._happens("empty or HTML", 0.5):
            return self.random.choice(["[]", "<html><body>Welcome</body></html>"])
        if name == "sSFFSP" and self._happens("empty page"):
            return tables.settlements()
        return self._download(body, handler) if name.endswith("DataDown") else body

    def _download(self, report, handler):
        lines = report.splitlines(keepends=True)
        if "his_year" in handler.query:
            if self._happens("bad row", 4):
                at = self.random.randrange(1, len(lines))
                lines[at] = lines[at].replace(",20", ",x0", 1)
            return zipped("".join(lines))
        if len(lines) == 1 or not self._happens("cut", 3):
            return report
        handler.is_sent = True
        handler.send_response(200)
        handler.end_headers()
        handler.wfile.write("".join(lines[: self.random.randint(2, len(lines))]).encode("cp950"))
        return None


_ANOTHER_PERIOD = {"startDate": "20220701", "endDate": "20230801"}
