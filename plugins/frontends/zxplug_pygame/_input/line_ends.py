"""Home and End, which the Spectrum lacks, in the 48K's editor."""

import zxplug
from zxplug_pygame._input.host_keys import CAPS, END, HOME, Chord
from zxplug_spectrum import Spectrum, sysvars

_EDIT, _LEFT, _RIGHT = (CAPS, "1"), (CAPS, "5"), (CAPS, "8")


def resolve(machine: zxplug.Machine, spectrum: Spectrum | None, chord: Chord) -> Chord:
    """The keys to press for `chord`. Home is EDIT, unless that would discard a line that is being typed."""
    if chord not in (HOME, END):
        return chord
    if spectrum is not None and spectrum.editor.editing_line:
        memory = machine.memory
        answering = memory[sysvars.FLAGX] & sysvars.FLAGX_INPUT
        start = memory.word(sysvars.WORKSP if answering else sysvars.E_LINE)
        # A command ends with ENTER and a marker, and an answer to INPUT with only the ENTER.
        end = memory.word(sysvars.STKBOT) - 1 if answering else memory.word(sysvars.WORKSP) - 2
        if start < end:
            # Stepping there key by key would take seconds. The arrow key has only to redraw the line.
            memory.set_word(sysvars.K_CUR, start if chord == HOME else end)
            return _LEFT if chord == HOME else _RIGHT
    return _EDIT if chord == HOME else ()
