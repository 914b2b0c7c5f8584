"""Real speech and music in seeded noise, for denoise_eval.py. The recordings come from Debian's packages."""

import glob
import io
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import soundfile
from scipy import signal

Audio = npt.NDArray[np.float64]

RATE = 48000
LEAD, PAUSE, TAIL = 2 * RATE, RATE, 5 * RATE
GUARD = RATE // 4  # left unscored at each end of a pause
SPEECH_DBFS = -26
SNRS_DB = (5, 15)
LONGEST_SECONDS = 12

# name: (files, how many)
RECORDINGS = {
    "alsa": ("/usr/share/sounds/alsa/*_*.wav", 8),
    "librivox": ("/usr/share/pocketsphinx/test/data/librivox/*.wav", 3),
    "codec2": ("/usr/share/codec2/raw/speech_orig_16k.wav", 1),
    "woman": ("/usr/share/asterisk/sounds/en_US_f_Allison/vm-re*.g722", 4),
    "man": ("/usr/share/asterisk/sounds/it_IT_m_Carlo/vm-re*.g722", 4),
    "music": ("/usr/share/asterisk/moh/m*.g722", 2),
}
# name: (recordings, noises). No constant of the denoiser was chosen by the scores of the second.
CORPORA = {
    "main": (("alsa", "librivox", "codec2"), ("white", "pink", "hum")),
    "held-out": (("woman", "man", "music"), ("fan", "mains", "swell")),
}


@dataclass
class Clip:
    labels: dict[str, str]
    clean: Audio
    noisy: Audio
    pauses: npt.NDArray[np.bool_]


def rms(x: Audio) -> float:
    return float(np.sqrt(np.mean(np.square(x))))


def read_levelled(path: str, start_seconds: float = 0) -> Audio:
    if path.endswith(".g722"):
        decode = [
            "ffmpeg",
            "-nostdin",
            "-i",
            path,
            "-ss",
            str(start_seconds),
            "-t",
            str(LONGEST_SECONDS),
            "-f",
            "au",
            "-",
        ]
        x, rate = soundfile.read(io.BytesIO(subprocess.run(decode, check=True, capture_output=True).stdout))
    else:
        x, rate = soundfile.read(path)
    resampled: Audio = signal.resample_poly(x - x.mean(), RATE, rate)
    return resampled * (10 ** (SPEECH_DBFS / 20) / rms(resampled))


def installed_paths(name: str) -> list[str]:
    pattern, count = RECORDINGS[name]
    paths = sorted(glob.glob(pattern))[:count]
    if len(paths) < count:
        raise SystemExit(f"missing {pattern}: install the packages in scripts/packages/bench.txt")
    return paths


def make_programme(paths: list[str]) -> tuple[Audio, npt.NDArray[np.bool_]]:
    """The recordings with silence between them, and a mask of the samples that are scored as pauses."""
    parts, ends = [np.zeros(LEAD)], []
    for path in paths:
        parts += [read_levelled(path), np.zeros(PAUSE)]
        ends.append(sum(map(len, parts)))
    clean = np.concatenate(parts + [np.zeros(TAIL)])
    mask = np.zeros(len(clean), bool)
    for end in ends:
        mask[end - PAUSE + GUARD : end - GUARD] = True
    return clean, mask


def make_noise(kind: str, length: int, random: np.random.Generator) -> Audio:
    """With an RMS of 1.

    hum     50 Hz with harmonics to 1 kHz at 1/k, and hiss 10 dB below
    mains   the same at 60 Hz, which wanders by 0.02 Hz
    fan     a rumble that falls by 6 dB an octave from 150 Hz, with a resonance at 700 Hz
    swell   pink noise whose level swings by 3 dB each way in 15 s
    """
    x: Audio = random.standard_normal(length)
    seconds = np.arange(length) / RATE
    hz = np.fft.rfftfreq(length, 1 / RATE)
    if kind in ("pink", "swell"):
        x = np.fft.irfft(np.fft.rfft(x) * (hz >= 20) / np.sqrt(np.maximum(hz, 20)), length)
    if kind == "swell":
        x *= 10 ** (3 * np.sin(2 * np.pi * seconds / 15) / 20)
    if kind == "fan":
        x = np.fft.irfft(np.fft.rfft(x) * (1 + 3 * np.exp(-(((hz - 700) / 60) ** 2))) / np.hypot(hz, 150), length)
    if kind in ("hum", "mains"):
        turns = 50 * seconds if kind == "hum" else np.cumsum(60 + 0.02 * np.sin(2 * np.pi * seconds / 20)) / RATE
        hum = np.sum([np.sin(2 * np.pi * (k * turns + random.random())) / k for k in range(1, 21)], axis=0)
        x = hum / rms(hum) + x * 10 ** (-10 / 20)
    return x / rms(x)


def make_clips(corpus: str) -> Iterator[Clip]:
    recordings, noises = CORPORA[corpus]
    for i, recording in enumerate(recordings):
        clean, pauses = make_programme(installed_paths(recording))
        for j, kind in enumerate(noises):
            noise = make_noise(kind, len(clean), np.random.default_rng([i, j]))
            for snr_db in SNRS_DB:
                noisy = clean + noise * 10 ** ((SPEECH_DBFS - snr_db) / 20)
                yield Clip({"set": recording, "noise": kind, "snr": f"{snr_db} dB"}, clean, noisy, pauses)
