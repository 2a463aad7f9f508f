"""Helpers for the path of an SQLite file: its URI, and whether it is on a network share."""

import os
from contextlib import suppress
from pathlib import Path, PurePath
from urllib.parse import quote

_MOUNTS = Path("/proc/self/mounts")
_NETWORK_SYSTEMS = ("cifs", "smb3", "smbfs", "nfs", "nfs4", "fuse.sshfs")


def uri(path: PurePath) -> str:
    r"""Return the `file:` URI with which SQLite opens a path.

    `Path.as_uri` would turn \\server\share into file://server/share, which SQLite refuses. It takes
    file:////server/share.
    """
    text = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{text}" if text.startswith("/") else f"file:///{text}"


def is_on_a_share(path: PurePath) -> bool:
    """Return whether a path is on a network share.

    The path must be resolved, so that on Windows a mapped drive has been replaced by its share.
    """
    if path.drive:
        return not path.drive.endswith(":")
    with suppress(OSError):
        mounts = (line.split()[1:3] for line in os.fsdecode(_MOUNTS.read_bytes()).splitlines())
        text = f"{path}/".replace(" ", r"\040")
        enclosing_mounts = {place: system for place, system in mounts if text.startswith(place.rstrip("/") + "/")}
        return enclosing_mounts.get(max(enclosing_mounts, key=len, default="")) in _NETWORK_SYSTEMS
    return False
