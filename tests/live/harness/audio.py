"""Signals and measurements. Levels are dBFS with a full-scale sine at 0."""

import numpy as np
import numpy.typing as npt

Audio = npt.NDArray[np.float32]


def noise(frames: int = 48000, channels: int = 2, peak: float = 0.25, seed: int = 1) -> Audio:
    return np.random.default_rng(seed).uniform(-peak, peak, (frames, channels)).astype(np.float32)


def sine(hz: float, dbfs: float = -12, rate: int = 48000) -> Audio:
    """One second, which loops without a seam at a whole number of Hz."""
    wave: Audio = (10 ** (dbfs / 20) * np.sin(2 * np.pi * hz * np.arange(rate) / rate)).astype(np.float32)
    return wave


def delayed(audio: Audio, frames: int) -> Audio:
    result = np.zeros_like(audio)
    result[frames:] = audio[: max(0, len(audio) - frames)]
    return result


def peak_db(audio: Audio) -> float:
    return float(20 * np.log10(np.max(np.abs(audio)) + 1e-20))


def level_db(audio: Audio) -> float:
    return float(10 * np.log10(2 * np.mean(np.square(audio, dtype=np.float64)) + 1e-40))
