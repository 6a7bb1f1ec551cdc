"""`--text` and `--screenshot`, which serve any device that meets `zxplug.contracts.Screen`."""

from typing import TYPE_CHECKING

import zxplug
from zxplug_ula._images import as_image, encode

if TYPE_CHECKING:
    from zxplug_cli import Job, Options


def add_options(parser: "Options") -> None:
    parser.add(
        "--text",
        help="Print the screen at the end.",
        device="screen",
        output=True,
        when_unseen=True,
        check=_require_text,
        after=_print_text,
    )
    parser.add(
        "--screenshot",
        metavar="PNG",
        help="Save the picture at the end.",
        device="screen",
        output=True,
        check=_require_format,
        after=_save_picture,
    )


def _require_text(machine: zxplug.Machine, given: bool) -> None:
    if not hasattr(machine.screen, "text"):
        raise zxplug.Error(f"--text: the screen of {machine.name} cannot be read as text; use --screenshot")


def _print_text(job: "Job", given: bool) -> None:
    print(*map(zxplug.printable, job.machine.screen.text().split("\n")), sep="\n", flush=True)


def _require_format(machine: zxplug.Machine, path: str) -> None:
    if not path.lower().endswith(".png") and hasattr(machine.screen, "pixels"):
        encode(as_image(machine.screen.pixels, machine.screen.palette), path)


def _save_picture(job: "Job", path: str) -> None:
    screen = job.machine.screen
    if hasattr(screen, "save"):  # a run that stops at an address may stop before the beam has drawn it all
        screen.save(path, still=job.until is not None)
    else:
        zxplug.write_file(path, encode(as_image(screen.pixels, screen.palette), path))
