"""Measures what is lost when a gate's gains move once a hop and not at every sample. Takes the path of bandsplit.

A tone swells through the threshold and back, 8 times a second, through the preset moorer256. Gains that move once a hop
put side-bands on it at multiples of the hop rate. The figure is the share of the output's power that lies more than
80 Hz from the tone. At hop 1 that is only what the swell itself has there.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from denoise_clips import RATE, Audio

TONE_HZ = 1000
SWELLS_PER_SECOND = 8


def render(program: str, folder: Path, hop: int) -> Audio:
    """The middle second."""
    settings = ["--preset", "moorer256", "--set", f"/engine/hop {hop}", "--set", "/band/*/threshold -40"]
    subprocess.run([program, "render", folder / "in.wav", folder / "out.wav", *settings], check=True)
    return np.asarray(soundfile.read(folder / "out.wav")[0][RATE // 2 : 3 * RATE // 2])


def side_bands_db(audio: Audio) -> float:
    power = np.abs(np.fft.rfft(audio * np.kaiser(len(audio), 20))) ** 2
    far = np.abs(np.fft.rfftfreq(len(audio), 1 / RATE) - TONE_HZ) > 80
    return float(10 * np.log10(power[far].sum() / power.sum()))


def main() -> None:
    seconds = np.arange(2 * RATE) / RATE
    level_db = -40 + 20 * np.sin(2 * np.pi * SWELLS_PER_SECOND * seconds)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        soundfile.write(folder / "in.wav", 10 ** (level_db / 20) * np.sin(2 * np.pi * TONE_HZ * seconds), RATE, "FLOAT")
        for hop in (1, 16, 32, 64, 128, 256, 512):
            print(f"hop {hop:3}: {side_bands_db(render(sys.argv[1], folder, hop)):.1f} dB")


if __name__ == "__main__":
    main()
