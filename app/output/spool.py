"""A temporary file in which the parts of a long answer wait, so that they need not all be in memory."""

import marshal
import os
import weakref
from collections import defaultdict
from collections.abc import Hashable, Iterator
from tempfile import SpooledTemporaryFile
from types import ModuleType
from typing import Generic, TypeVar

T = TypeVar("T")
_MOST_BYTES_IN_MEMORY = 8_000_000


class Spool(Generic[T]):
    """Lists of values, each under a key. A few values stay in memory, and the file goes when this object does.

    `marshal` is the quickest `encoding`, but takes only plain text, numbers and lists. Give `pickle` for other values.
    """

    def __init__(self, encoding: ModuleType = marshal) -> None:
        self._encoding, self._file = encoding, SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        self._places: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)  # the offset and size of each value
        self.close = weakref.finalize(self, self._file.close)

    def append(self, value: T, key: Hashable = None) -> None:
        offset = self._file.seek(0, os.SEEK_END)
        self._places[key].append((offset, self._file.write(self._encoding.dumps(value))))

    def read(self, key: Hashable = None) -> Iterator[T]:
        """Yield the key's values in the order in which they were appended."""
        for offset, size in self._places.get(key, ()):
            self._file.seek(offset)
            yield self._encoding.loads(self._file.read(size))
