"""The dialogs that a plugin can give to `ui.open`. They say what to show; the frontend decides how."""

from collections.abc import Callable, Sequence
from pathlib import Path

import attrs


@attrs.frozen
class Item:
    """A row of a menu. With neither `action` nor `submenu` it is only there to be read."""

    label: str = attrs.field(converter=str)
    action: Callable[[], object] | None = attrs.field(default=None, eq=False)
    detail: str = attrs.field(default="", converter=str)  # at the right: a hotkey, or the present value
    ticked: bool | None = None  # a row with a tick box leaves the menu open when it is chosen
    submenu: "Menu | None" = attrs.field(default=None, eq=False)
    starts_group: bool = False
    picture: Path | None = None  # a PNG, to show small beside the label


@attrs.frozen
class Menu:
    """A list to choose from. The machine waits while it is open."""

    title: str
    items: Callable[[], Sequence[Item]]  # called again after every choice
    note: str = ""
    declined: Callable[[], object] | None = None  # called if the user leaves without choosing


@attrs.frozen
class FilePrompt:
    """Asks for an existing file. If `choose` raises an Error, that is shown and the user can try another."""

    title: str
    extensions: Sequence[str]  # in lower case, with the dot
    choose: Callable[[Path], object] | None = None  # by default, the file is opened as any other
    folder: Path | None = None  # where it starts; by default, beside the file that was last opened


@attrs.frozen
class BytePrompt:
    """Asks for a number from 0 to 255. `answer` is not called if the user backs out."""

    title: str
    subject: str
    value: int
    answer: Callable[[int], object]


@attrs.frozen
class Button:
    label: str
    key: str  # a lower-case letter, or "space"
    action: Callable[[], object] = attrs.field(eq=False)
    usable: bool = True


@attrs.frozen(kw_only=True)
class PanelView:
    """What a `Panel` shows at one moment: a list, a progress bar and a row of buttons."""

    title: str
    buttons: Sequence[Button]
    rows: Sequence[str] = ()  # shown with their numbers, from 0
    current: int | None = None  # the row that is marked
    moving: bool = False  # whether the mark shows activity
    progress: float = 0  # from 0 to 1
    counter: str = ""  # beside the progress bar
    hint: str = ""  # says what choosing a row does
    when_empty: str = ""  # shown if there are no rows


@attrs.frozen
class Panel:
    """The controls of a device, such as a tape deck. The machine keeps running while it is open."""

    view: Callable[[], PanelView]  # called for every picture
    choose: Callable[[int], object]  # called with the number of the row that the user chose


@attrs.frozen
class Progress:
    """How far a long task has got, for `ui.add_progress`."""

    label: str
    fraction: float  # from 0 to 1
    hint: str = ""


Dialog = Menu | FilePrompt | BytePrompt | Panel
