"""Routines by name: the ROM's symbols and your own, hooks on them, and calls to them."""

from zxplug_routines._reports import Report, ReportError
from zxplug_routines._rom48 import rom48
from zxplug_routines._symbols import Symbol, SymbolTable

__all__ = ["Report", "ReportError", "Symbol", "SymbolTable", "rom48"]
