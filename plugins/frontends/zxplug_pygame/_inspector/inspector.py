"""The panel itself. While it is closed, nothing here runs."""

import time

import attrs

import zxplug
from zxplug_pygame._drawing import canvas
from zxplug_pygame._drawing.canvas import PAGE_HEIGHT, SIDE_WIDTH, Layer, Size
from zxplug_pygame._drawing.notices import draw_bar
from zxplug_pygame._inspector import readings
from zxplug_pygame._inspector.sampler import Sampler

_SECONDS_BETWEEN_READINGS = 0.25  # any faster could not be read
_ROUTINES, _ROUTINES_WHILE_PAUSED, _NUMBERS, _NUMBERS_WHILE_PAUSED, _INSTRUCTIONS = 14, 6, 8, 5, 6
_LEFT, _RIGHT, _LINE, _TEXT_SIZE = 12, SIDE_WIDTH - 12, 15, 10
_REGISTER_COLUMNS = 4

_Rows = tuple[tuple[str, str], ...]


@attrs.frozen
class Reading:
    shares: tuple[tuple[str, int], ...]
    stack: tuple[int, _Rows] | None
    registers: _Rows = ()  # these three only while paused
    place: str = ""
    code: _Rows = ()


class Inspector:
    def __init__(self, machine: zxplug.Machine) -> None:
        self.keys = ("", "")  # that pause and step
        self.reading: Reading | None = None
        self._machine = machine
        self._sampler = Sampler(machine)
        self._open = False
        self._due = 0.0
        self._moment: tuple[int, bool] | None = None

    @property
    def open(self) -> bool:
        return self._open

    @open.setter
    def open(self, on: bool) -> None:
        self._open, self.reading = on, None
        if on:
            self._sampler.keep_going()
        else:
            self._sampler.stop()

    def close(self) -> None:
        self.open = False

    def read(self, paused: bool) -> Reading:
        """Call once a tick while it is open."""
        self._sampler.keep_going()
        machine, now = self._machine, time.monotonic()
        stepped = self._moment != (machine.tstates, paused) and (
            paused or bool(self.reading and self.reading.code)
        )
        if self.reading is None or stepped or now >= self._due:
            self._due, self._moment = now + _SECONDS_BETWEEN_READINGS, (machine.tstates, paused)
            shares = self._sampler.shares(_ROUTINES_WHILE_PAUSED if paused else _ROUTINES)
            stack = readings.calculator_stack(machine, _NUMBERS_WHILE_PAUSED if paused else _NUMBERS)
            self.reading = Reading(shares, stack)
            if paused:
                code = readings.code(machine, _INSTRUCTIONS)
                self.reading = Reading(
                    shares, stack, readings.registers(machine), readings.place(machine), code
                )
        return self.reading

    def draw(self, window: Size, reading: Reading) -> Layer:
        """`window` is the part of it that has the picture."""
        layer = canvas.side_panel(window)
        paused = bool(reading.registers)
        y = _heading(layer, 0, "Busiest routines", "last second")
        for row, (name, percent) in enumerate(reading.shares):
            middle = y + row * _LINE
            layer.text(_LEFT, middle, name, _TEXT_SIZE, width=118)
            draw_bar(layer, (136, middle - 2.5, _RIGHT - 172, 5), percent)
            layer.text(_RIGHT, middle, f"{percent or '<1'}%", _TEXT_SIZE, canvas.DIM, "right")
        if not reading.shares:
            layer.text(_LEFT, y, "Shown once the machine has run", _TEXT_SIZE, canvas.DIM)
        y += _LINE * ((_ROUTINES_WHILE_PAUSED if paused else _ROUTINES) - 1)

        depth, numbers = reading.stack or (0, ())
        y = _heading(layer, y + 4, "Calculator stack", f"{depth}, top first" if depth else "")
        for row, (decimal, data) in enumerate(numbers):
            layer.text(_LEFT, y + row * _LINE, decimal, _TEXT_SIZE, width=122)
            for column, byte in enumerate(data.split()):
                layer.text(
                    _RIGHT - 8 - 20 * (4 - column), y + row * _LINE, byte, _TEXT_SIZE, canvas.DIM, "centre"
                )
        if not numbers:
            layer.text(_LEFT, y, "Empty" if reading.stack else "Not in use", _TEXT_SIZE, canvas.DIM)
        if paused:
            _draw_processor(layer, y + _LINE * (_NUMBERS_WHILE_PAUSED - 1), reading)

        width = (_RIGHT - _LEFT - 6) / 2
        for index, (label, key) in enumerate(
            zip(("Run" if paused else "Pause", "Step"), self.keys, strict=True)
        ):
            layer.button((_LEFT + index * (width + 6), PAGE_HEIGHT - 42, width, 34), label, key, hint=key)
        return layer


def _heading(layer: Layer, y: float, title: str, note: str = "") -> float:
    """Returns the height of the first row under it."""
    used = layer.text(_LEFT, y + 19, title, 10.5, canvas.YELLOW)
    layer.text(_RIGHT, y + 19, note, 9, canvas.DIM, "right", _RIGHT - _LEFT - used - 8)
    return y + 36


def _draw_processor(layer: Layer, y: float, reading: Reading) -> None:
    y = _heading(layer, y, "Registers")
    for index, (name, value) in enumerate(reading.registers):
        row, column = divmod(index, _REGISTER_COLUMNS)
        x = _LEFT + column * (_RIGHT - _LEFT + 6) / _REGISTER_COLUMNS
        layer.text(x, y + row * _LINE, name, 9, canvas.DIM)
        layer.text(x + 22, y + row * _LINE, value, _TEXT_SIZE)
    y = _heading(layer, y + 3 * _LINE, "Code", reading.place)
    layer.fill((_LEFT - 4, y - _LINE / 2, _RIGHT - _LEFT + 8, _LINE), canvas.SELECTED, radius=3)
    for row, (address, text) in enumerate(reading.code):
        layer.text(_LEFT, y + row * _LINE, address, _TEXT_SIZE, canvas.DIM)
        layer.text(_LEFT + 38, y + row * _LINE, text, _TEXT_SIZE, width=_RIGHT - _LEFT - 38)
