"""The three exchanges, as one server on loopback. A table that a test does not give has no rows."""

import io
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import tables

NO_DATA = '{"stat":"很抱歉，沒有符合條件的資料!"}'
BANNED = "<html><body>FOR SECURITY REASONS, THIS PAGE CAN NOT BE ACCESSED.</body></html>"
_EMPTY = {
    "futDataDown": tables.report("") + "\r\n",
    "optDataDown": tables.report("", options=True) + "\r\n",
    "sSFFSP": tables.settlements(),
    "sSOFSP": "<html><body><p>查無資料</p></body></html>",
}


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("year.csv"), text.encode("cp950"))
    return buffer.getvalue()


class Exchange(BaseHTTPRequestHandler):
    """Answers with the test's reply for each table. A reply is text, or a function that is given this handler."""

    def do_GET(self):
        url, form = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        name, self.query = url.path.rpartition("/")[2], dict(parse_qsl(url.query or form))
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
        server.replies, server.asked = {}, []
        server.address = f"http://127.0.0.1:{server.server_port}/v1"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("no_proxy", "*")
        for base in bases:
            monkeypatch.setenv(f"LIFECYCLE_{base}_URL", server.address)
        yield server
        server.shutdown()
