"""Recordings as sound cards make them give back the bytes that were saved."""

import struct

import numpy as np
import pytest

import tape_kit as kit
import zxplug
from zxplug_tape._formats.tzx import parse_tzx
from zxplug_tape._formats.wav import parse_wav

BLOCKS = [bytes(range(0, 256, 5)), b"\xff\x00\xaa"]


def waveform(rate, silence=0.0):
    """Two blocks at full scale, each ending with no edge in a gap at the level of `silence`."""
    parts = []
    for block in BLOCKS:
        lengths, levels = zip(
            *kit.signal(parse_tzx(kit.tzx(kit.turbo(block, pulses=301, pause=0)))), strict=True
        )
        samples = np.diff(np.cumsum([0, *lengths]) * rate // 3_500_000)
        parts += [np.repeat(np.array(levels) * 2.0 - 1, samples), np.full(rate // 10, silence)]
    return np.concatenate(parts)


def worn(sound, rate):
    """Quiet, dull, off centre, humming, hissing and fading."""
    time = np.arange(len(sound)) / rate
    dull = np.convolve(sound, np.hanning(rate // 4000), "same") / np.hanning(rate // 4000).sum()
    hiss = np.random.default_rng(1).normal(0, 0.0015, len(sound))
    return 0.05 * dull * (0.8 + 0.2 * np.sin(9 * time)) + 0.2 + 0.04 * np.sin(100 * np.pi * time) + hiss


def pcm(sound, width=2):
    if width == 1:
        return (sound * 127 + 128).astype("u1").tobytes()
    return (sound * (2**31 - 1)).astype("<i4").reshape(-1, 1).view("u1")[:, 4 - width :].tobytes()


def riff(layout, frames, size=None):
    chunks = b"LIST\3\0\0\0odd\0fmt " + struct.pack("<I", len(layout)) + layout
    return (
        b"RIFF\0\0\0\0WAVE"
        + chunks
        + b"data"
        + struct.pack("<I", len(frames) if size is None else size)
        + frames
    )


def assert_holds_the_blocks(data):
    tape = parse_wav(data)
    assert tape.warnings == ()
    pulses = np.array(kit.lengths(tape))
    for block in BLOCKS:
        pilot = np.convolve(np.abs(pulses - 2168) < 400, np.ones(250), "valid").tolist().index(250)
        pulses = pulses[pilot:]
        pulses = pulses[np.argmax(pulses < 1200) + 2 :]
        pairs = pulses[: 16 * len(block)].reshape(-1, 2).sum(axis=1)
        assert pairs.max() < 4500
        assert np.packbits(pairs > 2480).tobytes() == block


@pytest.mark.parametrize(("rate", "width"), [(11025, 1), (22050, 1), (44100, 2), (48000, 3), (96000, 4)])
@pytest.mark.parametrize("sign", [1, -1])
def test_rates_widths_and_polarity(rate, width, sign):
    assert_holds_the_blocks(kit.wav(pcm(sign * waveform(rate), width), rate, width))


def test_a_worn_tape():
    assert_holds_the_blocks(kit.wav(pcm(worn(waveform(44100), 44100))))


def test_one_block_much_quieter_than_the_other():
    sound = waveform(44100)
    sound[np.argmax(sound == 0) :] /= 7
    assert_holds_the_blocks(kit.wav(pcm(0.8 * sound)))


def test_a_drop_out_to_a_seventh():
    sound = waveform(44100)
    depth = np.exp(-(((np.arange(len(sound)) / 44100 - 0.3) / 0.05) ** 2))
    assert_holds_the_blocks(kit.wav(pcm(0.8 * sound * (1 - 6 / 7 * depth))))


@pytest.mark.parametrize("gains", [(1, 1), (0, 1), (1, -1)], ids=["both", "right only", "opposite phases"])
def test_stereo(gains):
    assert_holds_the_blocks(kit.wav(pcm(np.outer(waveform(22050), gains)), 22050, channels=2))


def test_floating_point_extensible_and_unfinished_headers():
    sound = waveform(22050)
    floats = struct.pack("<HHIIHH", 3, 1, 22050, 88200, 4, 32)
    extensible = struct.pack("<HHIIHHHHIH14x", 0xFFFE, 1, 22050, 44100, 2, 16, 22, 16, 4, 1)
    assert_holds_the_blocks(riff(floats, sound.astype("<f4").tobytes()))
    assert_holds_the_blocks(riff(extensible, pcm(sound), size=0xFFFFFFFF))


def test_batches_join_up(monkeypatch):
    data = kit.wav(pcm(waveform(44100)))
    whole = parse_wav(data)
    monkeypatch.setattr("zxplug_tape._formats.wav._BATCH_SAMPLES", 999)
    assert parse_wav(data) == whole


def test_silence_and_compressed_sound_are_refused():
    with pytest.raises(zxplug.Error, match="is silent"):
        parse_wav(kit.wav(b"\x80" * 9000, width=1))
    with pytest.raises(zxplug.Error, match="save it as PCM"):
        parse_wav(riff(struct.pack("<HHIIHH", 0x11, 1, 22050, 0, 256, 4), bytes(256)))
