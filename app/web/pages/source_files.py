"""The download of a kept source file. It is never served as a page, since its contents are someone else's."""

from fastapi.responses import FileResponse

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.audit_page import cited_sources
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.audit_page.source_files import file_name
from contract_lifecycle.web.report.source_files import download_name


def download(view: AuditView, sha256: str) -> FileResponse:
    # The folder may be shared with other stores, and holds replies that gave no fact, so the log decides what is ours.
    source = cited_sources.with_hash(view, sha256)
    if source is None:
        raise NotFoundError(Message("no recorded fact came from a file with that hash"))
    copy = view.store.log.source_copies().find(sha256)
    if copy is None:
        raise NotFoundError(Message("no copy of that file was kept, or the copy has been changed since"))
    name = download_name(file_name(source))
    return FileResponse(copy, media_type="application/octet-stream", filename=name)
