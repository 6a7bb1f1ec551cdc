"""The contact sheet: a page of every row's screenshot, which can be searched and sorted."""

import base64
import hashlib
import html
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

import zxplug
from zxplug_batch._inputs import Inputs
from zxplug_batch._recipe import Recipe, Row, blank_row
from zxplug_batch._results import ROWS, SHEET, options_of, parse_row
from zxplug_batch._sheet_parts import CONTROLS, SCRIPT, STYLE

_MOST_CHARACTERS = 2000  # of each part of a row; results.jsonl has the rest
_MOST_SORT_CHARACTERS = 200
_MOST_INNER_FIELDS = 500  # of a row, such as "calls.BEEP"

# Only our own script may run, whatever a file has put into a row.
_POLICY = f"script-src 'sha256-{base64.b64encode(hashlib.sha256(SCRIPT.encode()).digest()).decode()}'"
_HEAD = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width">
<title>zxplug batch</title>
<style>{STYLE}</style>
"""


def write_sheet(folder: Path, recipe: Recipe, inputs: Inputs) -> None:
    with zxplug.writing(folder / SHEET) as page, open(folder / ROWS, "rb") as rows:
        places, failed, offset = [], 0, 0
        for line in rows:
            if (row := parse_row(line)) is not None:
                places.append((row["file"], offset))
                failed += row["error"] is not None
            offset += len(line)
        places.sort()
        top = f"<h1>Files: {len(places):,}</h1>\n{_options(recipe)}{_left_out(inputs)}"
        page.write(f"{_HEAD}{top}{CONTROLS.format(failed=failed)}<main>\n".encode())
        for _, offset in places:
            rows.seek(offset)
            page.write(_figure(json.loads(rows.readline())).encode())
        page.write(f"</main>\n<script>{SCRIPT}</script>\n</html>\n".encode())


def _options(recipe: Recipe) -> str:
    """The options as they would be typed."""
    options = options_of(recipe)
    words = [f"zxplug {options.pop('the version of zxplug')}"]
    for flag, value in {**options, "--timeout": f"{recipe.timeout:g}"}.items():
        if isinstance(value, dict):
            value = [f"{key}={item}" for key, item in value.items()]
        for each in value if isinstance(value, list) else [value]:
            if each is not None and each is not False and each != "":
                words.append(flag if each is True else f"{flag} {each}")
    return f'<p id="options">Options: {" ".join(f"<code>{_text(word)}</code>" for word in words)}</p>\n'


def _left_out(inputs: Inputs) -> str:
    if not inputs.ignored:
        return ""
    more = inputs.ignored - len(inputs.left_out)
    lines = "".join(
        f"<li>{_text(line)}</li>" for line in inputs.left_out + [f"and {more:,} more"] * bool(more)
    )
    return f"<details><summary>Files left out: {inputs.ignored:,}</summary><ul>{lines}</ul></details>\n"


def _figure(row: Row) -> str:
    picture = '<div class="blank"></div>'
    if row["screenshot"]:
        picture = f'<img loading="lazy" alt="" src="{quote(row["screenshot"], errors="replace")}">'
    caption = [f'<p><b>{_text(row["file"])}</b> {_text(row["machine"] or "")}</p><p class="key"></p>']
    if row["error"] is not None:
        caption.append(f'<p class="error">{_text(row["error"])}</p>')
    caption += [f'<p class="warning">{_text(warning)}</p>' for warning in row["warnings"]]
    standard = blank_row("")
    parts = {"screen text": str(row["text"] or "").rstrip(), "output": row["output"]}
    parts |= {
        name: json.dumps(value, ensure_ascii=False) for name, value in row.items() if name not in standard
    }
    caption += [
        f"<details><summary>{_text(name)}</summary><pre>{_text(part)}</pre></details>"
        for name, part in parts.items()
        if part
    ]
    kind = "" if row["error"] is None else ' class="failed"'
    keys = html.escape(json.dumps(dict(_sort_keys(row)), separators=(",", ":")), quote=False)
    keys = keys.replace("'", "&#39;")
    return f"<figure{kind} data-keys='{keys}'>{picture}<figcaption>{''.join(caption)}</figcaption></figure>\n"


def _sort_keys(row: Row) -> Iterator[tuple[str, Any]]:
    """A value to sort by for each field, and each field inside one. A list or table sorts by its length."""
    inner = [
        (f"{name}.{key}", item)
        for name, value in row.items()
        if isinstance(value, dict)
        for key, item in value.items()
    ]
    for name, value in [*row.items(), *inner[:_MOST_INNER_FIELDS]]:
        if isinstance(value, str):
            yield name, " ".join(value[:_MOST_CHARACTERS].split())[:_MOST_SORT_CHARACTERS]
        else:
            yield name, len(value) if isinstance(value, list | dict) else value


def _text(value: object) -> str:
    text = str(value)
    shown = text[:_MOST_CHARACTERS] + "…" * (len(text) > _MOST_CHARACTERS)
    return html.escape(
        "\n".join(line if line.isprintable() else zxplug.printable(line) for line in shown.split("\n"))
    )
