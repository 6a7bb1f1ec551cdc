"""The parts of an open window, which its commands work on."""

import attrs

from zxplug_cli import Job
from zxplug_pygame._commands.choices import Choices
from zxplug_pygame._commands.files import Files
from zxplug_pygame._drawing.display import Display
from zxplug_pygame._drawing.overlays import Overlays
from zxplug_pygame._input.controls import Controls
from zxplug_pygame._inspector.inspector import Inspector
from zxplug_pygame._playback.transport import Transport
from zxplug_pygame._preferences import Preferences


@attrs.frozen
class Parts:
    job: Job
    preferences: Preferences
    transport: Transport
    display: Display
    overlays: Overlays
    controls: Controls
    inspector: Inspector
    files: Files
    choices: Choices
