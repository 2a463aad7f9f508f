"""How much a file may hold. Each limit is far above a year of daily reports or a full day of ticks."""

MB = 1024 * 1024
FILE_BYTES = 2048 * MB  # text, which is streamed
UNPACKED_BYTES = 2048 * MB
DOCUMENT_BYTES = 256 * MB  # JSON, HTML, and workbooks, which are held in memory; also once unpacked
PROSE_FILE_BYTES = 20 * MB  # as PDF or DOCX
PROSE_BYTES = 1 * MB
LINE_CHARACTERS = 100_000
ROWS = 50_000_000
COLUMNS = 1000
EVENTS = 2_000_000
POSITIONS = 2_000_000  # of a book, which is held in memory
SHEET_CELLS = 20_000_000
ZIP_MEMBERS = 1000
NESTING = 20
PDF_PAGES = 50
FAULTS = 1000  # reported for one file
