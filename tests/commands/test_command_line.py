import os
import re
import subprocess
import sys

import pytest
from PIL import Image

from support import COMPILED, ROOT, needs_compiled, zxplug_process


def test_version_says_whether_it_is_compiled():
    expected = "(compiled)" if COMPILED else "(uncompiled)"
    assert zxplug_process("--version").stdout.split()[::2] == ["zxplug", expected]


@needs_compiled
def test_typing_and_reading_the_screen(cli):
    status, out, err = cli("run", "--headless", "--type", r"PRINT 1/2-.5\n", "--frames", 50, "--text")
    assert (status, out.split()[0], out.count("\n"), err) == (0, "2.3283064E-10", 24, "")


@needs_compiled
@pytest.mark.parametrize("until", ["MAIN-4", "0x1303", "$1303", "4867"])
def test_until_applies_to_the_last_line_typed(cli, until, tmp_path):
    typed = r"BORDER 2\nPRINT 7\n"
    status, out, _ = cli(
        "run", "--headless", "--type", typed, "--until", until, "--text", "--screenshot", tmp_path / "s.png"
    )
    assert (status, out.split()) == (0, ["7"])
    with Image.open(tmp_path / "s.png") as image:
        assert (0, 0, 0) in [image.getpixel((x, 49)) for x in range(48, 56)]


def test_a_limit_before_until_is_status_1_and_still_prints(cli):
    status, out, err = cli("run", "--headless", "--until", "0x9999", "--frames", 1, "--text")
    assert (status, out.count("\n")) == (1, 24)
    assert re.fullmatch(r"zxplug: 0x9999 was not reached in 1 frames; PC is 0x11.. \(RAM-FILL.*\)\n", err)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("gone.z80", "gone.z80: cannot read"),
        ("--machine zx49", "did you mean 'zx48'"),
        ("--set keyboard.issue=4", "--set: plugins.keyboard.issue: must be 2 or 3, not 4"),
        ("--set keybord.issue=2", "did you mean 'keyboard'"),
        ("--set issue", "PLUGIN.KEY=VALUE"),
        ("--until MAIN-44", "MAIN-4"),
        ("--until 70000", "from 0 to 65535"),
        ("--type é", "cannot type 'é'"),
        ("--machine bare --text", "--text: bare has no screen"),
        ("--machine bare --type a", "--type: bare has no keyboard"),
        ("--save x.doc", "x.doc: cannot save as .doc"),
        ("--screenshot gone/x.png", "no such folder"),
        ("--text --screenshot x.pgn", "x.pgn: cannot save a picture as .pgn"),
        ("--text --screenshot x.psd", "x.psd: cannot save a picture as .psd"),
        ("--text --screenshot x.blp", "x.blp: cannot save a picture as .blp"),
        ("--frontend pygame", "not both"),
        ("--frames -1", "--frames"),
        ("--frames 99999999999999", "--frames must be from 0"),
        ("--screenshot .", "it is a folder"),
        ("--set z80.enabled=false", "--set: plugins.z80.enabled: plugin "),
        ("--plugin cpm", "plugin 'cpm': CP/M needs 64K of RAM"),
    ],
)
def test_bad_input_is_status_2_before_anything_runs(cli, arguments, message):
    status, out, err = cli("run", "--headless", *arguments.split())
    assert (status, out) == (2, "")
    assert message in err


def test_an_unknown_frontend(cli):
    assert cli("run", "--frontend", "pygam")[::2] == (
        2,
        "zxplug: --frontend: no frontend is named 'pygam'; did you mean 'pygame'?\n",
    )


@needs_compiled
def test_with_no_display_it_says_so_and_prints_the_screen():
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
    if sys.platform != "linux":
        pytest.skip("only Linux can hide its display")
    result = zxplug_process(env={key: value for key, value in os.environ.items() if key not in hidden})
    assert (result.returncode, result.stderr.count("\n")) == (0, 1)
    assert "© 1982 Sinclair Research Ltd" in result.stdout


def test_a_headless_run_imports_nothing_heavy():
    script = "import sys, zxplug_cli as c; c.main('run --headless --frames 1'.split()); print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "zxplug_ula" in modules
    assert not modules & {"pygame", "numpy", "PIL", "skoolkit", "tqdm"}


def test_listings(cli):
    assert [line.split()[0] for line in cli("machines")[1].splitlines()] == [
        "bare",
        "cpm",
        "pentagon",
        "plus2",
        "plus2a",
        "plus3",
        "zx128",
        "zx16",
        "zx48",
    ]
    assert "issue = 3  # 2 or 3" in cli("plugins", "keyboard")[1]
    assert "BROKEN" not in cli("plugins")[1]
    shown = cli(
        "machines", "zx48", "--set", "keyboard.issue=2", "--plugin", ROOT / "examples/log_multiply.py"
    )[1]
    for line in (
        "issue = 2",
        "4000-7FFF  ram5   RAM, contended",
        "mask 0001 match 0000  table   keyboard",
        "30CA       rom",
    ):
        assert line in shown


def test_outputs_are_written_though_a_plugin_fails(cli, tmp_path):
    plugin = tmp_path / "faulty.py"
    plugin.write_text("import zxplug\n@zxplug.hookimpl\ndef zxplug_frame_end(): 1 / 0")
    with pytest.raises(ZeroDivisionError):
        cli("run", "--headless", "--plugin", plugin, "--save", tmp_path / "end.scr")
    assert (tmp_path / "end.scr").stat().st_size == 6912


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        result = zxplug_process("machines", capture_output=False, stdout=full, stderr=subprocess.PIPE)
    assert result.returncode == 1
    assert result.stderr == "zxplug: cannot write the output: No space left on device\n"
