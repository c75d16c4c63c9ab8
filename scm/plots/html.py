"""The parts of a report, which is one HTML page that needs no other file. Text is escaped here."""

import base64
from collections.abc import Mapping
from html import escape
from pathlib import Path
from string import Template

import xarray as xr

from scm.plots.comparison.score_table import TextTable

_TEMPLATE = Path(__file__).with_name("report.html")


def document(dataset: xr.Dataset, body: str) -> str:
    template = Template(_TEMPLATE.read_text(encoding="utf-8"))
    return template.substitute(
        title=escape(dataset.title), body=body, source=escape(dataset.source)
    )


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>\n" if text else ""


def heading(text: str, level: int) -> str:
    return f"<h{level}>{escape(text)}</h{level}>\n"


def table(cells: TextTable) -> str:
    def row(texts: list[str], in_header: bool = False) -> str:
        parts = []
        for index, (title, cell) in enumerate(zip(cells.header, texts, strict=True)):
            tag = "th" if in_header or index == 0 else "td"
            words = ' class="words"' if index == 0 or title == "note" else ""
            text = escape(cell).replace(" (", "<br>(") if in_header else escape(cell)
            parts.append(f"<{tag}{words}>{text}</{tag}>")
        return f"<tr>{''.join(parts)}</tr>\n"

    head, body = row(cells.header, in_header=True), "".join(map(row, cells.rows))
    return f'<div class="scroll"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>\n'


def image(png: bytes, description: str) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<img alt="{escape(description)}" src="{source}">\n'


def folded(title: str, content: str) -> str:
    """`content` is HTML, and is shown once the title is clicked."""
    return f'<details class="part"><summary>{escape(title)}</summary>\n{content}</details>\n'


def definitions(entries: Mapping[str, str]) -> str:
    items = (f"<dt>{escape(term)}</dt><dd>{escape(text)}</dd>\n" for term, text in entries.items())
    return f"<dl>{''.join(items)}</dl>\n"


def verbatim(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"
