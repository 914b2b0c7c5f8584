#!/usr/bin/python3
"""Measures the figures of docs/analysis-method.md with `bandsplit analyze`, and draws its pictures into a folder."""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

Array = NDArray[np.float64]

BUILD = Path(os.environ.get("BANDSPLIT_BUILD", Path(__file__).resolve().parents[2] / "build")).resolve()
RATE = 44100


def analyze(name: str, signal: Array, rate: int, *flags: object) -> tuple[Array, Array]:
    """The frequencies, and a row of dBFS for each frame."""
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(Path(folder, name), signal, rate, "FLOAT")
        command = [str(word) for word in (BUILD / "bin" / "bandsplit", "analyze", name, "--csv", "-", *flags)]
        rows = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return np.array(rows[0].split(",")[1:], float), np.loadtxt(rows[1:], delimiter=",", ndmin=2)[:, 1:]


def tones(frequencies: list[float], seconds: float, rate: int = RATE) -> Array:
    time = np.arange(round(seconds * rate)) / rate
    return np.asarray(np.sin(2 * np.pi * np.outer(time, frequencies)).sum(axis=1))


def constant_q(per_octave: int) -> None:
    flags = ["--bins-per-octave", per_octave, "--fmin", 174.6]
    noise = np.random.default_rng(1).normal(0, 0.1, 20 * 11025)
    hz, exact = analyze("noise.wav", noise, 11025, *flags, "--minval", 0)
    error = 10 ** (analyze("noise.wav", noise, 11025, *flags)[1] / 20) - 10 ** (exact / 20)
    error_db = 10 * np.log10(np.sum(error**2) / np.sum(10 ** (exact / 10)))
    levels = analyze("scale.wav", np.concatenate([tones([f], 1, 11025) for f in hz]), 11025, *flags)[1]
    worst = max(np.abs(levels[100 * k + np.arange(30, 70), k]).max() for k in range(len(hz)))
    print(f"cqt, {per_octave} per octave: {len(hz)} bins, magnitudes off by {error_db:.1f} dB, sines by {worst:.2f} dB")


def example_1(pictures: Path, method: str) -> None:
    notes = [185, 196, 587.3, 622.3]
    flags: list[object] = ["--method", method, "--hop", 4000, "--fmin", 100, "--fmax", 1000]
    flags += ["--plot", pictures / f"example1-{method}.png", "--plot-at", 4, "--plot-top", 10, "--plot-range", 130]
    hz, levels = analyze("example1.wav", tones(notes, 8), RATE, *flags)
    nearest = np.abs(hz[:, None] - notes).argmin(axis=0)
    far = np.abs(np.arange(len(hz))[:, None] - nearest).min(axis=1) > 2
    print(f"example 1, {method}: tones {levels[1, nearest]} dB, over two bins away {levels[1, far].max():.0f} dB")


def example_2(pictures: Path) -> None:
    early, late = ([harmonic * hz for harmonic in (1, 2, 3, 4)] for hz in (263.0, 296.0))
    signal = 0.1 * (tones(early, 2) + np.concatenate([np.zeros(RATE), tones(late, 1)]))
    flags = ["--method", "bqffb", "--fmin", 180, "--fmax", 1600, "--hop", 2, "--plot-range", 40]
    hz, levels = analyze("example2.wav", signal, RATE, *flags, "--plot", pictures / "example2.png")
    tracks = levels[:, np.abs(hz[:, None] - (early + late)).argmin(axis=0)]
    onsets = 0.002 * np.argmax(tracks[:, 4:] > tracks[750, 4:] - 6, axis=0)
    print(f"example 2: partials {np.round(tracks[750] + 20, 1)} dB, the late ones at half amplitude at {onsets} s")


def sweep() -> None:
    growth = np.log(3900 / 200) / 1000
    signal = np.sin(2 * np.pi * 200 * np.expm1(growth * np.arange(1000 * 8000) / 8000) / growth)
    levels = analyze("sweep.wav", signal, 8000, "--method", "bqffb", "--fmin", 150, "--hop", 100)[1][50:-50]
    amplitude, power = (n * np.log10(np.sum(10 ** (levels / n), axis=1)) for n in (20, 10))
    print(f"sweep: amplitudes sum to {amplitude.min():.1f} .. {amplitude.max():.1f} dB")
    print(f"sweep: powers sum to {power.min():.1f} .. {power.max():.1f} dB")


def tune(pictures: Path) -> None:
    signal = np.zeros(8 * RATE)
    melody = [(0.3 + 0.55 * i, note, 0.9) for i, note in enumerate([60, 62, 64, 65, 67, 69, 71, 72, 76, 79, 84, 72])]
    bass = [(0.3 + 1.65 * i, note, 1.6) for i, note in enumerate([36, 43, 41, 36])]
    for start, note, seconds in melody + bass:
        time = np.arange(round(seconds * RATE)) / RATE
        phase = 2 * np.pi * 440 * 2 ** ((note - 69) / 12) * time
        pluck = sum(np.sin(h * phase) * np.exp(-time * (1 + h / 2)) / h**1.5 for h in range(1, 14))
        envelope = np.clip(np.minimum(time / 0.005, (seconds - time) / 0.05), 0, 1)
        signal[round(start * RATE) + np.arange(len(time))] += 0.2 * envelope * pluck
    analyze("tune.wav", signal, RATE, "--fmin", 55, "--fmax", 8000, "--plot-range", 60, "--plot", pictures / "tune.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path)
    pictures = parser.parse_args().pictures.resolve()
    pictures.mkdir(parents=True, exist_ok=True)
    for per_octave in (12, 24):
        constant_q(per_octave)
    for method in ("fft", "ffb", "cqt", "bqffb"):
        example_1(pictures, method)
    example_2(pictures)
    sweep()
    tune(pictures)


if __name__ == "__main__":
    main()
