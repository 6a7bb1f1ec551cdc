"""Choosing a machine for a tape, by comparing how it runs on several."""

import contextlib
import itertools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

import zxplug
from zxplug_cli import MachineChoice, SettingText
from zxplug_spectrum import PENTAGON, ZX48, ZX128
from zxplug_tape import tape_blocks
from zxplug_trial._attempt import MOST_48K_SECONDS, Attempt, Effort, Health

USR_0 = {"tape.usr0": True}
_AY = {"ay.enabled": True}
_PAGED_48K = Path(__file__).with_name("paged48.toml")

# Every tape pays for the brief attempt, so it must stay a small part of start-up.
_BRIEF, THOROUGH = Effort(450, 150), Effort(90_000, 800)
MODERATE = Effort(2000, 300)  # enough for standard blocks, which are what BASIC loads

# The user's settings that change how a tape loads. No other reaches a spare machine.
_SHARED_SETTINGS = "tape.choice", "tape.motor_speed", "tape.run", "keyboard.issue", "ula.timing"
_HARDWARE_SETTINGS = "memory.", "paging.", "clock.", "ula.model"  # the user is building a machine by hand

_NAMES_A_PORT = re.compile(
    rb"(?s)(\x01|\x0e\0\0)\xfd[\x7f\xbf\xff]|32765|65533"  # LD BC,port, or the number in BASIC
    rb"|\x3e[\x10-\x1f]\xd3\xfd"  # LD A,n; OUT (0xFD),A
    rb"|\x0e\xfd.{0,6}\x06[\x7f\xbf\xff]|\x06[\x7f\xbf\xff].{0,6}\x0e\xfd"  # LD C and LD B
)
_MOST_48K_BYTES = 1 << 16  # its RAM, a loading screen and a loader
_EXTRA_BANKS = 1, 3, 4, 6, 7
_LEAST_DATA = 256  # bytes in a bank; fewer may be a probe's
_PROGRAM_HEADER, _CODE_HEADER = b"\0\0", b"\0\3"


def choose(
    file: zxplug.MediaFile, choice: MachineChoice, settings: Mapping[str, Any]
) -> MachineChoice | None:
    """A better choice than the one that the file states, or None."""
    if any(key.startswith(_HARDWARE_SETTINGS) for key in settings):
        return None
    usr0 = _value(settings, "tape.usr0")
    if usr0 and choice.machine is None:
        return attrs.evolve(choice, machine=ZX128.machine, explanation="using zx128, as tape.usr0 is set")
    shared = {key: settings[key] for key in _SHARED_SETTINGS if key in settings}
    trial = Trial(file, {**choice.settings, **shared}, may_use_usr0=usr0 is None)
    with contextlib.suppress(zxplug.Error):  # the real load reports a bad file or setting
        if choice.machine in (None, ZX48.machine):
            return _choose_for_48k(trial, choice, may_add_ay=_value(settings, "ay.enabled") is None)
        if choice.machine in (ZX128.machine, PENTAGON.machine) and not usr0 and not _has(choice, USR_0):
            _, mode = trial.best_mode(choice.machine, MODERATE)
            if mode:
                return _with(choice, choice.machine, mode, "it does not run properly from 128 BASIC")
    return None


def add_ay(
    file: zxplug.MediaFile, choice: MachineChoice, settings: Mapping[str, Any]
) -> MachineChoice | None:
    """The choice with an AY added, if a file that is not a tape plays one on a 48K; or None."""
    is_customised = any(key.startswith((*_HARDWARE_SETTINGS, "ay.")) for key in settings)
    if choice.machine in (None, ZX48.machine) and not _has(choice, _AY) and not is_customised:
        trial = Trial(file, choice.settings, may_use_usr0=False)
        with contextlib.suppress(zxplug.Error):
            if trial.plays_an_ay(trial.attempt(ZX48.machine, {}, MODERATE), MODERATE):
                return _with(choice, ZX48.machine, _AY, "it plays one")
    return None


def _choose_for_48k(trial: "Trial", choice: MachineChoice, may_add_ay: bool) -> MachineChoice | None:
    effort = trial.effort_needed()
    if effort is None:
        return None
    plain = trial.attempt(ZX48.machine, {}, effort)
    if choice.machine is None and (found := trial.reason_for_128k(plain, effort)):
        return _with(choice, ZX128.machine, *found)
    if may_add_ay and not _has(choice, _AY) and trial.plays_an_ay(plain, effort):
        return _with(choice, ZX48.machine, _AY, "it plays one")
    return None if choice.machine else attrs.evolve(choice, machine=ZX48.machine, required=False)


def _has(choice: MachineChoice, settings: Mapping[str, Any]) -> bool:
    return settings.items() <= choice.settings.items()


def _with(choice: MachineChoice, machine: str, settings: Mapping[str, Any], reason: str) -> MachineChoice:
    extra = " in USR 0 mode" if settings == USR_0 else " with an AY sound chip" if settings == _AY else ""
    explanation = f"using {machine}{extra}, as {reason}"
    return MachineChoice(machine=machine, settings={**choice.settings, **settings}, explanation=explanation)


def _value(settings: Mapping[str, Any], key: str) -> Any:
    value = settings.get(key)
    return value.readings()[0] if isinstance(value, SettingText) else value


@attrs.frozen
class Trial:
    """The questions that can be asked about one file. Each costs a run or more."""

    file: zxplug.MediaFile
    settings: Mapping[str, Any]
    may_use_usr0: bool

    def attempt(self, machine: str | Path, settings: Mapping[str, Any], effort: Effort) -> Attempt:
        return Attempt(self.file, machine, {**self.settings, **settings}, effort)

    def effort_needed(self) -> Effort | None:
        """Only a tape that may be for a 128K is followed to its end. None for one that starts no program."""
        contents = tape_blocks(self.file)
        blocks = [block.data for block in contents if block.data]
        if blocks and not any(block.startswith((_PROGRAM_HEADER, _CODE_HEADER)) for block in blocks):
            return None
        first_part = list(itertools.takewhile(lambda block: not block.stops, contents))
        recorded = sum(block.seconds for block in first_part if not block.data)  # whose bytes are not known
        is_long = (
            sum(len(block.data) for block in first_part) > _MOST_48K_BYTES or recorded > MOST_48K_SECONDS
        )
        return THOROUGH if is_long or any(map(_NAMES_A_PORT.search, blocks)) else _BRIEF

    def reason_for_128k(self, plain: Attempt, effort: Effort) -> tuple[Mapping[str, Any], str] | None:
        """The settings of a 128K that would do better than the 48K did, and why; or None."""
        needs_paging = False
        if plain.paging.touched:
            paged = self.attempt(_PAGED_48K, {}, effort)
            needs_paging = _needs_paging(plain, paged)
            if not needs_paging and plain.health > Health.FAILED and _ran_alike(plain, paged):
                return None
        elif plain.health > Health.FAILED:
            return None
        best, mode = self.best_mode(ZX128.machine, effort)
        crashed = best.health == Health.FAILED or (best.health, plain.health) == (
            Health.HALTED,
            Health.RUNNING,
        )
        if crashed:
            return None
        if needs_paging:
            return mode, "it pages memory" + ", and 128 BASIC upsets that" * bool(mode)
        if best.health > plain.health or (plain.asks_for_128k and not best.asks_for_128k):
            return mode, "it does not run on a 48K"
        return None

    def best_mode(self, machine: str, effort: Effort) -> tuple[Attempt, Mapping[str, Any]]:
        """The attempt in 128 BASIC with no settings, unless USR 0 mode does better."""
        usual = self.attempt(machine, {}, effort)
        if self.may_use_usr0 and (usual.undoing.undone or usual.health == Health.FAILED):
            other = self.attempt(machine, USR_0, effort)
            made_a_difference = usual.health == Health.FAILED or _results(usual) != _results(other)
            if other.health > Health.FAILED and made_a_difference:
                return other, USR_0
        return usual, {}

    def plays_an_ay(self, plain: Attempt, effort: Effort) -> bool:
        if plain.sound.played or not plain.sound.looked:
            return plain.sound.played
        fitted = self.attempt(ZX48.machine, _AY, effort)
        # Some programs take an AY to mean a 128K, and are better off not finding one.
        is_unharmed = fitted.health >= plain.health and fitted.paged_in_earnest <= plain.paged_in_earnest
        return fitted.sound.played and is_unharmed


def _results(attempt: Attempt) -> list[bytes]:
    """The picture, and the banks that neither BASIC uses."""
    return [attempt.picture, *(bytes(attempt.spectrum.ram[number].data) for number in _EXTRA_BANKS[:-1])]


def _ran_alike(plain: Attempt, paged: Attempt) -> bool:
    """Whether paging made no difference to what the program did, or to the memory that is never paged."""

    def summary(attempt: Attempt) -> tuple[object, ...]:
        return attempt.machine.cpu.fetches, attempt.picture, attempt.machine.memory[0x4000:0xC000]

    return summary(plain) == summary(paged)


def _needs_paging(plain: Attempt, paged: Attempt) -> bool:
    """Whether the program relies on the banks, and does not just look for them and adapt."""
    if _ran_alike(plain, paged):  # so far; but it may have stored data for later, which a 48K has lost
        kept = plain.spectrum.ram[0].data
        banks = (paged.spectrum.ram[number].data for number in _EXTRA_BANKS)
        return any(sum(0 != a != b for a, b in zip(bank, kept, strict=True)) >= _LEAST_DATA for bank in banks)
    if plain.health > Health.FAILED and plain.knows_it_is_on_a_48k:
        return False
    took_same_path = plain.machine.cpu.fetches == paged.machine.cpu.fetches
    return plain.paged_in_earnest or (took_same_path and plain.picture != paged.picture)
