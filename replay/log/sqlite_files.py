"""Where an SQLite file is: its URI, and whether it is on another machine's disk."""

import os
from contextlib import suppress
from pathlib import Path, PurePath
from urllib.parse import quote

_MOUNTS = Path("/proc/self/mounts")
_NETWORK_SYSTEMS = ("cifs", "smb3", "smbfs", "nfs", "nfs4", "fuse.sshfs")


def uri(path: PurePath) -> str:
    r"""SQLite refuses the file://server/share that pathlib makes of \\server\share, and takes file:////server/share."""
    text = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{text}" if text.startswith("/") else f"file:///{text}"


def is_on_a_share(path: PurePath) -> bool:
    """For a resolved path, in which Windows has replaced a mapped drive by its share."""
    if path.drive:
        return not path.drive.endswith(":")
    with suppress(OSError):
        mounts = (line.split()[1:3] for line in os.fsdecode(_MOUNTS.read_bytes()).splitlines())
        text = f"{path}/".replace(" ", r"\040")
        holding = {place: system for place, system in mounts if text.startswith(place.rstrip("/") + "/")}
        return holding.get(max(holding, key=len, default="")) in _NETWORK_SYSTEMS
    return False
