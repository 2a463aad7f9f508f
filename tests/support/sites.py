"""The three exchanges, as one server on loopback. A table that a test does not give has no rows."""

import io
import threading
import zipfile
from contextlib import contextmanager
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import announcements
import tables

from contract_lifecycle.domain.model.calendar import calendar_with, days_between

NO_DATA = '{"stat":"很抱歉，沒有符合條件的資料!"}'
BANNED = "<html><body>FOR SECURITY REASONS, THIS PAGE CAN NOT BE ACCESSED.</body></html>"
_EMPTY = {
    "futDataDown": tables.report("") + "\r\n",
    "optDataDown": tables.report("", options=True) + "\r\n",
    "sSFFSP": tables.settlements(),
    "sSOFSP": "<html><body><p>查無資料</p></body></html>",
    "hisNews": announcements.index(),
    "tpex_spendi_history": "[]",
    "FinalSettlementPriceSSF": "[]",
    "FinalSettlementPriceSSO": "[]",
    "PositionLimitEquity": tables.position_limits("ZZ 9999 F -"),  # this table is never empty
}


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("year.csv"), text.encode("cp950"))
    return buffer.getvalue()


def period_asked(handler):
    """The first and last day of a request for a table of actions, daily reports or announcements."""
    if year := handler.query.get("his_year"):
        return date(int(year), 1, 1), date(int(year), 12, 31)
    names = ("startDate", "endDate") if "startDate" in handler.query else ("queryStartDate", "queryEndDate")
    return tuple(date.fromisoformat(handler.query[name].replace("/", "")) for name in names)


def quiet_market():
    """Replies with just enough rows of other companies and products to be believed, whatever the period."""

    def sparse(handler, step):
        start, end = period_asked(handler)
        return [tables.roc(day) for day in list(days_between(start, end))[::-step]]

    def of_tpex(columns, row, step):
        return lambda h: tables.titled(
            "~".join(map(str, period_asked(h))),
            columns,
            *(row.format(day, 7000 + n) for n, day in enumerate(sparse(h, step))),
        )

    def reports(handler, symbol, **kind):
        days = filter(calendar_with().is_open, days_between(*period_asked(handler)))
        rows = (
            tables.report(day, **kind, **{symbol: f"{day.year}12", "TX": "203012"}).partition("\n")[2] for day in days
        )
        return "\n".join([tables.report("", **kind), *rows])

    def settlements(handler):
        year, month = handler.query["queryYear"], handler.query["queryMonth"]
        return tables.settlements(f"ZZF 9999 {year}/{month}/01 {year}{month} - -")

    return {
        "TWT49U": lambda h: tables.results(*(f"{day}|{9000 + n}|50|49|1|息|49" for n, day in enumerate(sparse(h, 20)))),
        "TWTAUU": lambda h: tables.reductions(*(f"{day}|8000|9|10|彌補虧損|" for day in sparse(h, 200))),
        "exDailyQ": of_tpex("除權息日期 代號 權/息 現金股利 每仟股無償配股 按持股比例仟股認購", "{} {} 除息 1 0 0", 20),
        "revivt": of_tpex("恢復買賣日期 股票代號 最後交易日之收盤價格 減資原因", "{} {} 9 彌補虧損", 200),
        "futDataDown": lambda handler: reports(handler, "ZZF"),
        "optDataDown": lambda handler: reports(handler, "ZZO", options=True),
        "sSFFSP": settlements,
        "hisNews": lambda handler: announcements.index((period_asked(handler)[0], announcements.OTHER_NEWS)),
    }


class Exchange(BaseHTTPRequestHandler):
    """Answers with the test's reply for each table. A reply is text, or a function that is given this handler."""

    def do_GET(self):
        url, form = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        name, self.query = url.path.rpartition("/")[2], dict(parse_qsl(url.query or form))
        self.server.paths.append(url.path)
        self.server.asked.append((name, self.query | {"posted": True} if form else self.query))
        reply = self.server.replies.get(name, lambda _: None)
        self.is_sent = False
        body = reply(self) if callable(reply) else reply
        if not self.is_sent:
            self.send(_EMPTY.get(name, NO_DATA) if body is None else body)

    do_POST = do_GET

    def send(self, body, status=200, **headers):
        body, self.is_sent = body if isinstance(body, bytes) else body.encode(), True
        self.send_response(status)
        for name, value in (
            {"Content-Type": "application/octet-stream", "Content-Length": len(body)} | headers
        ).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    tls, connections = None, 0

    def get_request(self):
        connection, address = super().get_request()
        self.connections += 1
        return self.tls.wrap_socket(connection, server_side=True) if self.tls else connection, address

    def handle_error(self, *_):
        pass

    def names(self):
        return [name for name, _ in self.asked]

    def queries(self, table):
        return [query for name, query in self.asked if name == table]


@contextmanager
def serving(monkeypatch, *bases):
    """Point the product at a server on loopback. A base such as TWSE_WEB stands for LIFECYCLE_TWSE_WEB_URL."""
    with Server(("127.0.0.1", 0), Exchange) as server:
        server.replies, server.asked, server.paths = {}, [], []
        server.address = f"http://127.0.0.1:{server.server_port}/v1"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("no_proxy", "*")
        for base in bases:
            monkeypatch.setenv(f"LIFECYCLE_{base}_URL", server.address)
        yield server
        server.shutdown()
