"""A throwaway PostgreSQL cluster on loopback. It imports nothing of the tests, since a benchmark uses it too."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import psycopg

PASSWORD = "s3cret-of-the-tests"


def programs():
    """The folder that has initdb and pg_ctl, or None."""
    on_path = [Path(found).resolve()] if (found := shutil.which("initdb")) else []
    candidates = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True), *on_path]
    return next((initdb.parent for initdb in candidates if (initdb.parent / "postgres").exists()), None)


def pgbouncer():
    return shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Cluster:
    def __init__(self):
        self.folder, self._names = Path(tempfile.mkdtemp(prefix="lifecycle-pg-")), count()
        self._as = {"user": "nobody"} if os.geteuid() == 0 else {}  # PostgreSQL refuses to run as root
        (self.folder / "password").write_text(PASSWORD)
        for path in (self.folder, self.folder / "password") if self._as else ():
            shutil.chown(path, "nobody")
        self.port = free_port()
        self._run(
            "initdb", "-U", "owner", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N"
        )
        self.start()

    def _run(self, program, *arguments, check=True):
        command = [programs() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, cwd=self.folder, check=check, capture_output=True, **self._as)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "-o", options, "-l", "log", "-w", "start")

    def stop(self):
        """Stop the server as a power cut would: with no checkpoint, and no notice to its clients."""
        self._run("pg_ctl", "-m", "immediate", "-w", "stop", check=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def url(self, database):
        return f"postgresql://owner:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def new_database(self, options=""):
        name = f"store_{next(self._names)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as db:
            db.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    @contextmanager
    def pooled(self, url, mode="transaction"):
        """Yield a URL of the same database behind PgBouncer, which has one session for all its clients."""
        port = free_port()
        (self.folder / "users").write_text(f'"owner" "{PASSWORD}"')
        settings = f"""[databases]\n* = host=127.0.0.1 port={self.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1
listen_port = {port}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users\npool_mode = {mode}
default_pool_size = 1\nquery_wait_timeout = 20\n"""
        (self.folder / "pgbouncer.ini").write_text(settings)
        with subprocess.Popen([pgbouncer(), "-q", "pgbouncer.ini"], cwd=self.folder, **self._as) as pooler:
            try:
                while pooler.poll() is None and not _listens(port):
                    time.sleep(0.02)
                yield url.replace(f":{self.port}/", f":{port}/")
            finally:
                pooler.kill()


def _listens(port):
    with socket.socket() as probe:
        return not probe.connect_ex(("127.0.0.1", port))
