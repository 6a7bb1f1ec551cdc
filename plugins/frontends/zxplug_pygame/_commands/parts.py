"""The parts of an open window, which its commands work on."""

import attrs

from zxplug_cli import Job
from zxplug_playback import Playback
from zxplug_pygame._commands.choices import Choices
from zxplug_pygame._commands.files import Files
from zxplug_pygame._drawing.display import Display
from zxplug_pygame._drawing.overlays import Overlays
from zxplug_pygame._input.controls import Controls
from zxplug_pygame._inspector.inspector import Inspector
from zxplug_pygame._preferences import Preferences
from zxplug_pygame._speaker import Speaker


@attrs.frozen
class Parts:
    job: Job
    preferences: Preferences
    playback: Playback
    speaker: Speaker | None
    display: Display
    overlays: Overlays
    controls: Controls
    inspector: Inspector
    files: Files
    choices: Choices
