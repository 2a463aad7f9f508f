"""A working paper as a PDF, with the page of each section in its contents."""

import re

from contract_lifecycle.output.files import pdf

# A user's text cannot match this, since the templates escape its quotation marks.
_PAGE_NUMBER = re.compile('<span class="page" data-page-of="([a-z-]+)">')


def as_pdf(paper: str, browser: str) -> bytes:
    """Print the paper twice. No browser can say which page a link leads to, so the first print is searched for that."""
    first = pdf.printed(paper, browser)
    pages = pdf.pages_of(first, _PAGE_NUMBER.findall(paper))
    if not pages:
        return first
    return pdf.printed(_PAGE_NUMBER.sub(lambda found: f"{found[0]}{pages.get(found[1], '')}", paper), browser)
