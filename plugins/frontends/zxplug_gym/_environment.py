"""The environment: one machine, put back to the same state for each episode."""

import contextlib
import os
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import gymnasium
import numpy as np

import zxplug
import zxplug_cli
from zxplug_gym._controls import Controls
from zxplug_gym._observations import OBSERVERS, Observation, rgb

if TYPE_CHECKING:
    from zxplug_gym._viewer import Viewer

_LONGEST_LOAD_FRAMES = 50 * 60 * 60  # an hour of tape


class SpectrumEnv(gymnasium.Env[Observation, np.int64]):
    """A step holds one of `actions` for `frameskip` frames. Its reward is the change in `score(machine)`.

    `setup(machine)` is called once after loading, to get past a game's menu. With `random_start`, each
    episode first waits up to that many frames, as the seed decides; otherwise they all start alike.
    """

    metadata = {"render_modes": ["rgb_array", "human"], "render_fps": 50}  # noqa: RUF012

    def __init__(
        self,
        file: str | os.PathLike[str],
        actions: Iterable[Iterable[str]],
        score: Callable[[zxplug.Machine], float],
        over: Callable[[zxplug.Machine], object] | None = None,
        frameskip: int = 4,
        *,
        obs_type: str = "rgb",
        setup: Callable[[zxplug.Machine], object] | None = None,
        random_start: int = 0,
        joystick: str = "kempston",
        machine: str | None = None,
        plugins: Iterable[object] = (),
        settings: Mapping[str, Any] | None = None,
        render_mode: str | None = None,
    ) -> None:
        self._score = zxplug.require_callable(score, "score")
        self._over = None if over is None else zxplug.require_callable(over, "over")
        self._frameskip = zxplug.require_int("frameskip", frameskip, 1, 10_000)
        self._random_start = zxplug.require_int("random_start", random_start, 0, 100_000)
        _require_choice("obs_type", obs_type, OBSERVERS)
        if render_mode is not None:
            _require_choice("render_mode", render_mode, self.metadata["render_modes"])
        self._observe = OBSERVERS[obs_type]
        self._controls = Controls(actions, joystick)
        self._viewer: Viewer | None = None
        self._actions_taken: list[int] = []
        media = zxplug.MediaFile.read(file)
        self.machine = zxplug_cli.assemble(
            machine, plugins, {**self._controls.settings, **(settings or {})}, media
        )
        with contextlib.ExitStack() as undo:
            undo.enter_context(self.machine)
            self._load(media, setup)
            undo.pop_all()
        self._loaded = self._episode_start = self.machine.snapshot()
        self._last_score = float(score(self.machine))
        self.render_mode = render_mode
        self.metadata = {**self.metadata, "render_fps": 50 / self._frameskip}
        self.action_space = gymnasium.spaces.Discrete(len(self._controls.actions))
        self.observation_space = gymnasium.spaces.Box(0, 255, self._observe(self.machine).shape, np.uint8)

    def _load(self, media: zxplug.MediaFile, setup: Callable[[zxplug.Machine], object] | None) -> None:
        machine = self.machine
        machine.load(media)
        if not machine.advance(_LONGEST_LOAD_FRAMES, until=lambda: not machine.loading):
            raise zxplug.Error(f"{media.name}: it did not finish loading")
        if setup is not None:
            zxplug.require_callable(setup, "setup")(machine)
        self._controls.connect(machine)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self._go_back_to(self._loaded)
        if self._random_start:
            self.machine.run(frames=int(self.np_random.integers(self._random_start, endpoint=True)))
        self._episode_start = self.machine.snapshot()
        self._actions_taken = []
        self._last_score = float(self._score(self.machine))
        return self._observation_and_info()

    def step(self, action: np.int64 | int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        number = zxplug.require_int("the action", action, 0, len(self._controls.actions) - 1)
        self._actions_taken.append(number)
        is_over = self._play(number)
        before, self._last_score = self._last_score, float(self._score(self.machine))
        observation, info = self._observation_and_info()
        return observation, self._last_score - before, is_over, False, info

    def _play(self, action: int) -> bool:
        """Whether the game is over. That is asked after each frame, since the sign of it may not last."""
        self._controls.hold(action)
        if self._over is None:
            self.machine.run(frames=self._frameskip)
            return False
        for _ in range(self._frameskip):
            self.machine.run(frames=1)
            if self._over(self.machine):
                return True
        return False

    def _go_back_to(self, state: zxplug.State) -> None:
        self._controls.release()
        self.machine.restore(state)

    def _observation_and_info(self) -> tuple[Observation, dict[str, Any]]:
        if self.render_mode == "human":
            self.render()
        return self._observe(self.machine), {"score": self._last_score}

    def render(self) -> Any:
        """The picture with its border: as an RGB array, or in a window."""
        if self.render_mode != "human":
            return rgb(self.machine, border=True) if self.render_mode else None
        from zxplug_gym._viewer import Viewer  # which imports pygame

        picture = rgb(self.machine, border=True)
        self._viewer = self._viewer or Viewer(picture.shape[1], picture.shape[0], self.metadata["render_fps"])
        self._viewer.show(picture)
        return None

    def save_episode(self, path: str | os.PathLike[str]) -> None:
        """Save the episode so far as an RZX recording. This plays its actions again, so hooks run again."""
        machine, ram = self.machine, OBSERVERS["ram"]
        present, present_ram = machine.snapshot(), ram(machine)
        try:
            self._go_back_to(self._episode_start)
            with machine.rzx.record(path):
                for action in self._actions_taken:
                    self._play(action)
            if not np.array_equal(ram(machine), present_ram):
                raise zxplug.Error(
                    f"{path}: written, but the game went another way when its actions were played again;"
                    " an accelerator, or a poke between steps, has that effect"
                )
        finally:
            machine.restore(present)
            self._last_score = float(self._score(machine))  # a hook's count may have gone up meanwhile

    def close(self) -> None:
        if self._viewer is not None:
            self._viewer.close()
            self._viewer = None
        self.machine.close()


def _require_choice(what: str, value: str, choices: Iterable[str]) -> None:
    if value not in choices:
        raise zxplug.Error(f"{what} cannot be {value!r}{zxplug.suggest(str(value), choices)}")
