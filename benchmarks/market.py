"""A seeded synthetic market from 2010 to 2026, with about two actions a year on each underlying."""

import csv
import random
from datetime import date, timedelta

COLUMNS = "date underlying event symbol name shares cash stock ratio rights subscription_price payment_date price"


def events(underlyings, closes=0):
    """The market's event rows, with `closes` closing prices for each underlying. A smaller market starts a larger."""
    for number in range(underlyings):
        chance = random.Random(number)
        code, prefix = str(1101 + number), chr(65 + number // 26) + chr(65 + number % 26)
        rows = [{"event": "list", "symbol": f"{prefix}F", "shares": 2000, "name": f"範例{number}"}]
        if number % 7 == 0:
            rows.append({"event": "list", "symbol": f"{prefix}O", "shares": 2000})
        rows = [row | {"date": date(2010, 1, 25)} for row in rows]
        for year in range(2010, 2027):
            for month in (2, 8):
                rows += action(chance, date(year, month, 15) + timedelta(chance.randrange(120)))
        for count in range(closes):
            when = date(2010, 1, 25) + timedelta(count * 6000 // closes)
            rows.append({"date": when, "event": "closing_price", "price": f"{chance.randrange(1000, 9000)}e-2"})
        yield from (row | {"underlying": code} for row in rows)


def action(chance, when):
    roll, cash = chance.random(), f"{chance.randrange(10, 600)}e-2"
    if roll < 0.85:
        return [{"date": when, "event": "dividend", "cash": cash}]
    if roll < 0.94:
        return [{"date": when, "event": "dividend", "cash": cash, "stock": f"{chance.randrange(5, 200)}e-3"}]
    if roll < 0.98:
        terms = {"rights": f"{chance.randrange(10, 150)}e-3", "subscription_price": 30}
        return [{"date": when, "event": "rights_issue", "payment_date": when + timedelta(30), **terms}]
    reduction = {"date": when, "event": "capital_reduction", "ratio": f"{chance.randrange(50, 95)}e-2", "cash": 1}
    return [{"date": when - timedelta(10), "event": "halt"}, reduction]


def only_between(rows, first, last):
    """Keep the rows between two days, and move each product's listing to the first of them."""
    for row in rows:
        if row["event"] == "list":
            yield row | {"date": first}
        elif first + timedelta(10) * (row["event"] == "capital_reduction") < row["date"] <= last + timedelta(10):
            yield row


def write(path, underlyings, closes=0, between=None):
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS.split())
        writer.writeheader()
        rows = events(underlyings, closes)
        writer.writerows(only_between(rows, *between) if between else rows)
    return path
