"""A temporary file in which a whole market's prices or rows wait, so that they need not all be in memory."""

import os
import pickle
import weakref
from collections import defaultdict
from collections.abc import Hashable, Iterator
from tempfile import SpooledTemporaryFile
from typing import Generic, TypeVar

T = TypeVar("T")
_MOST_BYTES_IN_MEMORY = 8_000_000


class Spool(Generic[T]):
    """Lists of values, each under a key. A few values stay in memory, and the file goes when this object does."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        self._places: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)  # the offset and size of each value
        weakref.finalize(self, self._file.close)

    def add(self, key: Hashable, value: T) -> None:
        offset = self._file.seek(0, os.SEEK_END)
        self._places[key].append((offset, self._file.write(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))))

    def read(self, key: Hashable) -> Iterator[T]:
        """Yield the key's values in the order in which they were added."""
        for offset, size in self._places.get(key, ()):
            self._file.seek(offset)
            yield pickle.loads(self._file.read(size))
