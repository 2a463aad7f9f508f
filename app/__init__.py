"""An event-sourced record of TAIFEX stock and ETF futures and options.

The names in `__all__`, which public_api.py lists, are the public API. The modules that define them are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from contract_lifecycle.public_api import *  # noqa: F403
else:
    # The public names are imported when the first of them is used, to keep start-up fast. Every command imports this
    # package, and needs few of them.

    def __getattr__(name: str) -> object:
        if name not in _with_public_names():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted(_with_public_names())

    def _with_public_names() -> dict[str, object]:
        api = import_module(f"{__name__}.public_api")
        globals().update({name: getattr(api, name) for name in ("__all__", *api.__all__)})
        return globals()
