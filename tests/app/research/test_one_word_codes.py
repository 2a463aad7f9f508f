import polars as pl
import pytest
from helpers import run

from contract_lifecycle import InputError

CODES = [
    ("2016-11-01", "EXFL6", "EXF-201612"),
    ("2026-11-02", "EXFL6", "EXF-202612"),
    ("2019-12-20", " exfc0 ", "EXF-202003"),
    ("2019-12-20", "EXF202006", "EXF-202006"),
    ("2019-12-20", "EXO00250O0", "EXO-202003"),  # a put, whose letters run from M
    ("2019-12-20", "TXFA0", "unknown symbol"),
    ("2019-12-20", "EXFE0", "not live"),
    (None, "EXFC0", "blank"),
    ("2019-12-20", None, "blank"),
]


@pytest.fixture(autouse=True)
def products(load):
    load("""
        2010-01-25 1234 in_list symbol=EXF shares=2000
        2010-01-25 1234 in_list symbol=EXO shares=2000""")


def matches(frame):
    return frame.select(pl.coalesce(pl.col("series_id").str.head(10), "unmatched")).to_series().to_list()


@pytest.mark.parametrize("form", ["polars", "categories", "pandas", "csv", "blank months"])
def test_each_codes_year_is_chosen_by_its_own_date(ledger, form):
    frame = pl.DataFrame([row[:2] for row in CODES], ["date", "symbol"], orient="row")
    if form == "polars":
        found = ledger.enrich(frame)
    elif form == "categories":
        found = ledger.enrich(frame.cast({"symbol": pl.Categorical}))
    elif form == "pandas":
        found = pl.from_pandas(ledger.enrich(frame.to_pandas()))
    else:
        (frame if form == "csv" else frame.with_columns(month=None)).write_csv("in.csv")
        ledger.enrich_file("in.csv", "out.csv")
        found = pl.read_csv("out.csv")
    assert matches(found) == [row[2] for row in CODES] and found["symbol"][0] == "EXFL6"


def test_codes_mix_with_symbols_and_a_month_must_agree_with_its_code(ledger):
    rows = [("EXF", "202003"), ("EXFC0", None), ("EXFC0", "2020/03"), ("EXFC0", "202006"), ("EXF", None)]
    frame = pl.DataFrame(rows, ["symbol", "month"], orient="row").with_columns(date=pl.lit("2019-12-20"))
    assert matches(ledger.enrich(frame)) == [*["EXF-202003"] * 3, "unknown symbol", "blank"]


def test_a_bare_symbol_with_no_column_of_months_is_refused(write):
    trades = write("date,symbol\n2019-12-20,EXFC0\n2019-12-20,EXF")
    result = run(f"enrich {trades} -o out.csv")
    assert result.exit_code == 2 and f"{trades}:1: there is no column `month`, which 'EXF' needs" in result.stderr


def test_a_day_with_no_trades_gives_no_rows(ledger):
    assert ledger.enrich(pl.DataFrame(schema={"date": pl.Date, "symbol": pl.String})).is_empty()


def test_continuous_reads_codes_too(ledger, write):
    prices = write("date,symbol,price\n2019-12-23,EXFA0,50\n2019-12-24,EXFA0,51.5")
    rows = ledger.continuous(prices, "EXF")
    assert [row.month for row in rows] == ["202001"] * 2 and rows[1].pnl == 3000  # 1.5 × 2,000 shares
    with pytest.raises(InputError, match="there is no column `month`"):
        ledger.continuous(write("date,symbol,price\n2019-12-23,EXF,50"), "EXF")
