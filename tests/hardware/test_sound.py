"""The mixer, the beeper and the AY in a machine."""

import os
import threading
import wave

import numpy as np
import pytest

import zxplug
from support import FRAME, needs_compiled, with_code

RATE = 44_100
IDLE = "18fe"  # jr $


def square_wave(bits=0x10, port=0xFE, name="zx48", **options):
    """A machine that turns `bits` of the port over every 2,000 T-states or so."""
    # xor bits; out (port),a; ld b,150; djnz $; jr back
    return with_code(f"3e00 ee{bits:02x} d3{port:02x} 0696 10fe 18f6", name, **options)


def listen(machine, frames):
    with machine.audio.stream() as stream:
        machine.run(frames=frames)
        return stream.read().astype(float)


def pitch(samples):
    spectrum = abs(np.fft.rfft(samples * np.hanning(len(samples)), 1 << 20))
    return spectrum.argmax() * RATE / (1 << 20)


def set_ay(machine, registers):
    for register, value in registers.items():
        machine.bus.port_out(0xFFFD, register)
        machine.bus.port_out(0xBFFD, value)


def read_wav(path):
    with wave.open(str(path)) as file:
        assert (file.getnchannels(), file.getsampwidth()) == (1, 2)
        return file.getframerate(), np.frombuffer(file.readframes(file.getnframes()), "<i2")


def loud_part(samples):
    edges = np.flatnonzero(abs(np.diff(samples.astype(float))) > 2000)
    return samples[edges[0] : edges[-1]]


@needs_compiled
def test_beep_1_0_is_middle_c_for_a_second(cli, tmp_path):
    path = tmp_path / "beep.wav"
    assert cli("run", "--headless", "--type", r"PAUSE 25: BEEP 1,0\n", "--frames", 100, "--wav", path)[0] == 0
    rate, samples = read_wav(path)
    note = loud_part(samples[-2 * RATE :])  # without the key clicks
    assert rate == RATE
    assert pitch(note) == pytest.approx(261.6, rel=0.005)
    assert len(note) / RATE == pytest.approx(1, abs=0.01)
    assert not samples[-RATE // 4 :].any()


def test_ear_is_loud_and_mic_is_faint():
    border, mic, ear, both = (listen(square_wave(bits), 8)[4000:].std() for bits in (0x07, 0x08, 0x10, 0x18))
    assert border == 0
    assert mic / both == pytest.approx(0.32 / 3.36, rel=0.01)
    assert ear / both == pytest.approx(3.22 / 3.36, rel=0.01)


def test_any_even_port_reaches_the_speaker():
    assert listen(square_wave(port=0x12), 1).any()
    assert not listen(square_wave(port=0xFF), 1).any()


def test_volume_scales_the_beeper():
    half = listen(square_wave(settings={"beeper.volume": 0.5}), 2)
    assert half.std() == pytest.approx(listen(square_wave(), 2).std() / 2, rel=0.01)


def test_frame_ends_leave_no_mark_on_a_tone():
    samples = listen(square_wave(port=0xFE), 30)[RATE // 10 :]
    spectrum = abs(np.fft.rfft(samples * np.kaiser(len(samples), 12)))
    below_the_note = np.fft.rfftfreq(len(samples), 1 / RATE) < 0.5 * pitch(samples)
    # Contention moves a few edges by up to 6 T-states, in step with the frame.
    assert spectrum[below_the_note].max() < spectrum.max() / 500


def test_a_level_that_is_already_high_makes_no_thump():
    machine = with_code("3e18 d3fe" + IDLE, "zx128")
    set_ay(machine, {7: 0x3F, 8: 15})
    machine.run(frames=1)
    high = machine.snapshot()
    with machine.audio.stream() as stream:
        machine.run(frames=1)
        machine.reset()
        machine.run(tstates=100)
        machine.restore(high)
        machine.run(frames=1)
        assert not stream.read().any()


def playing_both():
    machine = square_wave(name="zx128")
    set_ay(machine, {0: 200, 6: 9, 7: 0x36, 8: 0x10, 11: 40, 13: 10})
    return machine


def test_listening_changes_nothing_and_reading_often_changes_no_sample():
    unheard, heard, chopped = playing_both(), playing_both(), playing_both()
    unheard.run(frames=3)
    whole = listen(heard, 3)
    pieces = []
    with chopped.audio.stream() as stream:
        while chopped.tstates < heard.tstates:
            chopped.run(tstates=min(7777, heard.tstates - chopped.tstates))
            chopped.snapshot()
            pieces.append(stream.read())
    assert np.array_equal(np.concatenate(pieces), whole)
    assert unheard.snapshot() == heard.snapshot() == chopped.snapshot()


def test_a_snapshot_and_restore_cannot_be_heard():
    machine = playing_both()
    with machine.audio.stream() as stream:
        machine.run(tstates=100_001)
        machine.restore(machine.snapshot())
        machine.run(frames=2)
        assert np.array_equal(stream.read(), listen(playing_both(), 3))


def test_a_stream_counts_the_time_run_across_jumps_of_the_clock():
    machine = square_wave()
    machine.run(frames=5)
    later = machine.snapshot()
    elapsed = 0
    with machine.audio.stream() as stream:
        for jump in (machine.reset, lambda: machine.restore(later), lambda: machine.restore(later)):
            jump()
            start = machine.tstates
            machine.run(tstates=30_000)
            elapsed += machine.tstates - start
        samples = stream.read()
    assert len(samples) == elapsed * RATE // machine.clock_hz
    assert samples[-300:].std() > 3000


def test_listeners_have_their_own_rates_and_may_trim_them():
    machine = square_wave()
    with machine.audio.stream() as steady, machine.audio.stream(48_000) as trimmed:
        machine.run(tstates=175_000)
        trimmed.rate = 48_000 * 1.01
        machine.run(tstates=175_000)
        assert len(trimmed.read()) == pytest.approx(2400 + 2424, abs=1)
        trimmed.close()
        machine.run(tstates=350_000)
        assert (len(trimmed.read()), len(steady.read())) == (0, RATE // 5)


@pytest.mark.parametrize("rate", [0, 1e9, float("nan"), "44100"])
def test_an_impossible_rate_is_refused(rate):
    with pytest.raises(zxplug.Error, match="sample rate"):
        square_wave().audio.stream(rate)


def test_a_source_is_called_only_while_somebody_listens():
    machine = with_code(IDLE, "zx48")
    calls = []
    track = machine.audio.add_track(
        start=lambda: calls.append("start"), catch_up=calls.append, stop=lambda: calls.append("stop")
    )
    machine.run(frames=1)
    assert (calls, track.listening) == ([], False)
    with machine.audio.stream():
        assert track.listening
        machine.run(frames=1)
        assert calls == ["start", machine.tstates]
        machine.reset()
    count = len(calls)
    machine.run(frames=1)
    assert len(calls) == count
    assert [call for call in calls if isinstance(call, str)] == ["start", "stop", "start", "stop"]


def test_a_track_added_while_listening_is_heard_at_the_time_given():
    machine = with_code(IDLE, "zx48")
    with machine.audio.stream() as stream:
        machine.audio.add_track().set_level(175_000, 0.5)
        machine.run(frames=4)
        assert np.flatnonzero(stream.read() > 8192)[0] == pytest.approx(RATE // 20 + 16, abs=1)


@pytest.mark.parametrize(("name", "clock_hz"), [("zx128", 1_773_450), ("zx48", 1_750_000)])
def test_an_ay_tone_follows_the_machines_clock(name, clock_hz):
    machine = with_code(IDLE, name, plugins=["ay"])
    set_ay(machine, {0: 250, 7: 0x3E, 8: 15})
    assert pitch(listen(machine, 10)) == pytest.approx(clock_hz / 16 / 250, rel=0.001)


def test_the_ay_decodes_three_address_lines():
    machine = with_code(IDLE, "zx128")
    machine.bus.port_out(0xC0FD, 1)
    machine.bus.port_out(0x80FD, 0xFA)
    machine.bus.port_out(0xBFFF, 0x03)
    assert (machine.bus.port_in(0xF0FD), machine.bus.port_in(0xBFFD)) == (0x0A, 0xFF)
    assert (machine.ay.selected, machine.ay.registers[:2]) == (1, b"\x00\x0a")
    machine.reset()
    assert (machine.ay.selected, machine.ay.registers) == (0, bytes(16))


def test_ay_registers_can_be_assigned():
    machine = with_code(IDLE, "zx128")
    machine.ay.registers, machine.ay.selected = range(16), 9
    assert machine.bus.port_in(0xFFFD) == 9
    with pytest.raises(zxplug.Error, match="16 registers"):
        machine.ay.registers = bytes(14)


@needs_compiled
def test_128_basic_plays_concert_a(choose_from_menu):
    machine = choose_from_menu("128 BASIC")
    machine.keyboard.type('PLAY "9a"\n')
    machine.run(frames=10)
    assert pitch(listen(machine, 40)) == pytest.approx(440, rel=0.01)


def test_a_wav_file_holds_the_streams_samples(tmp_path):
    machine = square_wave()
    with machine.audio.record_wav(tmp_path / "a.wav", rate=8000), machine.audio.stream(8000) as stream:
        machine.run(tstates=2 * FRAME + 5000)
    rate, samples = read_wav(tmp_path / "a.wav")
    assert (rate, len(samples)) == (8000, 330)
    assert np.array_equal(samples, stream.read())


@pytest.mark.parametrize(("problem", "kept"), [(FileNotFoundError, False), (KeyboardInterrupt, True)])
def test_a_failure_spares_the_old_file_and_ctrl_c_keeps_the_recording(tmp_path, problem, kept):
    machine, path = square_wave(), tmp_path / "a.wav"
    path.write_bytes(b"old")
    with pytest.raises(problem), machine.audio.record_wav(path):
        machine.run(frames=1)
        raise problem
    assert len(read_wav(path)[1]) == 880 if kept else path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes here")
def test_a_recording_can_go_down_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()), daemon=True)
    reader.start()
    machine = square_wave()
    with machine.audio.record_wav(pipe):
        machine.run(frames=1)
    reader.join(10)
    assert (received[0][:4], len(received[0])) == (b"RIFF", 44 + 2 * 880)


@needs_compiled
def test_no_write_is_lost_where_the_port_log_wraps():
    code = "ee10 d3fe 18fa"  # xor 0x10; out (0xfe),a; jr back
    logged, told = with_code(code, "zx48"), with_code(code, "zx48", settings={"beeper.volume": 0})
    track = told.audio.add_track()
    level = {0xEF: 0.4 * 0.32 / 3.36, 0xFF: 0.4}
    told.bus.on_out(1, 0, lambda port, value: track.set_level(told.tstates, level[value]))
    logged.cpu.a = told.cpu.a = 0xFF
    assert np.array_equal(listen(logged, 10), listen(told, 10))
    assert logged.bus.out_log(1, 0).first() > 0


def test_the_mixer_goes_idle_however_the_last_stream_ends():
    machine = square_wave()
    stream = machine.audio.stream()
    track = machine.audio.add_track()
    with machine.on_jump(stream.close, lambda: None):
        machine.reset()
    assert not track.listening
    machine.audio.add_track(start=lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        machine.audio.stream()
    assert not track.listening


def test_the_ay_still_answers_with_no_mixer():
    machine = with_code(IDLE, "zx128", settings={"audio.enabled": False})
    set_ay(machine, {0: 0x5A})
    assert machine.bus.port_in(0xFFFD) == 0x5A
