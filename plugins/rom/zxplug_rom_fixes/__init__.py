"""Mends the bugs in the ROM's arithmetic. Each mend is a hook that steers the ROM; no byte of it changes."""

import attrs

import zxplug
from zxplug_routines import Call, Symbol
from zxplug_spectrum import sysvars

__all__ = ["Plugin"]

_CARRY, _ZERO = 0x01, 0x40
_JUMP_TSTATES = 12
_ENTRY_SIZE = 5

# Where each mend acts, and where it sends the ROM.
_JUMP_FOR_34TH_BIT, _DIV_34TH = 0x31FF, 0x31DB
_SHORT_SUM_FITS, _ADDN_OFLW = 0x3031, 0x303C
_TEST_FOR_MINUS_65536, _X_LARGE = 0x3225, 0x326D
_PF_SMALL = 0x2E24


def _find_34th_bit(call: Call) -> None:
    """The ROM goes back for the last bit without doubling the remainder, so that bit is always 0."""
    if call.cpu.f & _ZERO:
        _jump(call, _DIV_34TH)


def _add_in_full(call: Call) -> None:
    """If two small integers add up to -65536, which the short form cannot hold, treat it as an overflow."""
    if call.cpu.f & _CARRY and call.cpu.de == 0:
        _jump(call, _ADDN_OFLW)


def _truncate_in_full(call: Call) -> None:
    """Skip the code that would turn -65536 into the short form."""
    _jump(call, _X_LARGE)


def _drop_whole_part(call: Call) -> None:
    """Printing a number below 1 leaves its whole part, a zero, on the calculator's stack. Take it off."""
    call.memory.set_word(sysvars.STKEND, call.memory.word(sysvars.STKEND) - _ENTRY_SIZE)


def _jump(call: Call, address: int) -> None:
    call.cpu.pc = address
    call.machine.bus.tstates += _JUMP_TSTATES


_MENDS = {
    "division": {_JUMP_FOR_34TH_BIT: _find_34th_bit},
    "minus_65536": {_SHORT_SUM_FITS: _add_in_full, _TEST_FOR_MINUS_65536: _truncate_in_full},
    "small_str": {_PF_SMALL: _drop_whole_part},
}


class Plugin:
    """Mend the ROM's arithmetic: division's last bit, -65536, and STR$ of a small number."""

    requires = ("routines",)
    after = ("basic",)

    @attrs.frozen
    class Settings:
        division: bool = True  # 1/2-.5 is 0
        minus_65536: bool = True  # INT -65536 and -65535-1 are -65536
        small_str: bool = True  # "2"+STR$ 0.5 is "20.5"

    @zxplug.hookimpl
    def zxplug_attach(self, machine: zxplug.Machine, settings: Settings) -> None:
        self._settings, routines = settings, machine.routines
        if not routines.rom_banks:
            raise zxplug.Error(f"{machine.name} has no ROM whose arithmetic is known")
        for bug, hooks in _MENDS.items():
            for address, handler in hooks.items() if getattr(settings, bug) else ():
                # The lowest priority lets other hooks see the place before the ROM is sent elsewhere.
                place = Symbol(f"rom_fixes.{bug}", address, "label", address + 1, in_rom=True)
                routines.hook(place, handler, priority=-1000, verify=False)
        if settings.division and "basic" in machine.devices:
            machine.basic.read_numbers_by_rom()

    @zxplug.hookimpl(optionalhook=True)
    def zxplug_arithmetic_mends(self) -> dict[int, str]:
        """The accelerators can make these two mends themselves, and so need not hand the arithmetic back."""
        chosen = [bug for bug in ("division", "minus_65536") if getattr(self._settings, bug)]
        return {address: bug for bug in chosen for address in _MENDS[bug]}
