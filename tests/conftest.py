import itertools
import os
from pathlib import Path

import pytest
from cluster import Cluster, programs
from helpers import event_csv, missing
from hypothesis import HealthCheck, settings
from stores import PostgresStore, SQLiteStore

from contract_lifecycle import Ledger

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "20")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def cluster():
    if not programs():
        missing("PostgreSQL's initdb and pg_ctl are not installed")
    with Cluster() as started:
        yield started


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    for name in [name for name in os.environ if name.startswith("LIFECYCLE_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv(
        "LIFECYCLE_WORKERS", "1"
    )  # the tests keep every core busy, and a worker would lack their patches
    monkeypatch.setenv("LANGUAGE", "en")
    for exchange in ("TAIFEX", "TWSE", "TPEX"):
        monkeypatch.setenv(f"LIFECYCLE_{exchange}_URL", "no-address")  # no test may reach the exchanges
        monkeypatch.setenv(f"LIFECYCLE_{exchange}_WEB_URL", "no-address")


@pytest.fixture(params=["sqlite", "postgres"])
def store(request, own_folder, monkeypatch):
    """Run the test twice: with the default store in SQLite, and in PostgreSQL."""
    made = SQLiteStore() if request.param == "sqlite" else PostgresStore(request.getfixturevalue("cluster"))
    monkeypatch.setenv("LIFECYCLE_DB", made.location)
    return made


@pytest.fixture
def ledger():
    """A Ledger on the default store, which the test's commands use too."""
    with Ledger() as opened:
        yield opened


@pytest.fixture
def write():
    numbers = itertools.count(1)

    def to_file(content, name=None, encoding="utf-8"):
        path = Path(name or f"file-{next(numbers)}.csv")
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return to_file


@pytest.fixture
def load(ledger, write):
    return lambda text, **options: ledger.import_files([write(event_csv(text))], **options)[0]


@pytest.fixture
def take(ledger, write):
    """Import files in the exchanges' layouts, given as text."""
    return lambda *texts, **options: ledger.import_files([write(text) for text in texts], **options)
