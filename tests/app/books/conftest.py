import pytest


@pytest.fixture
def dividends(load):
    """One company with a cash dividend and two stock dividends, one that merges into it, and one that is delisted."""
    products = {"2330": "CDF CDO", "2311": "CTF CTO", "1605": "CSF CSO"}
    load(
        "\n".join(f"2023-06-01 {code} list symbol={s} shares=2000" for code in products for s in products[code].split())
    )
    load("""
        2023-06-01 2330 list symbol=QFF shares=100
        2023-06-05 2330 dividend cash=3
        2023-06-06 2330 dividend stock=0.1
        2023-06-07 2330 dividend stock=0.1 cash=1
        2023-06-08 2311 merger into=2330 ratio=0.8 cash=2
        2023-06-09 1605 delist
        2023-06-01 - complete until=2023-12-31""")
