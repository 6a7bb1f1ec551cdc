"""The folders in which the user's work is stored."""

from pathlib import Path

import platformdirs

import zxplug


def data_folder(*names: str) -> Path:
    return platformdirs.user_data_path("zxplug", appauthor=False).joinpath(*names)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise zxplug.OutputError(f"{folder}: cannot make the folder: {error.strerror}") from None
