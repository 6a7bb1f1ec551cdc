"""The tape deck, `machine.tape`, and the files that it plays: TAP, TZX, PZX, CSW and WAV."""

from zxplug_tape._saving import encode_tap, encode_tzx, file_blocks

__all__ = ["encode_tap", "encode_tzx", "file_blocks"]
