"""Two ways to make inputs from a target's seeds."""

import random
from collections.abc import Callable
from pathlib import Path

from fuzz.targets import Target

Trial = Callable[[bytes], None]

_HEAD = 128  # bytes; in a long file, most of the structure is there
_GROWTH = 4096  # bytes that an input may have beyond the longest seed


def with_atheris(
    target: Target, seeds: list[bytes], trial: Trial, inputs: int, seed: int, corpus: Path
) -> None:
    """Guided by coverage. `corpus` keeps the inputs that reached something new. This ends the process."""
    import atheris

    def mutate(data: bytes, most: int, number: int) -> bytes:
        chance = random.Random(number)
        if chance.random() < 0.3:  # the corpus fills up with ways to be refused
            data = chance.choice(seeds)
        if data and chance.random() < 0.2:  # a field changes, and nothing moves
            place = chance.randrange(min(len(data), _HEAD))
            return data[:place] + chance.randbytes(1) + data[place + 1 :]
        if chance.random() < 0.8 and (reshaped := target.reshape(data, chance)) is not None:
            return reshaped[:most]
        if len(data) > 2 * _HEAD and chance.random() < 0.5:
            return bytes(atheris.Mutate(data[:_HEAD], _HEAD)) + data[_HEAD:]
        return bytes(atheris.Mutate(data, most))

    starts, words = Path("../seeds"), Path("../words")
    starts.mkdir()
    for number, data in enumerate(seeds):
        (starts / str(number)).write_bytes(data)
    words.write_text("".join('"{}"\n'.format("".join(f"\\x{b:02x}" for b in word)) for word in target.words))
    flags = {
        "runs": inputs,
        "seed": seed,
        "max_len": max(map(len, seeds)) + _GROWTH,
        "artifact_prefix": "../",
    }
    flags |= {"dict": words} if target.words else {}
    arguments = ["fuzz", *(f"-{name}={value}" for name, value in flags.items()), str(corpus), str(starts)]
    atheris.Setup(arguments, trial, custom_mutator=mutate)
    atheris.Fuzz()


def with_hypothesis(target: Target, seeds: list[bytes], trial: Trial, inputs: int, seed: int) -> None:
    """Blind: each input is a seed with a few edits."""
    import hypothesis
    from hypothesis import strategies as st

    pieces = st.binary(max_size=4) | st.sampled_from([b"\0\0", b"\xff", b"\xff\xff\xff\xff", *target.words])
    places = st.integers(0, _HEAD) | st.integers(0, max(map(len, seeds)))
    edits = st.lists(st.tuples(places, st.none() | st.integers(0, 8), pieces), min_size=1, max_size=4)

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=inputs, deadline=None, database=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(st.sampled_from(seeds), edits, st.integers(0))
    def edit(data: bytes, changes: list[tuple[int, int | None, bytes]], number: int) -> None:
        reshaped = target.reshape(data, random.Random(number)) if number % 2 else None
        for place, length, piece in changes:
            place %= len(data) + 1
            data = data[:place] + piece + data[place + (len(piece) if length is None else length) :]
        trial(data if reshaped is None else reshaped)

    edit()
