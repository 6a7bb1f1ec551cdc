"""The window's own hotkeys. They are registered through `machine.ui`, as any plugin's are."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import attrs

import zxplug
from zxplug_pygame._dialogs.deck import DeckPanel, toggle_tape
from zxplug_pygame._dialogs.dialog import Dialog
from zxplug_pygame._dialogs.help import Help
from zxplug_pygame._dialogs.picker import Picker
from zxplug_pygame._drawing.display import Display
from zxplug_pygame._drawing.overlays import Overlays
from zxplug_pygame._files import Files
from zxplug_pygame._input.controls import Controls
from zxplug_pygame._input.matrix_keyboard import has_matrix
from zxplug_pygame._playback.speaker import Speaker
from zxplug_pygame._playback.transport import Transport
from zxplug_ui import Hotkey

_VOLUME_STEP = 10


@attrs.frozen
class Commands:
    _machine: zxplug.Machine
    _transport: Transport
    _display: Display
    _overlays: Overlays
    _controls: Controls
    _files: Files

    def bind(self) -> list[Hotkey]:
        """Register the hotkeys, and say which one gives help."""
        add, files = self._machine.ui.add_hotkey, self._files
        hotkeys = [
            add("F1", "This help", partial(self._toggle, Help, self._help)),
            add("F2", "Quick save", files.quick_save),
            add("F3", "Open a file", partial(self._toggle, Picker, self._picker)),
            add("F4", "Quick load", files.quick_load),
            add("F5", "Pause", self._pause),
            add("Shift+F5", "Reset", self._reset),
            add("F6", "Rewind (hold)", partial(self._rewind, True), release=partial(self._rewind, False)),
            add("F7", "Fast-forward (hold)", partial(self._hurry, True), release=partial(self._hurry, False)),
            add("F10", "Mute", self._mute),
            add("Shift+F10", "Arrow keys as joystick", self._switch_arrows),
            add("F11", "Full screen", self._display.toggle_full_screen),
            add("Shift+F11", "Border size", self._next_border),
            add("F12", "Screenshot", files.screenshot),
            add("PageUp", "Louder", partial(self._change_volume, _VOLUME_STEP)),
            add("PageDown", "Quieter", partial(self._change_volume, -_VOLUME_STEP)),
        ]
        if "tape" in self._machine.devices:
            deck = add("F8", "Tape deck", partial(self._toggle, DeckPanel, self._deck_panel))
            hotkeys += [deck, add("Shift+F8", "Play or stop the tape", self._toggle_tape)]
            self._overlays.tape_hint = f"{deck.key} for the deck"
        if "fp_accel" not in self._machine.devices and "F9" not in self._machine.ui.hotkeys:
            hint = "For fast arithmetic, start with: zxplug run --plugin fp_accel"
            hotkeys.append(add("F9", "Fast arithmetic (not added)", partial(self._machine.ui.show, hint)))
        self._machine.ui.show(f"Press {hotkeys[0].key} for help and the keyboard")
        return hotkeys

    def open_file(self, path: Path) -> None:
        self._files.open(path)
        self._controls.keys.forget()
        self._transport.paused = False

    def _toggle(self, kind: type[Dialog], make: Callable[[], Dialog]) -> None:
        self._overlays.dialog = None if isinstance(self._overlays.dialog, kind) else make()

    def _help(self) -> Dialog:
        type_text = self._machine.keyboard.queue if has_matrix(self._machine) else None
        return Help(self._machine.ui.hotkeys.values(), type_text)

    def _picker(self) -> Dialog:
        return Picker("Open a file", self._files.folder, self._machine.formats.extensions, self.open_file)

    def _deck_panel(self) -> Dialog:
        return DeckPanel(self._machine.tape, self._pick_tape, self._files.keep_recorded_tape)

    def _pick_tape(self) -> None:
        extensions = self._machine.formats.extensions
        self._overlays.dialog = Picker("Insert a tape", self._files.folder, extensions, self._insert_tape)

    def _insert_tape(self, path: Path) -> None:
        self._machine.tape.insert(path)
        self._overlays.dialog = self._deck_panel()

    def _toggle_tape(self) -> None:
        toggle_tape(self._machine.tape)
        self._machine.ui.show("Tape playing" if self._machine.tape.playing else "Tape stopped")

    def _pause(self) -> None:
        self._transport.paused = not self._transport.paused

    def _reset(self) -> None:
        self._machine.reset()
        self._controls.keys.forget()
        self._transport.paused = False

    def _rewind(self, held: bool) -> None:
        self._transport.rewinding = held

    def _hurry(self, held: bool) -> None:
        self._transport.hurrying = held

    def _speaker(self) -> Speaker:
        if self._transport.speaker is None:
            raise zxplug.Error("There is no sound: no audio device, or it is switched off in the settings")
        return self._transport.speaker

    def _mute(self) -> None:
        self._speaker()
        self._transport.muted = not self._transport.muted
        self._machine.ui.show("Sound off" if self._transport.muted else "Sound on")

    def _change_volume(self, step: int) -> None:
        speaker = self._speaker()
        speaker.volume = max(0, min(100, speaker.volume + step))
        self._transport.muted = False
        self._machine.ui.show(f"Volume {speaker.volume}%")

    def _switch_arrows(self) -> None:
        controls = self._controls
        if controls.joystick_kind is None:
            raise zxplug.Error("No joystick is fitted; add the plugin kempston, sinclair or cursor")
        controls.arrows_joystick = not controls.arrows_joystick
        self._machine.ui.show(
            f"Arrow keys and Tab as joystick: {'on' if controls.arrows_joystick else 'off'}"
        )

    def _next_border(self) -> None:
        self._display.next_border()
        self._machine.ui.show(f"Border: {self._display.border}")
