"""Proxies on loopback. Each leads only to the one server that it is given, whatever address it is asked for."""

import select
import socket
import threading
from base64 import b64encode
from contextlib import contextmanager
from socketserver import StreamRequestHandler, ThreadingTCPServer


class _Proxy(StreamRequestHandler):
    rbufsize = 0

    def relay(self, first=b""):
        self.server.used += 1
        with socket.create_connection(self.server.target) as onward:
            onward.sendall(first)
            other = {onward: self.connection, self.connection: onward}
            while data := (ready := select.select(list(other), [], [])[0][0]).recv(65536):
                other[ready].sendall(data)


class Http(_Proxy):
    def handle(self):
        head = b"".join(iter(self.rfile.readline, b"\r\n"))
        if b64encode(b"amy:s3cret") not in head:
            self.wfile.write(b"HTTP/1.1 407 Proxy Authentication Required\r\nContent-Length: 0\r\n\r\n")
        elif head.startswith(b"CONNECT"):
            self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            self.relay()
        else:
            self.relay(head + b"\r\n")


class Socks(_Proxy):
    def handle(self):
        self.connection.recv(99)
        self.wfile.write(b"\5\0")
        self.connection.recv(999)
        self.wfile.write(b"\5\0\0\1" + bytes(6))
        self.relay()


class NotSocks(_Proxy):
    def handle(self):
        self.connection.recv(99)
        self.wfile.write(b"HTTP/1.1 400 Bad Request\r\n\r\n")


@contextmanager
def proxying(kind, target):
    with ThreadingTCPServer(("127.0.0.1", 0), kind) as server:
        server.target, server.used, server.daemon_threads = target.server_address, 0, True
        server.handle_error = lambda *_: None
        server.address = f"127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
