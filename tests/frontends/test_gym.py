"""The Gymnasium environment, on a program that counts frames in which P or fire is held."""

import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import zxplug
from support import booted

SCORE, SCORED = 0x9000, 0x8014
PROGRAM = bytes.fromhex(
    "fb 76 210190 34"  # again: EI; HALT; LD HL,SCORE+1; INC (HL)
    "db1f e610 2008"  # IN A,(0x1F); AND 0x10; JR NZ,scored
    "3edf dbfe 1f 3f 30ec"  # LD A,0xDF; IN A,(0xFE); RRA; CCF; JR NC,again
    "00 2b 34 7e 320058 18e3"  # scored: NOP; DEC HL; INC (HL); LD A,(HL); LD (0x5800),A; JR again
)
ACTIONS = [[], ["O"], ["p", "SPACE"], ["left", "FIRE"]]


@pytest.fixture(scope="module")
def game(tmp_path_factory):
    path = tmp_path_factory.mktemp("gym") / "game.z80"
    machine = booted()
    machine.memory[0x8000:] = PROGRAM
    machine.cpu.pc = 0x8000
    machine.run(frames=1)
    machine.save(path)
    return path


@pytest.fixture
def make(game):
    def make(maker=gymnasium.make, **options):
        usual = {"file": game, "actions": ACTIONS, "score": lambda machine: machine.memory[SCORE]}
        made.append(maker("zxplug_gym:Spectrum-v0", **usual | options))
        return made[-1]

    made = []
    yield make
    for env in made:
        env.close()


def test_the_reward_is_the_change_in_score_under_keys_or_joystick(make):
    env = make()
    observation, info = env.reset()
    assert (observation.shape, observation.dtype, info) == ((192, 256, 3), np.uint8, {"score": 0})
    assert [env.step(action)[1] for action in (0, 2, 1, 3, 0)] == [0, 4, 0, 4, 0]


def test_the_episode_ends_in_the_frame_that_it_is_over_and_reset_goes_back(make):
    env = make(over=lambda machine: machine.memory[SCORE] == 6)
    first, _ = env.reset()
    assert [env.step(2)[1:3] for _ in range(2)] == [(4, False), (2, True)]
    assert np.array_equal(env.reset()[0], first)
    assert env.step(0)[1] == 0


@pytest.mark.parametrize(
    ("obs_type", "shape", "where", "value"),
    [
        ("rgb", (192, 256, 3), (0, 0, 2), 0xD7),
        ("grey", (192, 256), (0, 0), 25),
        ("indexed", (192, 256), (0, 0), 1),
        ("ram", (0xC000,), SCORE - 0x4000, 8),
    ],
)
def test_each_observation_shows_the_machine_and_passes_the_check(make, obs_type, shape, where, value):
    env = make(obs_type=obs_type, frameskip=8, render_mode="rgb_array")
    env.reset()
    observation = env.step(2)[0]  # a score of 8 is blue paper in the first cell
    assert (observation.shape, observation[where], env.render().shape) == (shape, value, (296, 352, 3))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env.unwrapped, skip_render_check=True)


def test_a_seed_repeats_an_episode(make):
    env = make(obs_type="ram", random_start=100)

    def episode(seed):
        env.reset(seed=seed)
        return [env.step(action)[0].tobytes() for action in (2, 0, 3)]

    assert episode(1) == episode(1) != episode(2)


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_it_runs_in_both_vector_environments(make, mode):
    envs = make(gymnasium.make_vec, num_envs=2, vectorization_mode=mode)
    envs.reset(seed=0)
    assert envs.step(np.array([0, 2]))[1].tolist() == [0, 4]


def test_a_hook_can_keep_the_score(make):
    class Counter:
        points = 0

        @zxplug.hookimpl
        def zxplug_attach(self, machine):
            machine.routines.hook(SCORED, lambda call: setattr(self, "points", self.points + 10))

    env = make(plugins=[Counter], score=lambda machine: machine.plugins["Counter"].points)
    for _ in range(2):
        env.reset()
        assert env.step(2)[1] == 40


def test_an_episode_saved_as_a_recording_plays_to_the_same_score_and_carries_on(make, tmp_path):
    env = make(random_start=9)
    env.reset(seed=3)
    for action in (2, 0, 3, 1):
        env.step(action)
    env.unwrapped.save_episode(tmp_path / "episode.rzx")
    assert env.step(2)[4] == {"score": 12}
    player = zxplug.Machine.from_config("zx48", ["kempston"])
    player.load(tmp_path / "episode.rzx")
    player.run(frames=100)
    assert (player.memory[SCORE], player.rzx.frame) == (8, player.rzx.frames)
    env.unwrapped.machine.memory[SCORE] = 99
    with pytest.raises(zxplug.Error, match="went another way"):
        env.unwrapped.save_episode(tmp_path / "poked.rzx")


def test_a_human_sees_the_picture_in_a_window(make, monkeypatch):
    import pygame

    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    env = make(render_mode="human", frameskip=8)
    env.reset()
    env.step(2)
    assert pygame.display.get_surface().get_at((2 * 48, 2 * 48))[:3] == (0, 0, 0xD7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"actions": [["SPAEC"]]}, "did you mean 'SPACE'"),
        ({"actions": []}, "actions must be a list"),
        ({"actions": [3]}, "an action must be a list"),
        ({"obs_type": "gray"}, "did you mean 'grey'"),
        ({"frameskip": 0}, "frameskip must be from 1"),
        ({"score": 0x8E7A}, "score must be a function"),
        ({"file": "absent.z80"}, "absent.z80: cannot read"),
    ],
)
def test_a_mistake_is_refused_before_any_training(make, options, message):
    with pytest.raises(zxplug.Error, match=message):
        make(**options)


def replacing(table, device, members, folder):
    """A 48K's machine file, in which a device has only these members."""
    (folder / "mine.py").write_text(
        f"import numpy, zxplug\nprovides = ({device!r},)\nclass Device:\n    {members}\n"
        f"@zxplug.hookimpl\ndef zxplug_attach(machine): machine.provide({device!r}, Device())\n"
    )
    (folder / "m.toml").write_text(f'extends = "zx48"\n[plugins.{table}]\npath = "mine.py"\n')
    return str(folder / "m.toml")


@pytest.mark.parametrize(("obs_type", "pixel"), [("rgb", [9, 9, 9]), ("grey", 9), ("indexed", 1)])
def test_a_screen_that_only_meets_the_contract_is_shown_whole(make, tmp_path, obs_type, pixel):
    members = "pixels = numpy.ones((5, 7), numpy.uint8); palette = [(0, 0, 0), (9, 9, 9)]"
    machine = replacing("ula", "screen", members, tmp_path)
    env = make(machine=machine, obs_type=obs_type, render_mode="rgb_array")
    env.reset()
    assert env.step(1)[0].tolist() == [[pixel] * 7] * 5
    assert env.render().shape == (5, 7, 3)


def test_a_keyboard_that_only_types_is_refused(make, tmp_path):
    members = "typing = untyped = False; check = queue = lambda self, text: None"
    with pytest.raises(zxplug.Error, match="cannot hold keys down"):
        make(machine=replacing("keyboard", "keyboard", members, tmp_path))
