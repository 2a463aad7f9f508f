import resource
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import LIFECYCLE

ROWS = 200_000


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on the address space")
def test_a_large_book_is_carried_in_little_memory(dividends, write):
    rows = (f"{n // 4:07},客戶{n // 4},CDFG3,{n % 50 + 1}\n" for n in range(ROWS))
    book = write("帳號,戶名,商品代號,口數\n" + "".join(rows))

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (400 * 2**20,) * 2)

    command = [LIFECYCLE, "positions", book, "--from", "2023-06-02", "--on", "2023-06-07", "-o", "out.csv"]
    subprocess.run(command, check=True, preexec_fn=cap, capture_output=True)
    lines = Path("out.csv").read_text("utf-8-sig").splitlines()
    assert len(lines) == 1 + ROWS and f",{50 * (2000 * 3 + 2200)}," in lines[-1]
