"""Made-up workbooks, archives and documents."""

import html
import io
import zipfile
from datetime import datetime
from itertools import groupby

import docx
import openpyxl
from helpers import NOTICE
from PIL import Image
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle, getSampleStyleSheet
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph, SimpleDocTemplate, Table

ROWS = [
    ["Date", "Underlying", "Event", "Symbol", "Shares", "Cash"],
    [datetime(2015, 5, 21), "0050", "list", "NYF", 10000, None],
    [1040604, 50, "dividend", None, None, 1.1 + 0.25],
]


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def xlsx(rows=ROWS, **cells):
    book = openpyxl.Workbook()
    book.active["A1"] = "Read me first"
    sheet = book.create_sheet("Events")
    for row in [["Our events"], [], *rows]:
        sheet.append(row)
    for place, value in cells.items():
        sheet[place] = value
    return saved(book.save)


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(rows=ROWS, repeat=1):
    def cell(value):
        kind = f'"float" office:value="{value}"' if isinstance(value, int | float) else '"string"'
        text = f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"
        return "<table:table-cell/>" if value is None else text

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeat}">{"".join(map(cell, r))}</table:table-row>'
        for r in rows
    )
    content = f"""<office:document-content {spaces}><office:body><office:spreadsheet>
        <table:table table:name="Events">{body}</table:table>
        </office:spreadsheet></office:body></office:document-content>"""
    members = {"content.xml": content, "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>"}
    return zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", **members)


def pdf(ruled=True, text=NOTICE, size=A4):
    """A notice as a PDF. With `ruled` None, its table has no ruled lines but keeps its columns."""
    style = getSampleStyleSheet()["Normal"]
    if "契約" in text:
        registerFont(UnicodeCIDFont("STSong-Light"))  # this font needs no file, and has traditional characters too
        style.fontName, style.wordWrap = "STSong-Light", "CJK"

    def block(line):
        cells = [Paragraph(html.escape(words), style) for words in line.split("	")]
        if ruled is False or len(cells) == 1:
            return Paragraph(html.escape(line), style)
        widths = [size[0] * share for share in (0.15, *[0.58 / len(cells[1:])] * len(cells[1:]))]
        return Table([cells], widths, style=[("GRID", (0, 0), (-1, -1), 1, "black")] if ruled else [])

    blocks = list(map(block, text.splitlines()))
    return saved(lambda file: SimpleDocTemplate(file, pagesize=size, invariant=True).build(blocks))


def letter_pdf(text, rules="GRID", width=17, height=A4[1]):
    """A Chinese notice as a PDF whose labels are centred on their cells, and whose rows may run over a page.

    `rules` is a line command of reportlab's tables, or None. `width` is that of a value's cell, in characters.
    """
    registerFont(UnicodeCIDFont("STSong-Light"))
    style = ParagraphStyle("cell", fontName="STSong-Light", fontSize=12, leading=18, wordWrap="CJK")
    commands = [("VALIGN", (0, 0), (-1, -1), "MIDDLE"), *([(rules, (0, 0), (-1, -1), 1, "black")] if rules else [])]
    blocks = []
    for is_a_table, lines in groupby(text.splitlines(), lambda line: "\t" in line):
        rows = [[Paragraph(html.escape(cell.replace("\t", " ")), style) for cell in n.split("\t", 1)] for n in lines]
        if is_a_table:
            blocks.append(Table(rows, [12 * 8 + 14, 12 * width + 14], style=commands, splitInRow=1))
        else:
            blocks += [paragraph for (paragraph,) in rows]

    def footer(canvas, document):
        canvas.setFont("STSong-Light", 10)
        canvas.drawCentredString(A4[0] / 2, 30, f"第{document.page}頁")

    def build(file):
        document = SimpleDocTemplate(file, pagesize=(A4[0], height), invariant=True)
        document.build(blocks, onFirstPage=footer, onLaterPages=footer)

    return saved(build)


def scan():
    def draw(file):
        canvas = Canvas(file, invariant=True)
        canvas.drawInlineImage(Image.new("L", (8, 8)), 0, 0)
        canvas.save()

    return saved(draw)


def word(text=NOTICE):
    document = docx.Document()
    for line in text.splitlines():
        if "\t" in line:
            label, value, rest = document.add_table(1, 3).rows[0].cells
            label.text, value.merge(rest).text = line.split("\t", 1)
        else:
            document.add_paragraph(line)
    return saved(document.save)


def page():
    lines = ("<table><tr><td>" + line.replace("\t", "</td><td>") + "</td></tr></table>" for line in NOTICE.splitlines())
    return "<html>" + "".join(lines)
