"""What an agent is shown of the machine."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import zxplug

Observation = NDArray[np.uint8]
_PAPER = np.s_[48:240, 48:304]  # within the picture and its border
_BRIGHTNESS_OF_RED_GREEN_BLUE = (0.299, 0.587, 0.114)  # ITU-R BT.601


def _rgb(machine: zxplug.Machine) -> Observation:
    return machine.screen.rgb(border=False)


def _indexed(machine: zxplug.Machine) -> Observation:
    return machine.screen.pixels[_PAPER].copy()


def _grey(machine: zxplug.Machine) -> Observation:
    pixels = machine.screen.pixels[_PAPER]
    greys: Observation = (
        np.dot(machine.screen.palette, _BRIGHTNESS_OF_RED_GREEN_BLUE).round().astype(np.uint8)
    )
    return greys.take(pixels)


def _ram(machine: zxplug.Machine) -> Observation:
    """Every bank of RAM in the machine file's order, which on a 48K is the order of the addresses."""
    return np.concatenate([bank.data for bank in machine.bus.banks.values() if bank.writable], dtype=np.uint8)


OBSERVERS: dict[str, Callable[[zxplug.Machine], Observation]] = {
    "rgb": _rgb,
    "grey": _grey,
    "grayscale": _grey,  # as the Atari environments spell it
    "indexed": _indexed,
    "ram": _ram,
}
