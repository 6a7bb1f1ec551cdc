"""Facts about the Spectrum that several plugins need. A library: it has no plugin.

    spectrum = spectrum_of(machine)                 # None if the machine is not a Spectrum
    spectrum.model.name, spectrum.ram[7], spectrum.editor.waiting
    machine.memory.word(sysvars.PROG)

A plugin brings a new model by providing its `Model` as the device "model".
"""

from zxplug_spectrum import sysvars
from zxplug_spectrum._editor import Editor
from zxplug_spectrum._models import BANK_SIZE, PENTAGON, PLUS2, PLUS2A, PLUS3, ZX16, ZX48, ZX128, Latch, Model
from zxplug_spectrum._recognition import HARDWARE, require_spectrum, spectrum_of
from zxplug_spectrum._spectrum import Spectrum
from zxplug_spectrum._workspace import Workspace

__all__ = [
    "BANK_SIZE",
    "HARDWARE",
    "PENTAGON",
    "PLUS2",
    "PLUS2A",
    "PLUS3",
    "ZX16",
    "ZX48",
    "ZX128",
    "Editor",
    "Latch",
    "Model",
    "Spectrum",
    "Workspace",
    "require_spectrum",
    "spectrum_of",
    "sysvars",
]
