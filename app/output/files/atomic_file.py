"""Atomic writing of an output file: the file is written whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryDirectory
from typing import IO

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.control_characters import escaped


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path to write to. That file replaces the target if the block ends without an error.

    Raise InputError if the target is a folder or a SQLite database, or cannot be written.
    """
    path = Path(target)
    try:
        if path.is_dir():
            raise InputError(Message("{path} is a folder; give a file's name", path=path))
        # A pipe or a terminal cannot be replaced, so the finished file is copied to it.
        if path.exists() and not path.is_file():
            with TemporaryDirectory() as folder, path.open("wb") as stream:
                yield (finished := Path(folder, "whole"))
                _copy_to_stream(finished, stream)
            return
        if path.exists():
            with path.open("rb") as old:
                if old.read(15) == b"SQLite format 3":
                    raise InputError(
                        Message("{path} is a database, and will not be overwritten; give another name", path=path)
                    )
        path = path.resolve()
        partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
        try:
            partial.touch()
            yield partial
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        is_refused = isinstance(error, PermissionError)
        fix = Message("; if a program such as Excel has it open, close it there") if is_refused else ""
        raise InputError(
            Message("cannot write {target}: {error}{fix}", target=target, error=error.strerror or str(error), fix=fix)
        ) from None


def _copy_to_stream(finished: Path, stream: IO[bytes]) -> None:
    with finished.open("rb") as file:
        if stream.isatty():
            stream.writelines(escaped(line.decode(errors="replace")).encode() for line in file)
        else:
            copyfileobj(file, stream)
