"""Checks that a pip extra, which is a named group of optional dependencies, is installed."""

from importlib.util import find_spec

from contract_lifecycle.domain.errors import LifecycleError
from contract_lifecycle.language.messages import Message

_MODULES = {
    "files": ("docx", "lxml", "olefile", "pdfplumber", "python_calamine", "xlsxwriter"),
    "sync": ("certifi", "httpx", "socksio", "tenacity"),
    "frames": ("polars", "pyarrow"),
    "web": ("fastapi", "jinja2", "prometheus_client", "uvicorn", "xlsxwriter"),
    "postgres": ("platformdirs", "psycopg", "psycopg_pool"),
}


def require(extra: str, purpose: Message) -> None:
    """Raise LifecycleError, with the command that installs the extra, if any module of the extra is missing."""
    if not all(find_spec(module) for module in _MODULES[extra]):
        raise LifecycleError(
            Message(
                "{purpose} needs the extra contract-lifecycle[{extra}]. "
                "In the project's folder: pip install '.[{extra}]'",
                purpose=purpose,
                extra=extra,
            )
        )
