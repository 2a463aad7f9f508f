"""Backtest positions in zipline on the output of `lifecycle continuous`, and check its profit against the `pnl` column.

Usage: python run_zipline.py SERIES.csv POSITIONS.csv

It needs zipline-reloaded 3.2.1, and not contract-lifecycle. It exits with status 1 if a profit differs.
"""

import csv
import sys
import warnings
from collections import defaultdict
from datetime import time
from decimal import Decimal
from zoneinfo import ZoneInfo

import pandas as pd
from exchange_calendars import ExchangeCalendar
from sqlalchemy import create_engine
from zipline import TradingAlgorithm, api
from zipline.assets import AssetDBWriter, AssetFinder
from zipline.data.data_portal import DataPortal
from zipline.data.in_memory_daily_bars import InMemoryDailyBarReader
from zipline.finance import commission, slippage
from zipline.finance.trading import SimulationParameters

CAPITAL = 10_000_000


def read(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def our_profit(series, positions):
    """Add up each day's `pnl` times the contracts that were held at the close before, in exact decimals."""
    profit = Decimal(0)
    for row in series:
        earlier = [p for p in positions if p["product"] == row["product"] and p["date"] < row["date"]]
        if earlier and (contracts := int(max(earlier, key=lambda p: p["date"])["contracts"])):
            profit += contracts * Decimal(row["pnl"])
    return profit


def taifex_calendar(days):
    """Return a calendar whose sessions are the days of TAIFEX's reports, with one more so that the last can close."""
    sessions = days.append(days[-1:] + pd.Timedelta(days=1))

    class Taifex(ExchangeCalendar):
        name = "TAIFEX"
        tz = ZoneInfo("Asia/Taipei")
        open_times = ((None, time(8, 45)),)
        close_times = ((None, time(13, 45)),)
        weekmask = "1111111"  # The exchange has traded on some Saturdays.
        adhoc_holidays = tuple(pd.date_range(sessions[0], sessions[-1]).difference(sessions))

    return Taifex(sessions[0], sessions[-1], side="right")  # zipline takes the closing minute to be in the session.


class Bars(InMemoryDailyBarReader):
    """Daily bars in floats. A zipline bundle would keep only three decimals, and `money_price` has more."""

    def get_value(self, sid, dt, field):  # zipline's own method fails on a misspelt attribute.
        return self._frames[field].loc[dt, int(sid)]

    @property
    def last_available_dt(self):  # zipline's own fails too.
        return self.sessions[-1]


def zipline_profit(series, positions, column):
    """Run the positions through zipline, with `column` as each future's price, and return the portfolio's gain."""
    rows = pd.DataFrame(series).assign(date=lambda frame: pd.to_datetime(frame["date"]))
    prices = rows.pivot(index="date", columns="product", values=column).astype(float)  # A halted day has no price.
    products, days = list(prices.columns), prices.index
    calendar = taifex_calendar(days)

    # Each product is one future that does not expire, since its series has already been rolled.
    futures = pd.DataFrame({"symbol": products, "root_symbol": products, "exchange": "TAIFEX"})
    futures["multiplier"] = rows.groupby("product")["standard_size"].last()[products].astype(float).to_numpy()
    futures["start_date"], futures["end_date"] = days[0], calendar.last_session
    engine = create_engine("sqlite://")
    exchanges = pd.DataFrame({"exchange": ["TAIFEX"], "country_code": ["TW"]})
    AssetDBWriter(engine).write(futures=futures, exchanges=exchanges)
    finder = AssetFinder(engine)

    # The report's open, high and low are not on the scale of a continuous price, so each bar is of one price.
    prices = prices.set_axis(futures.index, axis="columns")
    volumes = rows.pivot(index="date", columns="product", values="volume").astype(float).fillna(0)
    frames = dict.fromkeys(("open", "high", "low", "close"), prices)
    frames["volume"] = volumes.set_axis(futures.index, axis="columns")
    bars = Bars(frames, calendar, pd.Series("TWD", futures.index))

    targets = defaultdict(list)
    for position in positions:
        targets[pd.Timestamp(position["date"])].append((position["product"], int(position["contracts"])))

    def initialize(context):
        api.set_commission(us_futures=commission.NoCommission())
        api.set_slippage(us_futures=slippage.NoSlippage())

    def handle_data(context, data):
        # zipline fills an order at the next session's close, so each is placed one session early.
        today = calendar.minute_to_session(api.get_datetime())
        for product, contracts in targets[calendar.next_session(today)]:
            api.order_target(api.future_symbol(product), contracts)

    result = TradingAlgorithm(
        SimulationParameters(days[0], days[-1], calendar, capital_base=CAPITAL),
        DataPortal(finder, calendar, days[0], future_daily_reader=bars),
        trading_calendar=calendar,
        benchmark_returns=pd.Series(0.0, days),
        initialize=initialize,
        handle_data=handle_data,
    ).run()
    return result["portfolio_value"].iloc[-1] - CAPITAL


def main(series_file, positions_file):
    positions = read(positions_file)
    products = sorted({position["product"] for position in positions})
    series = [row for row in read(series_file) if row["product"] in products]
    if absent := set(products) - {row["product"] for row in series}:
        sys.exit(f"{series_file} has no rows of {', '.join(sorted(absent))}")
    if lacking := next((row for row in series if not row["money_price"]), None):
        sys.exit(f"{lacking['product']} has no money_price on {lacking['date']}: {lacking['reason']}")
    portfolios = {product: [p for p in positions if p["product"] == product] for product in products}
    print(f"{'':8}{'ours':>12}{'zipline':>12}{'zipline on adjusted_price':>28}")
    differing = []
    for name, held in (portfolios | {"total": positions}).items():
        ours = our_profit(series, held)
        theirs, wrong = (zipline_profit(series, held, column) for column in ("money_price", "adjusted_price"))
        print(f"{name:8}{ours:12,.0f}{theirs:12,.0f}{wrong:28,.0f}")
        if not abs(Decimal(theirs) - ours) < Decimal("0.01"):
            differing.append(name)
    if differing:
        sys.exit(f"zipline's profit differs from ours: {', '.join(differing)}")
    print("zipline's profit equals ours.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", FutureWarning)  # zipline's own use of pandas gives these.
    main(*sys.argv[1:])
