"""Turns a handout's Markdown into HTML, in which a click runs each query and each command."""

import html
import re
from collections.abc import Collection, Sequence
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token

_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
# A query ends at the first line that ends in a full stop, and a command at the end of its line.
_EXAMPLE = re.compile(r"^(?:\?- ((?s:.*?)\.)[ \t]*$|\?- (.+)|\$ (dfmlp\b.*))\n?", re.MULTILINE)
_INLINE_QUERY = re.compile(r"[a-z]\w*(\(.*\))?\.")
_INLINE_COMMAND = re.compile(r"dfmlp (lab check|(?!lab )[a-z]+ .+)")
_OPENS_PROMPT = re.compile(r"dfmlp repl (\S+)")


def handout_html(markdown: str, file: str, images: Collection[str]) -> str:
    """Render a handout whose student edits `file`. HTML in it stays text.

    Only the named `images` are shown. Any other becomes a link, so that nothing loads unasked.
    """
    renderer = _Renderer(file, images)
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    rules: Any = parser.renderer.rules  # type: ignore[attr-defined]
    rules |= {
        "fence": renderer.block,
        "code_inline": renderer.inline,
        "image": renderer.image,
        "link_open": renderer.link,
        "table_open": lambda *_: '<div class="table"><table>\n',
        "table_close": lambda *_: "</table></div>\n",
    }
    return str(parser.render(_COMMENT.sub("", markdown)))


class _Renderer:
    """The rules that differ from plain Markdown. They are called in the order of reading.

    A query is for the model that the handout named last: with `dfmlp repl MODEL`, or by naming
    the student's own file.
    """

    def __init__(self, file: str, images: Collection[str]) -> None:
        self._file = self._model = file
        self._images = images

    def block(self, tokens: Sequence[Token], index: int, *_: object) -> str:
        text, end = tokens[index].content, 0
        parts: list[str] = []
        for example in _EXAMPLE.finditer(text):
            query, command = example[1] or example[2], example[3]
            label = html.escape(example[0].rstrip("\n"))
            parts += html.escape(text[end : example.start()]), self._button(query or command, label)
            end = example.end()
        return f"<pre>{''.join(parts)}{html.escape(text[end:])}</pre>\n"

    def inline(self, tokens: Sequence[Token], index: int, *_: object) -> str:
        text = tokens[index].content
        code = f"<code>{html.escape(text)}</code>"
        if self._file in text.split():
            self._model = self._file
        is_query = _INLINE_QUERY.fullmatch(text) and text != "halt."
        return self._button(text, code) if is_query or _INLINE_COMMAND.fullmatch(text) else code

    def _button(self, text: str, label: str) -> str:
        if opened := _OPENS_PROMPT.match(text):
            self._model = opened[1]
        model = "" if text.startswith("dfmlp ") else f' data-model="{html.escape(self._model)}"'
        return (
            f'<button type="button" class="run" title="Run this" '
            f'data-run="{html.escape(text)}"{model}>{label}</button>'
        )

    def image(self, tokens: Sequence[Token], index: int, *_: object) -> str:
        address, words = str(tokens[index].attrs["src"]), html.escape(tokens[index].content)
        if address in self._images:
            return f'<img src="{html.escape(address)}" alt="{words}">'
        return f"{_anchor(address)}{words or html.escape(address)}</a>"

    def link(self, tokens: Sequence[Token], index: int, *_: object) -> str:
        return _anchor(str(tokens[index].attrs["href"]))


def _anchor(address: str) -> str:
    return f'<a href="{html.escape(address)}" target="_blank" rel="noreferrer">'
