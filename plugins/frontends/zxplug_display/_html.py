"""The pieces of HTML. Each imports what it needs, since a run with no notebook calls none of them."""

import io
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

if TYPE_CHECKING:
    from PIL import Image

_T = TypeVar("_T")
_MOST_ROWS = 2000  # a browser labours over more
_SCROLLING = '<div style="max-height:32em;overflow:auto">{}</div>'
_CELL_STYLE = "font-family:monospace;white-space:pre;padding:0 .6em;text-align:"


class Text(str):
    """A string that a notebook shows as its lines, with no quotes and no escapes."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        return _SCROLLING.format(f"<pre>{_escaped(self)}</pre>")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


class Rows(list[_T]):
    """A list that prints as one line for each item. A subclass names the columns of its table."""

    columns: ClassVar[Sequence[str]] = ("",)

    def cells(self, item: _T) -> Sequence[object]:
        return (item,)

    def __str__(self) -> str:
        return "\n".join(map(str, self))

    def _repr_html_(self) -> str:
        return html_table(self.columns, [self.cells(item) for item in self])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def html_table(columns: Iterable[str], rows: Sequence[Iterable[object]]) -> str:
    """Whole numbers go to the right, with commas. None is an empty cell."""
    lines = ["".join(f'<th style="{_CELL_STYLE}left">{_escaped(title)}</th>' for title in columns)]
    lines += ["".join(map(_cell, row)) for row in rows[:_MOST_ROWS]]
    table = _SCROLLING.format(f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>")
    return (
        table if len(rows) <= _MOST_ROWS else f"{table}<p>The first {_MOST_ROWS:,} of {len(rows):,} rows.</p>"
    )


def _cell(value: object) -> str:
    if isinstance(value, int):
        return f'<td style="{_CELL_STYLE}right">{value:,}</td>'
    return f'<td style="{_CELL_STYLE}left">{_escaped("" if value is None else value)}</td>'


def _escaped(value: object) -> str:
    import html

    # A notebook takes text between two dollar signs for mathematics, unless they are in different elements.
    return html.escape(str(value)).replace("$", "<span>$</span>")


def png(image: "Image.Image") -> bytes:
    data = io.BytesIO()
    image.save(data, "PNG")
    return data.getvalue()


def html_picture(image: "Image.Image", scale: int = 1) -> str:
    source = _data_url("image/png", png(image))
    return f'<img src="{source}" width="{image.width * scale}" style="image-rendering:pixelated">'


def html_audio(samples: bytes, rate: float) -> str:
    """A player for mono 16-bit samples."""
    import wave

    data = io.BytesIO()
    with wave.open(data, "wb") as file:
        file.setparams((1, 2, round(rate), 0, "NONE", ""))
        file.writeframes(samples)
    return f'<audio controls src="{_data_url("audio/wav", data.getvalue())}"></audio>'


def _data_url(kind: str, data: bytes) -> str:
    import base64

    return f"data:{kind};base64,{base64.b64encode(data).decode()}"
