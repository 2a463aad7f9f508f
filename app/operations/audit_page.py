"""Showing a store in a browser: serving the audit page, and writing one underlying's report as a file.

The page and the report each replay the log into tables of their own. They do not trust the store's file of tables,
which someone could have edited. A server that has just started does use that file, and says so.
"""

from collections.abc import Callable, Collection
from contextlib import closing
from pathlib import Path

from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.files.atomic_file import replacing
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, File, Moment, Named
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.store_view import StoreView


def serve(
    store: Store,
    host: str,
    port: int,
    allow_hosts: Collection[str],
    say: Callable[[Message], None],
    lang: str,
    is_language_fixed: bool,
) -> None:
    require("web", Message("The audit page"))
    # Imported here to keep start-up fast.
    from contract_lifecycle.operations.server_tables import ServerTables

    language = arguments.language(lang)
    with closing(ServerTables(store, say)) as tables:
        # Imported here because it needs the `web` extra, and only now so that it loads while the tables are copied.
        from contract_lifecycle.web import server

        tables.wait_a_moment()
        server.serve(
            tables.present, host, port, allow_hosts, say, language, is_language_fixed, tables.begin_to_print_news
        )


def write_report(
    view: StoreView,
    name: Named,
    output: File,
    on: Day | None,
    known_at: Moment | None,
    announced_by: Day | None,
    lang: str,
    by: str | None,
) -> Path:
    """Write the report as HTML, or as a PDF if `output` ends in .pdf, and return the file's full path."""
    require("web", Message("A report"))
    # Imported here because they need the `web` extra.
    from contract_lifecycle.output.files import pdf
    from contract_lifecycle.queries.audit_page.audit_view import view_for_a_report
    from contract_lifecycle.web.report.printing import as_pdf
    from contract_lifecycle.web.report.source_files import linked_from
    from contract_lifecycle.web.report.underlying_report import report

    arguments.check_not_empty(name, Message("give the code of the company to report on"))
    output = arguments.path(output)
    announced, language = arguments.day_if_given(announced_by), arguments.language(lang)
    browser = pdf.browser() if arguments.is_pdf(output) else None
    head = view.store.log.head()  # This also raises StoreError if there is no store.
    copies, folder = view.store.log.source_copies(), None if browser else Path(output).resolve().parent
    with view_for_a_report(view.store, known_at, announced) as audit_view:
        page = report(
            audit_view,
            names.as_text(audit_view, name),
            arguments.day(on),
            language,
            arguments.recorder(by),
            lambda sha256: linked_from(folder, copies.find(sha256)),
            is_earlier=audit_view.position < head.position,
        )
    with replacing(output) as path:
        path.write_bytes(as_pdf(page, browser) if browser else page.encode())
    return Path(output).resolve()
