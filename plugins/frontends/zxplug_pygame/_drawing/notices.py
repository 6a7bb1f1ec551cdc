"""The small overlays: passing messages, lasting badges and a progress bar."""

from collections.abc import Sequence

import attrs

from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import Layer, Size

MENU_BUTTON = "menu"

_SHORTEST_SECONDS = 2.0
_SECONDS_PER_CHARACTER = 0.05
_LONGEST_SECONDS = 10.0
_MOST_MESSAGES = 3
_MOST_LINES = 5
_MARGIN = 10
_PADDING = 11
_TEXT_SIZE = 11.5
_LINE_HEIGHT = 16
_PROGRESS_HEIGHT = 30
_BADGE_SIZE, _BADGE_PITCH = 10, 24


@attrs.frozen
class Message:
    text: str
    problem: bool = False
    seconds: float = 0  # if it should stay for longer than it takes to read


class Messages:
    """The last few messages, each kept for as long as it takes to read."""

    def __init__(self) -> None:
        self._expiries: dict[Message, float] = {}

    def add(self, message: Message, now: float) -> None:
        # "Volume 60%" takes the place of "Volume 50%".
        for old in list(self._expiries):
            if old.text.split()[:-1] == message.text.split()[:-1]:
                del self._expiries[old]
        seconds = min(_LONGEST_SECONDS, _SHORTEST_SECONDS + _SECONDS_PER_CHARACTER * len(message.text))
        self._expiries[message] = now + max(seconds, message.seconds)

    def discard(self, text: str) -> None:
        self._expiries = {old: end for old, end in self._expiries.items() if old.text != text}

    def clear(self) -> None:
        self._expiries.clear()

    def current(self, now: float) -> tuple[Message, ...]:
        self._expiries = {
            old: end for old, end in list(self._expiries.items())[-_MOST_MESSAGES:] if end > now
        }
        return tuple(self._expiries)


def draw_messages(
    window: Size, messages: Sequence[Message], badges: Sequence[str], dialog: Layer | None
) -> Layer:
    """Draw messages at the top left, clear of the badges and of the editor's lines at the foot of the screen.

    If they would hide a dialog's heading, they go to the foot: the latest, and as many more as fit below it.
    """
    layer = _stack(window, messages, badges)
    if dialog is not None:
        heading = dialog.rect.copy()
        heading.height = round(canvas.HEADING_HEIGHT * canvas.unit_of(window))
        for first in range(len(messages)):
            if not layer.rect.colliderect(heading):
                break
            layer = _stack(window, messages[first:], badges)
            layer.rect.bottom = window[1]
    return layer


def _stack(window: Size, messages: Sequence[Message], badges: Sequence[str]) -> Layer:
    page_width = canvas.page_of(window)[0]
    room = min(480, page_width - 2 * _MARGIN - 3 * _PADDING)
    wrapped = [
        canvas.wrap(window, message.text, _TEXT_SIZE, room, _MOST_LINES) or [""] for message in messages
    ]
    heights = [len(lines) * _LINE_HEIGHT + _PADDING for lines in wrapped]
    widths = [
        max(canvas.text_width(window, line, _TEXT_SIZE) for line in lines) + 2 * _PADDING + 6
        for lines in wrapped
    ]
    beside = page_width - 2 * _MARGIN - max((width for _, width in _badges(window, badges)), default=0)
    drop = _BADGE_PITCH * len(badges) * (max(widths) >= beside)
    box = (_MARGIN, _MARGIN + drop, room + 3 * _PADDING, sum(heights) + 4 * len(heights))
    layer = Layer(window, box, "top")
    top = 0.0
    for message, lines, width, height in zip(messages, wrapped, widths, heights, strict=True):
        layer.fill((0, top, width, height), canvas.RAISED, radius=6)
        layer.fill((7, top + 7, 3, height - 14), canvas.RED if message.problem else canvas.ACCENT, radius=1.5)
        for index, line in enumerate(lines):
            layer.text(_PADDING + 6, top + _PADDING / 2 + (index + 0.5) * _LINE_HEIGHT, line, _TEXT_SIZE)
        top += height + 4
    return layer


def _badges(window: Size, texts: Sequence[str]) -> list[tuple[str, float]]:
    """Each one's text as shown, and its width."""
    shown = [canvas.shorten(window, text, _BADGE_SIZE, 280) for text in texts]
    return [(text, canvas.text_width(window, text, _BADGE_SIZE) + 18) for text in shown]


def draw_badges(window: Size, texts: Sequence[str]) -> Layer:
    badges = _badges(window, texts)
    room = max(width for _, width in badges)
    box = (canvas.page_of(window)[0] - _MARGIN - room, _MARGIN, room, _BADGE_PITCH * len(texts))
    layer = Layer(window, box, "top")
    for index, (text, width) in enumerate(badges):
        top = index * _BADGE_PITCH
        layer.fill((room - width, top, width, 20), canvas.RAISED, radius=10)
        layer.text(room - width / 2, top + 10, text, _BADGE_SIZE, canvas.YELLOW, "centre")
    return layer


def draw_menu_button(window: Size) -> Layer:
    """Draw a button that opens the menu, for users who cannot right-click or would not think to."""
    page_width, page_height = canvas.page_of(window)
    layer = Layer(window, (page_width - _MARGIN - 64, page_height - _MARGIN - 24, 64, 24), "foot")
    layer.button((0, 0, 64, 24), "Menu", MENU_BUTTON)
    return layer


def draw_bar(layer: Layer, box: canvas.Box, percent: int) -> None:
    left, top, width, height = box
    layer.fill(box, canvas.RAISED, radius=height / 2)
    if percent:
        layer.fill((left, top, max(height, width * percent / 100), height), canvas.ACCENT, radius=height / 2)


def draw_progress(window: Size, label: str, percent: int, hint: str) -> Layer:
    page_width, page_height = canvas.page_of(window)
    width = min(440, page_width - 2 * _MARGIN)
    box = ((page_width - width) / 2, page_height - _MARGIN - _PROGRESS_HEIGHT, width, _PROGRESS_HEIGHT)
    layer = Layer(window, box, "foot")
    layer.fill((0, 0, width, _PROGRESS_HEIGHT), canvas.PANEL, radius=6)
    used = layer.text(width - 10, 11, f"{percent}%    {hint}", 9, canvas.DIM, "right")
    layer.text(10, 11, label, 10, width=width - used - 30)
    draw_bar(layer, (10, 21, width - 20, 4), percent)
    return layer
