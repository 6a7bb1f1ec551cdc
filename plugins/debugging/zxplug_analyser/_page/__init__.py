"""An analyser's record as one web page, which needs no server and loads nothing else."""

import os
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import zxplug

if TYPE_CHECKING:
    from zxplug_analyser._analyser import Analyser


def prepare_folder(folder: str | os.PathLike[str]) -> Path:
    """Make the folder, and return the path of the page in it, which can be written."""
    if not os.fspath(folder):
        raise zxplug.Error("give the name of a folder for the page")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise zxplug.Error(f"{folder}: cannot make the folder: {error.strerror}") from None
    path = Path(folder, "index.html")
    zxplug.require_writable(path)
    return path


def save_page(analyser: "Analyser", folder: str | os.PathLike[str], title: str) -> Path:
    from zxplug_analyser._page import assets, listing, overview
    from zxplug_analyser._page.survey import Survey

    path = prepare_folder(folder)
    survey = Survey(analyser)
    title = escape(zxplug.printable(title))
    page = f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{assets.STYLE}</style>
<nav><b>{title}</b> {overview.contents(survey)}</nav>
<main>
<p>{overview.summary(survey)}</p>
<h2 id="memory">Memory</h2>
{overview.memory(survey)}
<h2 id="routines">Routines</h2>
{overview.routines(survey)}
<h2 id="modified">Self-modifying code</h2>
{overview.modified_code(survey)}
{"".join(listing.of_bank(survey, view) for view in survey.views)}
</main>
<script>{assets.SCRIPT}</script>
</html>
"""
    zxplug.write_file(path, page.encode(errors="replace"))
    return path
