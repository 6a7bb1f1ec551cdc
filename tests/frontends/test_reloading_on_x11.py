"""Run, edit, save, see: a plugin is reloaded in a real window."""

from support import needs_compiled
from x11_desktop import private_desktop

pytestmark = needs_compiled

PLUGIN = """
from zxplug_routines import hook
from beside import MARK

@hook("BORDER")
def note(call):
    call.memory[0x9001] += 1
    call.memory[0x9000] = {value}

import zxplug

@zxplug.hookimpl
def zxplug_ready(machine):
    machine.ui.show("It gives {value}")
"""


def test_saving_a_plugin_changes_the_running_machine(tmp_path):
    def save(value):
        (tmp_path / "mine.py").write_text(PLUGIN.format(value=value))

    def run_border():
        desktop.xdotool("type", "b7")
        desktop.xdotool("key", "Return")

    (tmp_path / "beside.py").write_text("MARK = 10")
    save("MARK")
    with private_desktop(tmp_path) as desktop, desktop.zxplug("--plugin", "mine.py"):
        (tmp_path / "beside.py").write_text("MARK = 20")
        desktop.wait_for_message("Reloaded mine.py")
        save("(")
        desktop.wait_for_message("mine.py, line 8")
        run_border()
        desktop.wait_for(bytes=[20, 1])

        save("MARK / 0")
        desktop.wait_for_message("It gives MARK / 0")
        run_border()
        desktop.wait_for_message("ZeroDivisionError")
        save("MARK + 1")
        desktop.wait_for(bytes=[21, 2])  # the failed call's count was taken back, and the call made again
