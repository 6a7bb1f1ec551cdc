"""The two promises: programs written against a release keep working, and its files keep opening."""

import inspect
import json
import pkgutil
from pathlib import Path

import pytest

from promises import release_record

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def lines(release, kind):
    found = (release / f"{kind}.txt").read_text().splitlines()
    assert found
    return found


def accepts_old_calls(new, old_outline):
    """Whether `new` takes the shortest and the longest old call, and gives each argument its old name."""
    old = inspect.signature(eval(f"lambda {old_outline[1:-1]}: None")).parameters.values()
    fixed = [p for p in old if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    for given in (fixed, [p for p in fixed if p.default is p.empty]):
        by_position = [p for p in given if p.kind is not p.KEYWORD_ONLY]
        try:
            bound = new.bind(*by_position, **{p.name: p for p in given if p not in by_position}).arguments
        except TypeError:
            return False
        if any(bound.get(p.name) is not p for p in given if p.kind is not p.POSITIONAL_ONLY):
            return False
    return True


@pytest.mark.parametrize(
    ("function", "accepted"),
    [
        (lambda a, b=1, extra=2, *, c=3: 0, True),
        (lambda a, extra=2, b=1, *, c=3: 0, False),
        (lambda a, b, *, c=3: 0, False),
        (lambda a, b=1: 0, False),
        (lambda renamed, b=1, *, c=3: 0, False),
    ],
)
def test_a_changed_signature_is_told_from_an_extended_one(function, accepted):
    assert accepts_old_calls(inspect.signature(function), "(a, b=None, *, c=None)") is accepted


@each_release
def test_every_released_name_takes_the_calls_that_it_took(release):
    changed = []
    for line in lines(release, "names"):
        name, bracket, rest = line.partition("(")
        signature = release_record.signature_of(pkgutil.resolve_name(name))
        if bracket and signature is not None and not accepts_old_calls(signature, bracket + rest):
            changed.append(line)
    assert not changed


@each_release
def test_every_released_command_has_its_flags(release, cli):
    for command, *flags in map(str.split, lines(release, "flags")):
        status, out, _ = cli(command, "--help")
        assert (status, set(flags) - set(release_record.flags_in(out))) == (0, set()), command


@each_release
def test_every_released_setting_is_still_one(release):
    assert set(lines(release, "settings")) <= set(release_record.settings())


@pytest.mark.parametrize(
    "path",
    [path for release in RELEASES for path in sorted((release / "files").iterdir())],
    ids=lambda path: f"{path.parents[1].name}/{path.name}",
)
def test_a_file_that_a_release_saved_opens_whole(path):
    recorded = json.loads((path.parents[1] / "contents.json").read_text())
    assert release_record.contents(path) == recorded[path.name]
