"""Checks an evidence pack of contract-lifecycle. It needs Python 3.9 or later and nothing else, and writes nothing.

    python check.py [PACK.zip or FOLDER] [--all]

The default is the folder that holds this file, and --all lists every item of each note. The exit status is 0 if the
pack passes, 1 if it fails, and 2 if it is no pack. `Check.run` has the order of the checks, and `by_the_rules` has the
arithmetic. An amount of None is unknown, and so is whatever depends on it. A *record* is a fact with its id and source.
"""

from __future__ import annotations

import json
import re
import sys
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import date
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal, localcontext
from functools import partial, reduce
from hashlib import sha256
from io import BytesIO
from itertools import zip_longest
from pathlib import Path
from typing import IO, Any, Optional
from xml.etree.ElementTree import iterparse

FORMAT = "contract-lifecycle evidence pack 1"
MANIFEST, PAPER, WORKBOOK = "manifest.json", "working-paper.html", "adjustments.xlsx"
README, CHECK, FACTS, EXCERPTS = "README.txt", "check.py", "facts.jsonl", "excerpts.jsonl"
ADJUSTMENTS, SIGN_OFFS, RESTATEMENTS = "adjustments.jsonl", "sign-offs.jsonl", "restatements.jsonl"
MOST_FILES, MOST_GROWTH, MOST_BYTES_AT_ONCE = 200_000, 200, 64 * 2**20  # The limits against zip bombs.
LITTER = re.compile(r"\.DS_Store|Thumbs\.db|~\$.*|.*\.pyc")  # What a desktop leaves in an unzipped folder.

ACTIONS = ("dividend", "rights_issue", "capital_reduction", "split", "merger", "share_swap", "notice", "chinese_notice")
SHARED_STREAMS = ("market", "coverage", "sheets")  # These parts of the log belong to no one underlying.
DAILY_ROWS = ("reported", "traded", "in_list", "whole_list")
TABLES = ("complete", "coming_actions", "daily_report", "tick_file", "underlying_list")  # These list many companies.
INPUTS = ("cash_per_share", "ratio", "rights_per_share", "subscription_price", "also_ratio")
RESULTS = ("shares", "cash", "equity_adjustment", "rights", "also_shares")
FIGURES = ("shares_before", "cash_before", *INPUTS, *RESULTS, "amount", "added_shares", "position")
CASH_PAID_OUT = "2011-05-03"  # Until this day, futures kept cash in the deliverable as options do.
EXACT, ZERO, ONE = Context(prec=200), Decimal(0), Decimal(1)
Json = dict[str, Any]
Amount = Optional[Decimal]
Cells = dict[str, tuple[Any, str]]  # By a cell's place, such as B2: its value and its formula.
Files = dict[str, Callable[[], IO[Any]]]  # By a file's name, what opens it.


class Message:
    """A sentence, kept apart from its figures so that `lifecycle verify` can translate it."""

    def __init__(self, template: str, /, **figures: str | int) -> None:
        self.template, self.figures = template, figures

    def __str__(self) -> str:
        return self.template.format(**self.figures)


# ---- The arithmetic, and what the facts say


def amount(text: str | None) -> Amount:
    return None if text is None else Decimal(text)


def plus(a: Amount, b: Amount) -> Amount:
    return None if a is None or b is None else EXACT.add(a, b)


def times(a: Amount, b: Amount) -> Amount:
    return ZERO if ZERO in (a, b) else None if a is None or b is None else EXACT.multiply(a, b)


def rounded(value: Amount, step: str = "0.0001", how: str = ROUND_HALF_UP) -> Amount:
    return None if value is None else value.quantize(Decimal(step), how, EXACT)


def by_the_rules(row: Json) -> dict[str, tuple[Amount, str]]:
    """Return each result of an adjustment, with the workbook's formula for it. All are figured on the old shares."""
    shares, held, ratio = amount(row["shares_before"]), amount(row["cash_before"]), amount(row["ratio"])
    paid = rounded(times(shares, amount(row["cash_per_share"])), "1", ROUND_FLOOR)
    pay = "INT(ROUND({shares_before}*{cash_per_share},8))"  # ROUND only drops a spreadsheet's binary error.
    cash, equity = (held, "{cash_before}"), (paid, pay)
    if not re.fullmatch("..[F1-9]", row["from_symbol"]) or row["date"] < CASH_PAID_OUT:  # An option, or an old future.
        cash, equity = (plus(held, paid), "{cash_before}+" + pay), (ZERO, "0")
    elif row["date"] == CASH_PAID_OUT:
        cash, equity = (ZERO, "0"), (plus(held, paid), "{cash_before}+" + pay)
    scaled = {
        result: (rounded(times(shares, amount(row[by]))), "ROUND({shares_before}*{" + by + "},4)")
        for result, by in (("shares", "ratio"), ("rights", "rights_per_share"), ("also_shares", "also_ratio"))
    }
    unchanged = {"shares": (shares, "{shares_before}")} if ratio == 1 else {}
    return {**scaled, **unchanged, "cash": cash, "equity_adjustment": equity}


def best(facts: list[Json], term: str, absent: Amount = None) -> Amount:
    """Return a term by the best source: TAIFEX, then a stock exchange, then a user. If those differ, it is unknown."""

    def places(value: Decimal) -> int:
        return len(f"{value:f}".partition(".")[2])

    def finest(value: Decimal, others: set[Decimal]) -> Decimal:
        """Return the same figure from a source that gives more decimals, since that is no disagreement."""
        fewest = {"cash": 6, "total_cash": 6, "stock": 8, "ratio": 8, "rights": 8}.get(term, 99)
        finer = {
            o for o in others if places(o) > places(value) and abs(o - value) * 10 ** max(places(value), fewest) < 1
        }
        found = {finest(other, finer) for other in finer}
        return found.pop() if len(found) == 1 else value

    ranks: dict[int, set[Decimal]] = defaultdict(set)
    for fact in (fact for fact in facts if term in fact):
        is_an_exchanges = fact.get("publisher") or fact.get("unattributed")
        ranks[0 if fact.get("publisher") == "TAIFEX" else 1 if is_an_exchanges else 2].add(Decimal(fact[term]))
    if not ranks:
        return None if any(term in fact.get("pending", ()) for fact in facts) else absent
    values = {finest(value, set().union(*ranks.values())) for value in ranks[min(ranks)]}
    return values.pop() if len(values) == 1 else None


def inputs_stated(facts: list[Json]) -> dict[str, Amount]:
    """Return the amounts per old share of one day's actions, as the facts other than notices give them."""
    dividends, issues, reductions, splits, mergers = (
        [fact for fact in facts if fact["event"] in events] for events in (*((e,) for e in ACTIONS[:4]), ACTIONS[4:6])
    )
    cash, ratio = best(dividends, "cash", ZERO), plus(ONE, best(dividends, "stock", ZERO))
    for found in filter(None, (reductions, splits, mergers)):
        cash, ratio = plus(cash, best(found, "cash", ZERO)), times(ratio, best(found, "ratio"))
    total = best(reductions, "total_cash", ZERO)  # TAIFEX gives only the sum of a refund and a dividend.
    return {
        "cash_per_share": cash if total == 0 else total,
        "ratio": ratio,
        "rights_per_share": best(issues, "rights", None if issues else ZERO),
        "subscription_price": best(issues, "subscription_price", None if issues else ZERO),
        "also_ratio": best(mergers, "also_ratio", ZERO),
    }


def inputs_implied(notice: Json, sizes: set[Amount]) -> Iterator[tuple[str, Amount]]:
    """Yield the amounts per old share that a notice's letter states, or that its standard contracts imply."""
    letter = notice.get("actions", ())
    yield "ratio", reduce(times, (amount(action.get("ratio", "1")) for action in letter), amount("1"))
    yield "cash_per_share", reduce(plus, (amount(action.get("cash", "0")) for action in letter), amount("0"))
    for rename in (rename for rename in notice["renames"] if rename["from_symbol"][2] in "FO"):
        for size in filter(None, {amount(rename["shares_before"])} if "shares_before" in rename else sizes):
            yield "ratio", Decimal(rename["shares"]) / size
            yield "cash_per_share", (amount(rename.get("equity_adjustment")) or Decimal(rename["cash"])) / size
            yield from (("rights_per_share", Decimal(part["quantity"]) / size) for part in rename.get("rights", ()))


def terms_stated(fact: Json, symbol: str) -> Iterator[tuple[str, Amount]]:
    """Yield the shares and cash that a fact gives a symbol. A prefix's standard futures and options have one size."""

    def fits(other: str) -> bool:
        return other == symbol or (other[:2] == symbol[:2] and {other[2:], symbol[2]} == {"F", "O"})

    for part in (part for part in (fact, *fact.get("relisted", ())) if fits(part.get("symbol", ""))):
        yield from ((term, amount(part[term])) for term in ("shares", "cash") if term in part)
        if "value" in part and symbol[2] in "FO":  # A final settlement's value is its price times the size.
            yield "shares", EXACT.divide(Decimal(part["value"]), Decimal(part["price"]))
    for rename in (rename for rename in fact.get("renames", ()) if fits(rename["from_symbol"])):
        yield from (("shares", amount(rename.get("shares_before"))), ("cash", amount(rename["cash"])))


def results_printed(row: Json, month: str, notices: list[Json]) -> dict[str, set[Amount]]:
    """Return what the governing notice prints for a month. The Chinese one governs, and then the latest."""
    renames = [
        ((notice["event"] == "chinese_notice", notice.get("announced", "")), rename)
        for notice in notices
        for rename in notice["renames"]
        if rename["from_symbol"] == row["from_symbol"] and month in rename["months"]
    ]
    quantities = {
        amount(p["quantity"]) for _, rename in renames for p in rename.get("rights", ()) if month in p["months"]
    }
    found: dict[str, set[Amount]] = defaultdict(set)
    for rename in (rename for rank, rename in renames if rank == max(rank for rank, _ in renames)):
        for term in rename.keys() & {"shares", "cash", "equity_adjustment"}:
            found[term].add(amount(rename[term]))
        old, offered = amount(rename.get("shares_before", row["shares_before"])), amount(row["rights_per_share"])
        has_rights = offered != 0 and ("rights" in rename or "unstated_rights" in rename)
        found["rights"] |= (quantities or {rounded(times(old, offered))}) if has_rights else {ZERO}
    return found


# ---- The log


def canonical(value: Any) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def is_within(record: Json, start: str, end: str) -> bool:
    terms = record["terms"]
    return bool(terms["date"] <= end and terms.get("until", terms["date"]) >= start)


def out_of_force(amendments: list[Json]) -> set[str]:
    """Return the ids that are retracted, or replaced by a correction. A retraction can itself be retracted."""
    amendments, retracted = sorted(amendments, key=lambda record: record["position"]), set[str]()
    for record in reversed(amendments):
        if record["event"] == "retraction" and record["id"] not in retracted:
            retracted.add(record["supersedes"])
    first, latest = dict[str, Any](), dict[str, str]()  # By correction, its original; by original, what replaces it.
    for record in (record for record in amendments if record["event"] != "retraction"):
        first[record["id"]] = first.get(record["supersedes"], record["supersedes"])
        if record["id"] not in retracted:
            latest[first[record["id"]]] = record["id"]
    return (retracted | first.keys() | latest.keys()) - set(latest.values())


# ---- The workbook


def sign_off_row(record: Json) -> Json:
    terms = record["terms"]
    return {
        "underlying": terms["underlying"],
        "start": terms["date"],
        "through": terms["until"],
        **{name: record[name] for name in ("recorded_by", "recorded_at", "reason", "id")},
        "exceptions": "; ".join(f"{e['kind']} {e['date']} to {e['until']}" for e in terms.get("exceptions", ())),
        "position": str(terms["log_position"]),
        "digest": terms["log_digest"],
        "facts_digest": terms["facts_digest"],
    }


def last_sheets(manifest: Json) -> list[list[Json]]:
    """Return the rows that say which pack a workbook is of, and which files it was made with."""
    about = {name: manifest[name] or "" for name in ("underlying", "start", "end", "made_by", "made_at")}
    about |= {"position": str(manifest["log_position"]), "digest": manifest["log_digest"]}
    names = (README, CHECK, PAPER, FACTS, EXCERPTS)
    return [[about], [{"file": name, "sha256": manifest["files"][name]} for name in names]]


def cells(row: Json, line: int) -> Iterator[tuple[str, Any, str]]:
    """Yield a row as the workbook has it: each cell's column name, value and formula. A formula follows each result."""
    results = by_the_rules(row) if "shares_before" in row else {}
    names = [name for column in row for name in [column] * (2 if column in results else 1)]
    for name, value in row.items():
        is_a_day = name in ("date", "start", "end", "through")
        yield name, amount(value) if name in FIGURES else date.fromisoformat(value) if is_a_day else value, ""
        if name in results:
            result, formula = results[name]
            places = {used: f"{chr(65 + names.index(used))}{line}" for used in re.findall(r"{(\w+)}", formula)}
            is_known = None not in map(row.get, places)
            yield name + "_formula", result if is_known else "", formula.format(**places) if is_known else ""


def rows_of_sheet(sheet: IO[bytes]) -> Iterator[Cells]:
    """Yield each row under a worksheet's header, as the value and the formula of each cell that is not empty."""
    for _, row in iterparse(sheet):
        if row.tag.endswith("}row") and row.get("r") != "1":
            found: Cells = {}
            for cell in filter(len, row):
                text = "".join(part.text or "" for part in cell.iterfind(".//{*}t"))
                text = re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
                value = text if cell.get("t") else Decimal(cell.findtext("{*}v", ""))
                found[cell.get("r", "")] = value, cell.findtext("{*}f", "")
            yield found
            row.clear()


def is_shown(row: Json, line: int, found: Cells) -> bool:
    for index, (name, value, formula) in enumerate(cells(row, line)):
        shown, its_formula = found.pop(f"{'A' * (index // 26)}{chr(65 + index % 26)}{line}", ("", ""))
        if value is None or name == "basis":  # These are single words, in the reader's language.
            is_same = isinstance(shown, str) and shown.isalpha()
        elif isinstance(value, date):
            is_same = shown == (value - date(1899, 12, 30)).days
        else:  # An amount with more digits than a spreadsheet holds is shown as text.
            is_same = shown == value or (isinstance(value, Decimal) and shown == f"{value:f}")
        if not is_same or its_formula != formula:
            return False
    return not found


# ---- The checks


class NoPackError(Exception):
    """The file or folder is no evidence pack, or is over a limit. The argument is a `Message`."""


def members(file: IO[bytes]) -> Files:
    """Return a zip's files, unless it could be a zip bomb. None is unpacked to disk, so no name can do harm."""
    most = MOST_BYTES_AT_ONCE + MOST_GROWTH * file.seek(0, 2)
    archive = zipfile.ZipFile(file)
    found = [member for member in archive.infolist() if member.file_size or not member.is_dir()]
    if len(found) > MOST_FILES or sum(member.file_size for member in found) > most:
        raise NoPackError(Message("it is over the limit on a pack's files, or on their size once unpacked"))
    if len({m.filename for m in found}) < len(found) or {m.compress_type for m in found} - {0, zipfile.ZIP_DEFLATED}:
        raise NoPackError(Message("it has two files of one name, or a kind of compression that packs do not use"))
    return {member.filename: partial(archive.open, member) for member in found}


class Check:
    """One check of a pack. `faults` fail it, and `notes` list, under each heading, what could not be checked."""

    def __init__(self) -> None:
        self.faults: list[tuple[str, Message]] = []
        self.notes: dict[str, dict[str, None]] = defaultdict(dict)
        self.facts: dict[str, Json] = {}  # By id, the facts in force that the later checks need.
        self.sign_offs: list[Json] = []  # The retracted ones too.
        self.place = self.step = ""  # The file and line that are being checked, and the adjustment there.

    def run(self, pack: Path) -> Check:
        with ExitStack() as stack, localcontext(EXACT):
            self.open(pack, stack)
            for check in (self.hashes, self.chain, self.signed_digests, self.sources, self.arithmetic, self.workbook):
                try:
                    self.place = MANIFEST
                    if not self.faults:  # Each check relies on those before it.
                        check()
                except Exception as error:  # Whatever an edit has broken, the file is named and the pack fails.
                    self.fail(Message("it cannot be read: {error}", error=repr(error)[:200]))
        return self

    def open(self, pack: Path, stack: ExitStack) -> None:
        try:
            if pack.is_dir():
                found = (path for path in pack.rglob("*") if path.is_file() and not LITTER.fullmatch(path.name))
                self.files: Files = {path.relative_to(pack).as_posix(): partial(path.open, "rb") for path in found}
            else:
                self.files = members(stack.enter_context(pack.open("rb")))
            text = self.start_of(MANIFEST)
            self.manifest, self.manifest_sha256 = json.loads(text), sha256(text).hexdigest()
            if self.manifest["format"] != FORMAT:
                raise NoPackError(Message("its manifest is of another format; a newer version may read it"))
        except NoPackError:
            raise
        except Exception:  # zipfile and json have many errors for a damaged file.
            raise NoPackError(Message("it is not a zip file or a folder with a readable manifest.json")) from None

    def fail(self, message: Message, place: str = "") -> None:
        self.faults.append((place or self.place, message))

    def note(self, heading: Message, item: str | Json = "") -> None:
        """List a text or a fact under the heading. The default is the adjustment that is being checked."""
        text = item if isinstance(item, str) else f"{item['id']} {item['event']} {item['terms']['date']}"
        self.notes[heading.template][text or self.step] = None

    def start_of(self, name: str) -> bytes:
        with self.files[name]() as file:
            return bytes(file.read(MOST_BYTES_AT_ONCE))

    def lines(self, name: str) -> Iterator[tuple[bytes, Json]]:
        self.place = name
        with self.files[name]() as file:
            for number, line in enumerate(iter(partial(file.readline, MOST_BYTES_AT_ONCE), b""), 1):
                self.place = f"{name}:{number}"
                yield line, json.loads(line)
        self.place = name

    def hashes(self) -> None:
        """Check that the pack has the manifest's files and no others, each with its SHA-256."""
        listed = self.manifest["files"]
        for name in sorted({*listed, *self.files} - {MANIFEST}):
            self.place, digest = name, sha256()
            if name not in self.files or name not in listed:
                self.fail(Message("it is missing") if name in listed else Message("manifest.json does not list it"))
                continue
            with self.files[name]() as file:
                while chunk := file.read(2**20):
                    digest.update(chunk)
            if digest.hexdigest() != listed[name]:
                self.fail(Message("it does not have the SHA-256 that manifest.json gives"))

    def chain(self) -> None:
        """Check each fact's digest, which is the SHA-256 of the digest before it in the log and of its own text."""
        about, last = self.manifest, 0
        digests = {int(position): digest for position, digest in about["other_digests"].items()}
        self.rows = [row for _, row in self.lines(ADJUSTMENTS)]
        self.cited_ids = {id for row in self.rows for id in f"{row['event_ids']} {row['before_ids']}".split()}
        self.is_needed: dict[str, bool] = defaultdict(bool)  # By each source's hash: whether the period rests on it.
        self.amendments, self.whole_through = list[Json](), 0  # The pack has all of the log through that position.
        for line, record in self.lines(FACTS):
            position, body = record["position"], {key: record[key] for key in record if key != "digest"}
            digest = sha256(digests.get(position - 1, "").encode() + canonical(body)).hexdigest()
            if line != canonical({**body, "digest": digest}) + b"\n" or not last < position <= about["log_position"]:
                self.fail(Message("the fact does not match its digest, or the one before it is missing"))
            digests[position], last = record["digest"], position
            self.whole_through += position == self.whole_through + 1
            self.keep(record)
        self.sign_offs = [record for record in self.facts.values() if record["event"] == "signed_off"]
        for head in (about, *(record["terms"] for record in self.sign_offs)):
            if digests.get(position := head["log_position"]) != head["log_digest"]:
                message = Message("the log has another digest at position {position}", position=position)
                self.fail(message, f"{FACTS} or {MANIFEST}")
        signed_rows = {id for record in self.sign_offs for id in record["terms"].get("list_rows", ())}
        for _, record in self.lines(EXCERPTS):  # A daily file's row has no digest, but its id is a hash of its terms.
            terms = {name: value for name, value in record["terms"].items() if name not in ("name", "exchange")}
            id = sha256(canonical([record["event"], terms])).hexdigest()[:16]
            if record["event"] in TABLES:
                self.note(Message("Tables whose rows are left out, so that their digests are not checked"), record)
            elif record["event"] not in DAILY_ROWS or id != record["id"]:
                self.fail(Message("the row does not match its id"))
            elif id not in signed_rows:
                self.note(Message("Rows of daily reports and lists, which are checked only against their ids"), record)
            self.keep(record)
        for id in out_of_force(self.amendments):
            self.facts.pop(id, None)

    def keep(self, record: Json) -> None:
        is_cited = record["id"] in self.cited_ids
        self.is_needed[record["source_sha256"]] |= is_cited or self.is_of_the_period(record)
        if is_cited or record["event"] in (*ACTIONS, "signed_off"):
            self.facts[record["id"]] = record
        if record["supersedes"]:
            self.amendments.append(record)

    def is_of_the_period(self, record: Json) -> bool:
        return is_within(record, self.manifest["start"], self.manifest["end"])

    def signed_digests(self) -> None:
        """Check each sign-off's digest, the SHA-256 of the underlying's own facts until then, and its rows' ids."""
        due = sorted(self.sign_offs, key=lambda record: -record["terms"]["log_position"])
        signed_until, owners = dict[Any, int](), defaultdict[Any, set[Any]](set)
        for record in reversed(due):
            key = record["terms"]["underlying"], *record["terms"]["streams"]
            signed_until[key] = (
                record["terms"]["log_position"] if record["id"] in self.facts else signed_until.get(key, 0)
            )
            for name in (("underlying", key[0]), *(("stream", stream) for stream in key[1:])):
                owners[name].add(key)
        digests, amended = {key: sha256() for key in signed_until}, {record["supersedes"] for record in self.amendments}
        # The log's digest that a sign-off records covers every fact, if the pack has them all until then.
        all_signed = max([0, *(position for position in signed_until.values() if position <= self.whole_through)])
        for line, record in self.lines(FACTS):
            while due and (terms := due[-1]["terms"])["log_position"] < record["position"]:
                id = due.pop()["id"]
                digest = digests[(terms["underlying"], *terms["streams"])].copy()
                digest.update("".join(f"{row}\n" for row in terms.get("list_rows", ())).encode())
                if digest.hexdigest() != terms["facts_digest"]:
                    self.fail(Message("the facts are not those that the sign-off {id} signed", id=id), FACTS)
            # A fact is an underlying's own if it is in one of its streams, names it, or amends one that is its own.
            letter = record["terms"].get("actions", ()) if record["event"] == "chinese_notice" else ()
            codes = (record["terms"].get("underlying"), *(part.get("into") for part in (record["terms"], *letter)))
            names = (("stream", record["stream"]), ("id", record["supersedes"]), *(("underlying", c) for c in codes))
            keys = {key for name in names if record["stream"] not in SHARED_STREAMS for key in owners.get(name, ())}
            for key in keys:
                digests[key].update(line)
            if record["id"] in amended:
                owners["id", record["id"]] = keys
            if record["event"] != "signed_off" and record["position"] > max(
                [all_signed, *map(signed_until.__getitem__, keys)]
            ):
                self.note(Message("Facts that no sign-off covers"), record)
        in_force = [sign_off_row(record) for record in self.sign_offs if record["id"] in self.facts]
        if due or in_force != [row for _, row in self.lines(SIGN_OFFS)]:
            self.fail(Message("it differs from the sign-offs in facts.jsonl"), SIGN_OFFS)
        self.signed = {row["underlying"]: row for row in sorted(in_force, key=lambda row: row["through"])}
        for _, row in self.lines(RESTATEMENTS):
            self.note(Message("Signed days that have changed since, as listed"), f"{row['date']} {row['underlying']}")

    def sources(self) -> None:
        """Check that each source file is one that a fact was read from, and name those that are not here."""
        sources = self.manifest["sources"]
        by_file = {source["file"]: source["sha256"] for source in sources if source["file"]}
        for name in sorted({*by_file, *(name for name in self.files if name.startswith("sources/"))}):
            if (digest := self.manifest["files"].get(name, "")) != by_file.get(name) or digest not in self.is_needed:
                self.fail(Message("no fact was read from a file with this SHA-256"), name)
        for digest in sorted(set(filter(self.is_needed.get, self.is_needed)) - {None, *(s["sha256"] for s in sources)}):
            self.fail(Message("it does not account for the source {sha256}", sha256=digest))
        for source in (source for source in sources if not source["file"]):
            withheld = Message("Sources that are withheld, since they tell of other companies too")
            missing = Message("Sources that are missing, since no sound copy was kept")
            self.note(withheld if source["status"] == "withheld" else missing, f"{source['name']} {source['sha256']}")

    def arithmetic(self) -> None:
        """Re-perform each adjustment in turn, from the facts that it cites and from the step before it."""
        latest: dict[str, Json] = {}  # By series, its latest adjustment.
        for number, row in enumerate(self.rows, 1):
            self.place, series = f"{ADJUSTMENTS}:{number}", row["series"].split()
            self.step = f"{row['date']} {row['underlying']} {row['from_symbol']} → {row['to_symbol']}"
            if not series or [id.split("-")[1] for id in series] != row["months"].split():
                self.fail(Message("its months are not those of its series"))
            if is_own := self.manifest["underlying"] in (None, row["underlying"]):
                self.terms_before(row, [latest.get(id) for id in series])
            else:
                self.note(Message("Mergers that bring in contracts whose terms rest on another company's facts"))
            if is_own or row["ratio"] is not None:
                self.inputs(row, facts := self.cited(row, "event_ids"))
                self.results(row, [fact for fact in facts if "renames" in fact and row["basis"] == "published"])
            if is_own and row["date"] > self.signed.get(row["underlying"], {}).get("through", ""):
                self.note(Message("Adjustments on days that are not signed"))
            latest.update(dict.fromkeys(series, row))
        applied = {id for row in self.rows for id in row["event_ids"].split()}
        codes = {None, self.manifest["underlying"], *self.signed, *(row["underlying"] for row in self.rows)}
        for id, record in self.facts.items():
            is_an_action = record["event"] in ACTIONS and record["terms"].get("underlying") in codes
            if is_an_action and id not in applied and self.is_of_the_period(record):
                self.note(Message("Actions that adjust nothing, as when no contract was live"), record)

    def cited(self, row: Json, column: str) -> list[Json]:
        """Return the terms of the facts that a row cites, less any part of a dividend that it says was called off."""
        found = []
        for id in row[column].split():
            if id not in self.facts:
                self.fail(Message("it cites {id}, which is not a fact in force in facts.jsonl", id=id))
                continue
            fact = {**self.facts[id]["terms"], "event": self.facts[id]["event"]}
            for part in (part for part in ("cash", "stock") if f"{id}:{part}" in row["called_off"].split()):
                fact = {name: value for name, value in fact.items() if name not in (part, f"rounded_{part}")}
                fact["pending"] = [other for other in fact.get("pending", ()) if other != part]
                self.note(Message("Dividends of which a later table called off a part"), self.facts[id])
            found.append(fact)
        return found

    def differs(self, row: Json, column: str, expected: set[Amount]) -> None:
        right = " / ".join(sorted("null" if value is None else f"{value.normalize():f}"[:40] for value in expected))
        found = str(row[column] or "null")[:40]
        self.fail(Message("{column} is {found}, but the facts give {right}", column=column, found=found, right=right))

    def terms_before(self, row: Json, steps: list[Json | None]) -> None:
        """Check that each series begins as its step before left it, or else as a cited fact states."""
        symbol = row["from_symbol"]
        stated = {term for fact in self.cited(row, "before_ids") for term in terms_stated(fact, symbol)}
        for last in {id(step): step for step in steps}.values():
            if last and (last["to_symbol"] != symbol or last["date"] > row["date"]):
                self.fail(Message("it does not follow from the step before"))
            for term, column in (("shares", "shares_before"), ("cash", "cash_before")):
                value, carried = amount(row[column]), {amount(last[term])} if last else set()
                if term == "cash" and (not last or symbol[2] in "FO"):  # A contract begins with no cash.
                    carried.add(ZERO)
                if value is None:
                    self.note(Message("Adjustments with an unknown term"))
                elif value not in carried and (term, value) not in stated:
                    self.differs(row, column, carried | {v for name, v in stated if name == term} or {None})
                elif value not in carried and (last or symbol[2] not in "FO"):
                    self.note(Message("Adjustments that begin from terms which a source published or overruled"))

    def inputs(self, row: Json, facts: list[Json]) -> None:
        """Check that the amounts per share are those of the cited facts."""
        for fact in facts:
            if fact.get("underlying", row["underlying"]) != row["underlying"] or fact["date"] > row["date"]:
                self.fail(Message("it cites a fact of another company, or of a later day"))
            elif fact["date"] != row["date"]:
                self.note(Message("Adjustments that are put off from their facts' day, as if the market was closed"))
        sizes = {amount(row["shares_before"]), *map(Decimal, (100, 1000, 2000, 10000))}
        implied = {pair for fact in facts if "renames" in fact for pair in inputs_implied(fact, sizes)}
        has_prices = any("close" in fact or "rounded_stock" in fact for fact in facts)
        for column, stated in inputs_stated(facts).items():
            if (value := amount(row[column])) is None and (stated is None or implied):
                self.note(Message("Adjustments with an unknown term"))
            elif value != stated and (column, value) in implied:
                self.note(Message("Adjustments whose amounts a share are taken from a notice, or worked back from it"))
            elif column == "ratio" and stated is None and has_prices:
                self.note(Message("Adjustments whose ratio is estimated from prices or from a rounded figure"))
            elif value != stated:
                self.differs(row, column, {stated})

    def results(self, row: Json, notices: list[Json]) -> None:
        """Check that each result is what the rules give, or else what the cited notice prints."""
        printed = [results_printed(row, month, notices) for month in row["months"].split()]
        for column, (ours, _) in by_the_rules(row).items():
            value, by_rule = amount(row[column]), {ours, None} if row["shares_before"] is None else {ours}
            if wrong := [right for by_month in printed if value not in (right := by_month[column] or by_rule)]:
                self.differs(row, column, wrong[0])
            elif value not in by_rule:
                self.note(Message("Adjustments with a result that a notice prints, and that the rules do not give"))

    def workbook(self) -> None:
        """Check that each sheet has the cells of its plain file, and that each formula is the rule's."""
        names = (ADJUSTMENTS, SIGN_OFFS, RESTATEMENTS, MANIFEST, MANIFEST)
        tables = [*([row for _, row in self.lines(name)] for name in names[:3]), *last_sheets(self.manifest)]
        self.place = WORKBOOK
        parts = members(BytesIO(self.start_of(WORKBOOK)))
        for number, rows in enumerate(tables, 1):
            with parts[f"xl/worksheets/sheet{number}.xml"]() as sheet:
                for line, (row, found) in enumerate(zip_longest(rows, rows_of_sheet(sheet)), 2):
                    if not (row and found and is_shown(row, line, found)):
                        figures = {"row": line, "sheet": number, "file": (row or {}).get("file", names[number - 1])}
                        self.fail(Message("row {row} of sheet {sheet} differs from {file}", **figures))
                        break

    def digests(self) -> Iterator[Message]:
        position, digest = self.manifest["log_position"], self.manifest["log_digest"]
        yield Message("the log at position {position}: {digest}", position=position, digest=digest)
        for code, row in sorted(self.signed.items()):
            figures = {"code": code, "day": row["through"], "by": row["recorded_by"], "digest": row["facts_digest"]}
            yield Message("the facts of {code}, signed through {day} by {by}: {digest}", **figures)


def report(check: Check, most: int | None) -> Iterator[str]:
    def some(items: list[str]) -> Iterator[str]:
        yield from (f"    {item}" for item in items[:most])
        yield from [f"    and {len(items) - most} more, which --all lists"] if most and len(items) > most else []

    if check.faults:
        yield from ("FAILED", *some([f"{place}: {message}" for place, message in check.faults]))
        return
    yield "Not checked, or not re-performed:" if check.notes else "Everything was re-performed."
    for heading, items in check.notes.items():
        yield from (f"  {heading}:", *some(list(items)))
    yield "Whoever made this pack could have made every hash in it. Compare these with digests that you got separately:"
    yield from (f"    {MANIFEST}: {check.manifest_sha256}", *some(list(map(str, check.digests()))))
    yield f"PASSED. Files: {len(check.files)}. Sign-offs: {len(check.sign_offs)}. Adjustments: {len(check.rows)}."


def main(arguments: list[str]) -> int:
    paths = [Path(argument) for argument in arguments if argument != "--all"] or [Path(__file__).parent]
    if len(paths) > 1 or str(paths[0]) in ("-h", "--help"):
        print(__doc__)
        return 2
    try:
        check = Check().run(paths[0])
        lines, status = list(report(check, None if "--all" in arguments else 10)), 1 if check.faults else 0
    except NoPackError as error:
        lines, status = [f"{paths[0]} is no evidence pack: {error}"], 2
    encoding = sys.stdout.encoding or "ascii"
    for line in lines:  # A pack's text must not reach a terminal as control characters.
        safe = "".join(character if character.isprintable() else ascii(character)[1:-1] for character in line)
        print(safe.encode(encoding, "backslashreplace").decode(encoding))
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
