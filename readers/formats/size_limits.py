"""The limits on how much an input file may hold.

Each limit is far above what a year of daily reports or a full day of ticks needs.
"""

MB = 1024 * 1024
FILE_BYTES = 2048 * MB  # The largest file of any kind. Only delimited text, which is streamed, may be this large.
UNPACKED_BYTES = 2048 * MB  # The largest total size of a zip file's members, once unpacked.
# The largest JSON file, web page or workbook, since these are held in memory. An office file must also keep within this
# size once unpacked.
DOCUMENT_BYTES = 256 * MB
PROSE_FILE_BYTES = 20 * MB  # The largest PDF, Word or e-mail file.
PROSE_BYTES = 1 * MB  # The largest text of a notice.
FEED_BYTES = 20 * MB  # The largest RSS feed.
LINE_CHARACTERS = 100_000
ROWS = 50_000_000
COLUMNS = 1000
FACTS = 2_000_000  # The most facts that one file may give.
POSITIONS = 2_000_000  # The most positions in one book, since a book is held in memory.
SHEET_CELLS = 20_000_000
ZIP_MEMBERS = 1000
NESTING = 20  # The deepest allowed nesting of JSON arrays and objects.
PDF_PAGES = 50
FAULTS = 1000  # The most faults that are reported for one file.
