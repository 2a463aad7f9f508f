"""A follower that knows no rule. It reads only the JSON of `stream` or `feed`, and imports nothing of the product."""

from collections import defaultdict

FIELDS = "series_id underlying symbol month kind shares cash rights also multiplier last_trading_day status".split()  # noqa: SIM905


class Follower:
    def __init__(self, events):
        self._events = sorted(events, key=lambda event: (event["date"], event["order"]))
        self._entries, self._last_days = defaultdict(list), {}
        for event in self._events:
            for entry in event["series"]:
                self._entries[entry["series_id"]].append((event["date"], event["type"], entry))
                if event["type"] in ("expired", "delisted"):
                    self._last_days[entry["series_id"]] = event["date"]

    def live(self, on):
        """The latest entry of each series that has not ended."""
        for id, entries in self._entries.items():
            if entries[0][0] <= on <= self._last_days.get(id, on):
                _, type, entry = [found for found in entries if found[0] <= on][-1]
                if type != "gone":
                    yield entry

    def contracts(self, on):
        return {entry["series_id"]: {field: entry[field] for field in FIELDS} for entry in self.live(on)}

    def tradability(self, on):
        return sorted((e["underlying"], e["symbol"], e["month"], e["status"], e["new_listings"]) for e in self.live(on))

    def adjusted(self):
        return [(event, entry) for event in self._events if event["type"] == "adjusted" for entry in event["series"]]

    def renames(self):
        """Each series' symbol on the eve and at the end of the day, where they differ and it is still live."""
        moves = {}
        for event, entry in self.adjusted():
            key = event["date"], entry["series_id"]
            moves[key] = (moves[key][0] if key in moves else entry["from_symbol"], entry["symbol"], entry["month"])
        gone = {(day, id) for id, entries in self._entries.items() for day, type, _ in entries if type == "gone"}
        return sorted((key[0], *move) for key, move in moves.items() if move[0] != move[1] and key not in gone)


def in_force(entries):
    """The ids of the feed's entries that are not withdrawn, in the order in which `stream` lists its events."""
    held = {}
    for entry in entries:
        if entry["type"] == "withdrawn":
            del held[entry["withdraws"]]
        else:
            held[entry["position"]] = entry
    return [entry["id"] for entry in sorted(held.values(), key=lambda e: (e["date"], e["order"], e["underlying"]))]
