"""Reading the manual's Markdown: its fenced blocks, headings, links and tables."""

import re
import textwrap

import attrs

from support import ROOT

PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/**/README.md")])

_FENCE = re.compile(
    r"^(?P<comments>(?: *<!--.*-->\n+)*)(?P<indent> *)```(?P<language>\w*).*\n"
    r"(?P<text>(?:.*\n)*?)(?P=indent)``` *$",
    re.MULTILINE,
)
_FILE_NAME = re.compile(r"(?:#|;) (?P<name>[\w./-]+\.\w+)(?P<part> \(part\))?(?::.*)?\n")


@attrs.frozen
class Block:
    line: int
    language: str
    text: str
    notes: dict[str, str]  # from `<!-- key: value -->` before the fence
    file: str | None = None
    part: bool = False  # an excerpt of `file`


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def blocks(markdown):
    for fence in _FENCE.finditer(markdown):
        text = textwrap.dedent(fence["text"]) if fence["indent"] else fence["text"]
        notes = dict(re.findall(r"<!-- *([\w ]+): *(.*?) *-->", fence["comments"]))
        line = markdown.count("\n", 0, fence.start("text")) + 1
        named = _FILE_NAME.match(text) if fence["language"] not in ("sh", "console") else None
        file = notes.get("file") or (named and named["name"])
        yield Block(line, fence["language"], text, notes, file, bool(named and named["part"]))


def prose(markdown):
    return _FENCE.sub("", markdown)


def anchors(markdown):
    """The fragment that links to each heading, as GitHub makes it."""
    headings = re.findall(r"^#+ (.*)", prose(markdown), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def local_links(markdown):
    without_code = re.sub(r"`[^`\n]*`", "", prose(markdown))
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", without_code) if ":" not in link]


def section(markdown, title):
    """The text under a heading, with its subsections."""
    heading = re.search(rf"^(#+) {re.escape(title)}\n", prose(markdown), re.MULTILINE)
    assert heading, f"there is no heading {title!r}"
    rest = heading.string[heading.end() :]
    return re.split(rf"^#{{1,{len(heading[1])}}} ", rest, maxsplit=1, flags=re.MULTILINE)[0]


def table_rows(markdown):
    """The cells of each row of every table, headers aside."""
    body = re.sub(r"^\|.*\n\|[ |:-]+\n", "", markdown, flags=re.MULTILINE)
    rows = re.findall(r"^\|(.*)\|$", body, re.MULTILINE)
    return [[cell.strip().replace("\\|", "|") for cell in re.split(r"(?<!\\)\|", row)] for row in rows]
