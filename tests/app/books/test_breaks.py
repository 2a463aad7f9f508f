import pytest
from helpers import ask, run

HEADER = "account,symbol,month,quantity,strike,right\n"
pytestmark = pytest.mark.usefixtures("dividends")


@pytest.fixture
def breaks(ledger, write):
    def between(ours, theirs, on, start="2023-06-02", **options):
        books = (write(HEADER + "\n".join(rows.split())) for rows in (ours, theirs))
        found = ledger.breaks(*books, f"2023-{on}", start=start, **options)
        return [(row.account, row.symbol, row.ours, row.theirs, row.cause) for row in found]

    return between


def test_books_that_agree_once_ours_is_carried_and_netted(write):
    ours = write(HEADER + "a,CDF,202307,5\na,CDF,202307,-2\na,CSF,202307,1\na,CDO,202307,1,500,put\nb,TXF,202307,1")
    write("戶號,商品代號,買賣別,口數\na,CD2G3,買,3\na,CDC05000S3,買,1\nb,TXG3,買,1\nc,CDFG3,買,0", "theirs.csv")
    result = run(
        f"positions {ours} --from 2023-06-02 --on 2023-06-12 --against theirs.csv --against-column account=戶號"
    )
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr.splitlines()[1:] == [
        "read theirs.csv: 4 rows of 3 accounts, 5 long and 0 short contracts; passed over nothing",
        "the two books agree",
    ]


def test_a_missed_rename_is_two_breaks_with_one_cause(write):
    book = write(HEADER + "a,CDF,202307,3")
    rows = ask(f"positions {book} --from 2023-06-02 --on 2023-06-06 --against {book}", exit_code=1)
    assert [(row["series_id"], row["symbol"], row["ours"], row["theirs"]) for row in rows] == [
        ("CDF-202307-20230601", "CD1", 3, 0),
        ("CDF-202307-20230606", "CDF", 0, 3),
    ]
    assert {row["cause"] for row in rows} == {"in the other book, still booked as CDF, which became CD1 on 2023-06-06"}


@pytest.mark.parametrize(
    ("ours", "theirs", "on", "start", "causes"),
    [
        ("a,CDF,202307,3", "a,CD1,202307,3", "06-06", "2023-06-06", ["in our book, still booked as CDF, which"] * 2),
        ("a,CTF,202307,3", "a,CTF,202307,3", "06-08", "2023-06-02", ["as CTF, which became CD3 on 2023-06-08"] * 2),
        (
            "a,CDF,202307,3",
            "a,CDF,202307,2",
            "06-06",
            "2023-06-02",
            ["CD1 on 2023-06-06; the quantities also differ"] * 2,
        ),
        (
            "a,CDF,202307,5",
            "a,CDF,202307,1 a,CD1,202307,4",
            "06-06",
            "2023-06-02",
            ["other book, still booked as CDF"] * 2,
        ),
        ("a,CDF,202307,3", "a,CD1,202307,3 a,CDF,202307,2", "06-06", "2023-06-02", ["only in the other book;"]),
        ("a,CSF,202307,3", "a,CSF,202307,-3", "06-02", "2023-06-02", ["one book has it long, and the other short"]),
        ("a,CSF,202307,3", "a,CSF,202307,2", "06-02", "2023-06-02", ["the quantities differ"]),
        ("a,CSF,202307,3", "", "06-02", "2023-06-02", ["only in our book"]),
        (
            "a,CSF,202307,-3",
            "a,CSF,202309,-3",
            "06-02",
            "2023-06-02",
            ["as CSF 202307 in our book, and as CSF 202309"] * 2,
        ),
        ("a,CSO,202307,1,40,put", "a,CSO,202307,1,40,call", "06-02", "2023-06-02", ["40 put in our book"] * 2),
        ("a,CDF,202307,1", "a,QFF,202307,1", "06-02", "2023-06-02", ["as CDF 202307 in our book, and as QFF"] * 2),
        (
            "a,CSF,202307,3",
            "b,CSF,202307,3",
            "06-02",
            "2023-06-02",
            ["account a in our book, and to b in the other"] * 2,
        ),
        (
            "01,CSF,202307,3 02,CSF,202307,3",
            "1,CSF,202307,3 2,CSF,202307,3",
            "06-02",
            "2023-06-02",
            ["and to 1", "and to 2"] * 2,
        ),
        (
            "a,CSF,202307,3",
            "a,CSF,202307,3",
            "06-12",
            "2023-06-02",
            ["not live on 2023-06-12; it was until 2023-06-09"],
        ),
        ("a,CSF,202307,3", "", "06-09", "2023-06-02", ["this is its last trading day"]),
        ("a,TXO16000G3,,1", "a,TXO16100G3,,1", "06-02", "2023-06-02", ["16,000 call in our book"] * 2),
        ("a,VEF,202307,3", "a,VEF,202307,3", "06-02", "2023-06-02", []),
        ("a,VEF,202307,3", "a,VEF,202307,4", "06-02", "2023-06-02", ["the quantities differ"]),
    ],
)
def test_the_likely_cause(breaks, ours, theirs, on, start, causes):
    found = [row[-1] for row in breaks(ours, theirs, on, start)]
    assert len(found) == len(causes) and all(cause in text for cause, text in zip(causes, found, strict=True)), found


@pytest.mark.parametrize("newer", [3, 5])
def test_a_missed_cascade_names_the_rename_that_was_missed(breaks, newer):
    book = f"a,CD1,202307,5 a,CDF,202307,{newer}"
    found = {row[1]: row[-1] for row in breaks(book, book, "06-07", start="2023-06-06")}
    assert "as CD1, which became CD2 on 2023-06-07" in found.pop("CD2")
    assert "as CDF, which became CD1 on 2023-06-07" in found.pop("CDF")
    assert list(found) == (["CD1"] if newer != 5 else [])


def test_a_position_that_cannot_be_carried_never_agrees(write):
    book = write(HEADER + "a,CD1,202307,3")
    command = f"positions {book} --from 2023-06-02 --on 2023-06-06 --against {book}"
    assert run(command).exit_code == 2
    (row,) = ask(f"{command} --keep-going", exit_code=1)
    assert (row["ours"], row["theirs"], row["complete"]) == (3, 3, False)
    assert row["cause"].startswith("unknown: CD1 202307 was not live on 2023-06-02")


def test_the_other_book_is_of_the_day_whatever_its_dates_say(write):
    ours, theirs = (write(f"account,date,symbol,quantity\na,2023-06-02,{code},3") for code in ("CDFG3", "CD1G3"))
    result = run(f"positions {ours} --on 2023-06-06 --against {theirs}")
    assert result.exit_code == 0 and f"{theirs} has rows dated 2023-06-02" in result.stderr


def test_a_fault_of_the_other_book_names_that_file(write):
    ours, theirs = write(HEADER + "a,CDF,202307,3"), write(HEADER + "a,CDF,202307,x", "theirs.csv")
    result = run(f"positions {ours} --from 2023-06-02 --on 2023-06-02 --against {theirs}")
    assert result.exit_code == 2 and result.stderr.startswith("theirs.csv:2: `quantity`")
    assert "will not be overwritten" in run(f"positions {ours} --against {theirs} -o {theirs}").stderr
