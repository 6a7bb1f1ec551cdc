"""The Spectrum's five-byte numbers. A library, not a plugin: it needs no machine.

`Number` converts to and from Python's numbers, and its operators give the ROM's own results. The module
`arithmetic` holds the compiled steps behind them.
"""

from zxplug_number._number import Number, NumberTooBig

__all__ = ["Number", "NumberTooBig"]
