"""The types of the built-in devices, for editors and mypy. This file is never run.

A machine need not have them all. Any other device is `Any`; `machine.device(Class)` gives it a type.
"""

from collections.abc import Mapping

from zxplug import Bank
from zxplug_analyser import Analyser
from zxplug_audio import Audio
from zxplug_ay import AY
from zxplug_basic import Basic
from zxplug_basic_accel import BasicAccelerator
from zxplug_binary import Binary
from zxplug_cheats import Cheats
from zxplug_cpm import CPM
from zxplug_debug import Debugger
from zxplug_disk import Drives
from zxplug_extend import Extensions
from zxplug_files import Files
from zxplug_fp_accel import Accelerator
from zxplug_gif import Recorder
from zxplug_joystick import Joystick
from zxplug_keyboard import Keyboard
from zxplug_mouse import Mouse
from zxplug_paging import Paging
from zxplug_profiler import Profiler
from zxplug_reload import Reloader
from zxplug_routines import Routines
from zxplug_rzx import RZX
from zxplug_spectrum import Model
from zxplug_streams import Streams
from zxplug_tape import Deck
from zxplug_trace import Trace
from zxplug_ui import UI
from zxplug_ula import Screen
from zxplug_ulaplus import ULAplus
from zxplug_z80 import Z80

class Devices:
    analyser: Analyser
    audio: Audio
    ay: AY
    banks: Mapping[str, Bank]
    basic: Basic
    basic_accel: BasicAccelerator
    binary: Binary
    cheats: Cheats
    cpm: CPM
    cpu: Z80
    cursor: Joystick
    debug: Debugger
    extend: Extensions
    disk: Drives
    files: Files
    fp_accel: Accelerator
    gif: Recorder
    kempston: Joystick
    keyboard: Keyboard
    model: Model
    mouse: Mouse
    paging: Paging
    profiler: Profiler
    reload: Reloader
    routines: Routines
    rzx: RZX
    screen: Screen
    sinclair: Joystick
    sinclair2: Joystick
    streams: Streams
    tape: Deck
    trace: Trace
    ui: UI
    ulaplus: ULAplus
