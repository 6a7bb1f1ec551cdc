"""What an agent is shown of the machine."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import zxplug

Observation = NDArray[np.uint8]
_SPECTRUM_PICTURE = (296, 352)  # rows and columns, with the border
_PAPER = np.s_[48:240, 48:304]  # within that picture
_BRIGHTNESS_OF_RED_GREEN_BLUE = (0.299, 0.587, 0.114)  # ITU-R BT.601


def rgb(machine: zxplug.Machine, border: bool = False) -> Observation:
    screen = machine.screen
    if hasattr(screen, "rgb"):  # quicker, but not part of the contract
        return screen.rgb(border=border)
    return np.array(screen.palette, np.uint8).take(screen.pixels if border else _paper(machine), axis=0)


def _paper(machine: zxplug.Machine) -> Observation:
    """The picture without its border; all of it, if it is not the size of a Spectrum's."""
    pixels = machine.screen.pixels
    return pixels[_PAPER] if pixels.shape == _SPECTRUM_PICTURE else pixels


def _indexed(machine: zxplug.Machine) -> Observation:
    return _paper(machine).copy()


def _grey(machine: zxplug.Machine) -> Observation:
    pixels = _paper(machine)
    greys: Observation = (
        np.dot(machine.screen.palette, _BRIGHTNESS_OF_RED_GREEN_BLUE).round().astype(np.uint8)
    )
    return greys.take(pixels)


def _ram(machine: zxplug.Machine) -> Observation:
    """Every bank of RAM in the machine file's order, which on a 48K is the order of the addresses."""
    return np.concatenate([bank.data for bank in machine.bus.banks.values() if bank.writable], dtype=np.uint8)


OBSERVERS: dict[str, Callable[[zxplug.Machine], Observation]] = {
    "rgb": rgb,
    "grey": _grey,
    "grayscale": _grey,  # as the Atari environments spell it
    "indexed": _indexed,
    "ram": _ram,
}
