"""A Spectrum game as a Gymnasium environment: `gymnasium.make("zxplug_gym:Spectrum-v0", file=..., ...)`."""

try:
    import gymnasium
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "zxplug_gym needs Gymnasium: run `pip install '.[gym]'` in zxplug's folder",
        name=missing.name,
    ) from None

from zxplug_gym._environment import SpectrumEnv

__all__ = ["SpectrumEnv"]

gymnasium.register("Spectrum-v0", entry_point="zxplug_gym:SpectrumEnv")
