"""Self-contained HTML pages. Everything from a device or a file goes through `escape`."""

import html
from collections.abc import Iterable, Sequence

from ctcterm.model.text import visible

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 70rem; margin: 2rem auto;
  padding: 0 1rem }
h1 { font-size: 1.5rem; margin-bottom: 0 } h2 { font-size: 1.1rem; margin: 2rem 0 .5rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #dde2e8;
  white-space: pre-wrap }
.quiet, th { color: #5b6675 } .alarm { background: #fdeceb; border-left: 4px solid #c62f28;
  padding: .6rem 1rem } svg { width: 100%; font: 12px system-ui, sans-serif }
.calm { background: #e9f5ee; border-left: 4px solid #2e7d4f; padding: .6rem 1rem }
.doubt { background: #fdf5e1; border-left: 4px solid #b07d00; padding: .6rem 1rem }
.answer b { font-size: 1.25rem }
"""


def escape(text: object) -> str:
    return html.escape(visible(str(text)))


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f"<th>{escape(cell)}</th>" for cell in heads)
    body = "\n".join(
        "<tr>" + "".join(f"<td>{escape(c)}</td>" for c in row) + "</tr>" for row in rows
    )
    return f"<table>\n<tr>{head}</tr>\n{body}\n</table>"


def page(title: str, subtitle: str, parts: Iterable[str]) -> str:
    """`parts` are HTML already."""
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n"
        f'<h1>{escape(title)}</h1>\n<p class="quiet">{escape(subtitle)}</p>\n'
        + "\n".join(parts)
        + "\n</html>\n"
    )
