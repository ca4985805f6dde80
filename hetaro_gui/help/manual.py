"""The manual's pages, read from their Markdown files."""

import re
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from markdown_it import MarkdownIt

from solver.resources import MANUAL

# Other pages follow these, by name.
_FIRST = ("start", "research", "street", "tour", "models", "vehicles", "paper", "data", "replay", "sweeps", "files")


class Page(NamedTuple):
    title: str
    sections: dict[str, str]  # headings by their anchor
    html: str


def _read(text: str) -> Page:
    parser = MarkdownIt("commonmark").enable("table")
    tokens, headings = parser.parse(text), []
    for opening, inline in pairwise(tokens):
        if opening.type == "heading_open":
            words = "".join(child.content for child in inline.children or ())
            anchor = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")  # as GitHub makes them
            opening.attrSet("id", anchor)
            headings.append((opening.tag, anchor, words))
    html = parser.renderer.render(tokens, parser.options, {}).replace("\n</code></pre>", "</code></pre>")
    # Qt pads and shades only table cells.
    html = html.replace("<pre>", '<table width="100%"><tr><td class="code"><pre>')
    html = html.replace("</pre>", "</pre></td></tr></table>")
    html = html.replace("<p><img", '<p class="picture"><img')
    return Page(headings[0][2], {anchor: words for tag, anchor, words in headings if tag == "h2"}, html)


@cache
def pages() -> dict[str, Page]:
    """Every page by the name of its file, in reading order."""
    files = sorted(MANUAL.glob("*.md"), key=lambda file: ((*_FIRST, file.stem).index(file.stem), file.stem))
    return {file.name: _read(file.read_text(encoding="utf-8")) for file in files}
