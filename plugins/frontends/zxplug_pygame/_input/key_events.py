"""Read pygame's key events, which report a key and the text that it types separately."""

import string
from collections.abc import Iterable, Iterator

import pygame

from zxplug_pygame._input.host_keys import HostKey

_POSITIONS = {getattr(pygame, f"KSCAN_{name}"): name for name in string.ascii_uppercase + string.digits}
_HOTKEY_NAMES = {"return": "Enter", "page up": "PageUp", "page down": "PageDown"}
_ALT_GR = pygame.KMOD_RALT | pygame.KMOD_MODE
# What the keypad means with Num Lock off, when it types nothing.
_KEYPAD_ARROWS = {"keypad 2": "down", "keypad 4": "left", "keypad 6": "right", "keypad 8": "up"}
_NAMES = {"keypad enter": "return", "pageup": "page up", "pagedown": "page down", "capslock": "caps lock"}


def with_text(events: Iterable[pygame.event.Event]) -> Iterator[tuple[pygame.event.Event, str]]:
    """Each event, with the text that it typed if it is a KEYDOWN.

    That event's own `unicode` will not do: for a dead key it is a guess from the US layout.
    """
    key_down = None
    for event in events:
        if event.type == pygame.TEXTEDITING:
            continue
        if key_down is not None:
            typed = event.type == pygame.TEXTINPUT and len(event.text) == 1
            yield key_down, event.text if typed else ""
            key_down = None
            if typed:
                continue
        if event.type == pygame.KEYDOWN:
            key_down = event
        else:
            yield event, ""
    if key_down is not None:
        yield key_down, ""


def host_key(event: pygame.event.Event, text: str) -> HostKey:
    name = pygame.key.name(event.key, use_compat=False).lower() if event.key > 0 else ""
    if not text:
        name = _KEYPAD_ARROWS.get(name, name)
    return HostKey(
        name=_NAMES.get(name, name),
        text=text,
        position=_POSITIONS.get(event.scancode, ""),
        shift=bool(event.mod & pygame.KMOD_SHIFT),
        ctrl=bool(event.mod & pygame.KMOD_CTRL) and not event.mod & _ALT_GR,  # Windows sends AltGr as both
        alt=bool(event.mod & pygame.KMOD_LALT),
        alt_gr=bool(event.mod & (_ALT_GR | pygame.KMOD_GUI)),
    )


def hotkey_name(key: HostKey) -> str:
    """`key` as `machine.ui` spells it."""
    modifiers = ["Ctrl"] * key.ctrl + ["Alt"] * key.alt + ["Shift"] * key.shift
    return "+".join([*modifiers, key.digit or _HOTKEY_NAMES.get(key.name, key.name.capitalize())])


def is_paste(event: pygame.event.Event) -> bool:
    """Left Ctrl+V, Command+V or Shift+Insert. Right Ctrl+V is left as SYMBOL SHIFT and V."""
    if event.key == pygame.K_INSERT:
        return bool(event.mod & pygame.KMOD_SHIFT)
    is_v = event.key == pygame.K_v or (event.scancode == pygame.KSCAN_V and event.key > ord("~"))
    return is_v and bool(event.mod & (pygame.KMOD_LCTRL | pygame.KMOD_GUI)) and not event.mod & _ALT_GR
