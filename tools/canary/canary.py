"""Faults that `make sanitize` commits on purpose, to show that it would notice them. Never installed."""

from zxplug.bus import Bus


def read_store(bus: Bus, index: int) -> int:
    return bus.store[index]


def write_view(view: memoryview, index: int) -> None:
    view[index] = 1


def read_c_array(index: int) -> int:
    table = [1, 2, 3, 4, 5, 6, 7, 8]
    return table[index]


def read_bytes(data: bytes, index: int) -> int:
    return data[index]


def shift(count: int) -> int:
    return count << count
