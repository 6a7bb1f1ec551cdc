"""Finding out from a machine's hardware which Spectrum it is, if any."""

import zxplug
from zxplug_spectrum._editor import KEY_LOOP, holds_basic
from zxplug_spectrum._models import BANK_SIZE, PENTAGON, PLUS2, ZX16, ZX48, ZX128, Model
from zxplug_spectrum._spectrum import Spectrum, answers

HARDWARE = ("cpu", "banks", "screen", "paging", "model")
"""The devices that a plugin lists in `after` if it calls `spectrum_of` while it attaches."""

_ULA_PORT = 0xFE
_PLUS2_KEY_LOOP = 0x36A6  # the 128K's editor ROM has this code at another address


def spectrum_of(machine: zxplug.Machine) -> Spectrum | None:
    """The machine as a Spectrum, or None if it is not one. Keep the result if you need it every frame.

    A Spectrum has a Z80, a 16K ROM, RAM at 0x4000, and either the ULA's port or Sinclair's BASIC.
    """
    bus, devices = machine.bus, machine.devices
    if not hasattr(devices.get("cpu"), "iff2"):
        return None
    brought = [device for device in devices.values() if isinstance(device, Model)]
    for model in *brought, _model_with_128k(machine):
        if model is not None and (spectrum := _with_paging(machine, model)):
            return spectrum
    rom, low_ram = _main_rom(bus), bus.bank_at(0x4000)
    if rom is None or low_ram is None or not low_ram.writable:
        return None
    if not holds_basic(rom) and not any(tap.mask and answers(tap, _ULA_PORT) for tap in bus.taps()):
        return None
    by_memory = ZX16 if bus.bank_at(0x8000) is None else ZX48
    return Spectrum(machine, next((each for each in brought if not each.has_paging), by_memory), (rom,))


def require_spectrum(machine: zxplug.Machine, what: str) -> Spectrum:
    """As `spectrum_of`, but any other machine is an error which says that `what` needs a Spectrum."""
    spectrum = spectrum_of(machine)
    if spectrum is None:
        raise zxplug.Error(f"{what} needs a Spectrum, and the machine {machine.name} is not one")
    return spectrum


def _model_with_128k(machine: zxplug.Machine) -> Model | None:
    """Which of the 128K's close relatives the machine would be, judged by its frame and its first ROM."""
    editor = machine.bus.banks.get("rom0")
    if editor is None:
        return None
    if machine.frame_tstates == PENTAGON.frame_tstates:
        return PENTAGON
    return PLUS2 if bytes(editor.data[_PLUS2_KEY_LOOP:]).startswith(KEY_LOOP) else ZX128


def _with_paging(machine: zxplug.Machine, model: Model) -> Spectrum | None:
    """The machine as this model, if it has all the model's banks and a device with its latches."""
    banks, devices = machine.bus.banks, machine.devices
    roms = [f"rom{number}" for number in range(len(model.roms))]
    names = [*roms, *(f"ram{number}" for number in model.ram)]
    if not model.has_paging or not all(
        name in banks and len(banks[name].data) == BANK_SIZE for name in names
    ):
        return None
    for device in devices.get("paging"), *devices.values():
        if all(isinstance(getattr(device, latch.attribute, None), int) for latch in model.latches):
            return Spectrum(machine, model, tuple(banks[name] for name in roms), device)
    return None


def _main_rom(bus: zxplug.Bus) -> zxplug.Bank | None:
    """The computer's own ROM. It is added before those of add-ons, which may be lying over it."""
    overlays = [overlay.bank for overlay in bus.overlays]
    for bank in bus.banks.get("rom"), *bus.banks.values():
        if bank and not bank.writable and len(bank.data) == BANK_SIZE and bank not in overlays:
            return bank
    return None
