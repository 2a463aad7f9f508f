"""A temporary file of blocks of bytes, where the prices and the answer of a whole market wait outside memory."""

import os
import weakref
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

_MOST_BYTES_IN_MEMORY = 8_000_000


class Block(NamedTuple):
    start: int
    size: int


class BlockFile:
    """Blocks that can be read back in any order. A few stay in memory, and the file goes when this object does."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, content: bytes) -> Block:
        return Block(self._file.seek(0, os.SEEK_END), self._file.write(content))

    def read(self, block: Block) -> bytes:
        self._file.seek(block.start)
        return self._file.read(block.size)
