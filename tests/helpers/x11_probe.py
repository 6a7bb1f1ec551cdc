"""A plugin that writes what the window shows to state.json, for a test in another process to read."""

import json
import os
from collections import deque

import pygame

import zxplug
from zxplug_pygame._input.router import Input
from zxplug_pygame._window import Window

_TICKS_BETWEEN_REPORTS = 4
_focus = deque(maxlen=2)  # SDL drops a click that comes just after the focus, so two reports must agree
_messages = {}  # all that have been shown, since one may be gone before a slow test looks


def _targets(overlays):
    """The middle of each thing that can be clicked: a row by its text, a button by its key."""
    dialog, found = overlays.dialog, {}
    rows = [item.label for item in getattr(dialog, "items", ())] or [
        e.name for e in getattr(dialog, "shown", ())
    ]
    for layer in overlays._layers.values():
        for rect, target in layer._targets:
            label = rows[target] if isinstance(target, int) and rows else str(target)
            found[label] = rect.move(layer.rect.topleft).center
    return found


def _report(window):
    machine, dialog, panel = window._machine, window.overlays.dialog, window.inspector.panel
    _focus.append((id(window), bool(pygame.key.get_focused())))
    state = {
        "window": pygame.display.get_wm_info()["window"],
        "focused": list(_focus) == [(id(window), True)] * 2,
        "size": pygame.display.get_window_size(),
        "clicks": getattr(Input, "clicks", 0),
        "machine": machine.name,
        "booted": machine.frames > 100 or window._job.file is not None,
        "lines": machine.screen.lines(),
        "held": sorted(machine.keyboard.held),
        "pc": machine.cpu.pc,
        "bytes": list(machine.memory[0x9000:0x9002]),
        "accelerated": any(getattr(machine.devices.get(n), "active", 0) for n in ("fp_accel", "basic_accel")),
        "tape_block": machine.tape.block,
        "speed": window.playback.speed,
        "volume": window.speaker and window.speaker.volume,
        "page": getattr(getattr(dialog, "page", None), "title", None),
        "dialog": dialog and type(dialog).__name__,
        "ticked": [item.label for item in getattr(dialog, "items", ()) if item.ticked],
        "targets": _targets(window.overlays),
        "messages": list(_messages),
        "panel": panel.sheet.lines() if panel and panel.sheet else [],
        "tstates": machine.tstates,
    }
    with open("state.part", "w") as file:
        json.dump(state, file)
    os.replace("state.part", "state.json")


@zxplug.hookimpl
def zxplug_attach():
    if hasattr(Input, "clicks"):  # this is the command's second machine
        return
    Input.clicks, click, draw, ticks = 0, Input._click, Window._draw, iter(range(1 << 30))

    def count_click(*arguments):
        Input.clicks += 1
        click(*arguments)

    def draw_and_report(window):
        draw(window)
        _messages.update(dict.fromkeys(message.text for message in window.overlays.messages()))
        if next(ticks) % _TICKS_BETWEEN_REPORTS == 0:
            _report(window)

    Input._click, Window._draw = count_click, draw_and_report
