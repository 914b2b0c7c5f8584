"""Speech and music to train the gain network on. Of these, only denoise_music.py scores any: the three tracks."""

import glob
import io
import subprocess
from pathlib import Path

import numpy as np
import numpy.typing as npt
import soundfile
from scipy import fft, signal

Audio = npt.NDArray[np.float32]
Random = np.random.Generator

RATE = 48000
WORDS = "/usr/share/ktuberling/sounds/*"
SENTENCES = ("/usr/share/asterisk/sounds/fr_CA_f_June", "/usr/share/asterisk/sounds/ru_RU_f_IvrvoiceRU")
TRACKS = ("macroform-the_simplicity", "manolo_camp-morning_coffee", "reno_project-system")
MEN = (  # folder, files, the rate of those without a header
    ("/usr/share/pocketsphinx/test/data", ("goforward.raw", "numbers.raw", "something.raw"), 16000),
    ("/usr/share/pocketsphinx/test/data/cards", ("002.wav", "003.wav", "004.wav", "005.wav"), 16000),
    ("/usr/share/codec2/raw", ("hts1.raw", "kristoff.raw", "morig.raw", "big_dog.raw", "cross.raw"), 8000),
    ("/usr/share/codec2/raw", ("vk5qi.raw", "cq_ref.raw"), 8000),
)
CLEAN_RANGE_DB = 32  # between a recording's loudest and quietest 20 ms


def rms(x: Audio) -> float:
    return float(np.sqrt(np.mean(np.square(x))) + 1e-20)


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def read(path: str, raw_rate: int = 0) -> Audio:
    if path.endswith(".g722"):
        decode = ["ffmpeg", "-nostdin", "-i", path, "-f", "au", "-"]
        x, rate = soundfile.read(io.BytesIO(subprocess.run(decode, check=True, capture_output=True).stdout))
    elif path.endswith(".raw"):
        x, rate = np.fromfile(path, "<i2") / 32768, raw_rate
    else:
        x, rate = soundfile.read(path)
    x = np.append(x if x.ndim == 1 else x[:, 0], 0)  # one of the recordings is empty
    return np.asarray(signal.resample_poly(x - x.mean(), RATE, rate), np.float32)


def short_powers(x: Audio) -> Audio:
    return np.asarray(np.square(x[: len(x) // 960 * 960]).reshape(-1, 960).mean(axis=1))


def is_clean(x: Audio) -> bool:
    powers = short_powers(x)
    return len(powers) >= 10 and bool(np.quantile(powers, 0.08) < powers.max() * 10 ** (-CLEAN_RANGE_DB / 10))


def trimmed(x: Audio) -> Audio:
    powers = short_powers(x)
    loud = np.flatnonzero(powers > powers.max() * 1e-3)
    return x[960 * max(loud[0] - 2, 0) : 960 * (loud[-1] + 3)] / np.float32(rms(x))


def shaped(x: Audio, hz: npt.ArrayLike, db: npt.ArrayLike) -> Audio:
    """Filtered in zero phase by a curve that is straight in dB over log frequency."""
    size = fft.next_fast_len(len(x), real=True)
    curve_db = np.interp(np.log(fft.rfftfreq(size, 1 / RATE) + 1), np.log(hz), np.asarray(db))
    return np.asarray(fft.irfft(fft.rfft(x, size) * np.exp(0.1151 * curve_db).astype(np.float32), size)[: len(x)])


def coloured(x: Audio, random: Random, spread_db: float) -> Audio:
    return shaped(x, np.geomspace(30, 20000, 9), random.normal(0, spread_db, 9))


def reverberant(x: Audio, random: Random, wet_db: float) -> Audio:
    seconds = np.arange(int(random.uniform(0.2, 0.9) * RATE)) / RATE
    tail = (random.standard_normal(len(seconds)) * 1e-3 ** (seconds / seconds[-1])).astype(np.float32)
    tail *= 10 ** (wet_db / 20) / np.linalg.norm(tail)
    tail[0] = 1
    return np.asarray(signal.fftconvolve(x, tail)[: len(x)], np.float32)


def at_speed(x: Audio, speed: float) -> Audio:
    return np.asarray(signal.resample_poly(x, 20, round(20 * speed)), np.float32)


def add_at(out: Audio, x: Audio, start: int) -> None:
    out[start : start + len(x)] += x[: max(len(out) - start, 0)]


class Programmes:
    def __init__(self) -> None:
        folders = [sorted(glob.glob(f"{folder}/*"))[:120] for folder in sorted(glob.glob(WORDS)) if "@" not in folder]
        sentences = [sorted(glob.glob(f"{folder}/[c-s]*.g722"))[::4] for folder in SENTENCES]
        tracks = [f"/usr/share/asterisk/moh/{name}.g722" for name in TRACKS]
        if not folders or not all(sentences) or not all(Path(path).exists() for path in tracks):
            raise SystemExit("recordings are missing: install the packages in scripts/packages/training.txt")
        words = [[trimmed(x) for x in map(read, paths) if is_clean(x)] for paths in folders]
        women = [[trimmed(x) for x in map(read, paths) if len(x) > RATE] for paths in sentences]
        men = [[trimmed(read(f"{folder}/{name}", rate)) for name in names] for folder, names, rate in MEN]
        # Each with its slowest speed. Whole sentences are the more natural, so they come more often.
        self.voices = [(voice, 0.6) for voice in words if len(voice) >= 8]
        self.voices += 3 * [(voice, 0.5) for voice in women] + 2 * [(voice, 0.75) for voice in men]
        self.tracks = [read(path) for path in tracks]

    def speech(self, random: Random, length: int, pause_chance: float = 0.25) -> Audio:
        """One voice, at a speed that makes another person of it."""
        voice, slowest = self.voices[random.integers(len(self.voices))]
        speed = log_uniform(random, slowest, 1.25)
        out = np.zeros(int(length * speed * 1.1), np.float32)
        start = 0
        while start < len(out):
            piece = voice[random.integers(len(voice))]
            piece = piece[random.integers(max(len(piece) - 3 * RATE, 1)) :][: 3 * RATE]
            add_at(out, piece * np.float32(10 ** random.normal(0, 0.12)), start)
            is_pause = random.random() < pause_chance * (1 + 2 * len(piece) / RATE) / 2
            start += len(piece) + int(RATE * (random.uniform(0.4, 1.6) if is_pause else random.uniform(-0.12, 0.04)))
        lowest_hz = log_uniform(random, 30, 90)
        bass_db = random.uniform(-4, 14)  # as near a microphone, or through a telephone's filter undone
        return shaped(at_speed(out, speed)[:length], [lowest_hz / 2, lowest_hz, 130, 350], [-20, bass_db, bass_db, 0])

    def music(self, random: Random, length: int) -> Audio:
        track = self.tracks[random.integers(len(self.tracks))]
        speed = log_uniform(random, 0.7, 1.5)
        start = random.integers(len(track) - 2 * length)
        return at_speed(track[start : start + int(length * speed * 1.1)], speed)[:length]

    def any(self, random: Random, length: int) -> Audio:
        kind = random.random()
        x = (self.speech if kind < 0.7 else self.music if kind < 0.85 else played)(random, length)
        x = coloured(x, random, 5)
        if kind > 0.7 and random.random() < 0.25:
            x *= np.minimum(np.arange(length, dtype=np.float32) / (random.uniform(1, 5) * RATE), 1) ** 2
        return reverberant(x, random, random.uniform(-20, -5)) if random.random() < 0.25 else x


def note(random: Random, hz: float, length: int, partials: int, decay_seconds: float) -> Audio:
    seconds = np.arange(length, dtype=np.float32) / RATE
    vibrato = random.choice([0, 0.004]) * np.sin(np.float32(random.uniform(25, 40)) * seconds)
    phase = (2 * np.pi * hz / RATE * np.cumsum(1 + vibrato, dtype=np.float64) % (2 * np.pi)).astype(np.float32)
    slope = random.uniform(0.7, 2)
    x = np.zeros(length, np.float32)
    for k in range(1, min(partials, int(16000 / hz)) + 1):
        x += np.sin(k * phase + np.float32(random.uniform(0, 7))) * np.float32(random.uniform(0.4, 1) / k**slope)
    edges = np.minimum(seconds / log_uniform(random, 0.003, 0.4), (seconds[-1] - seconds) / 0.03).clip(0, 1)
    return np.asarray(x * edges * np.exp(-seconds / decay_seconds), np.float32)


def drum(random: Random) -> Audio:
    seconds = np.arange(RATE // 2) / RATE
    body = np.sin(2 * np.pi * np.cumsum(log_uniform(random, 45, 220) * (1 + np.exp(-30 * seconds))) / RATE)
    rattle = coloured(random.standard_normal(len(seconds), np.float32), random, 8)
    mix = random.random()
    x = (mix * body + (1 - mix) * rattle / rms(rattle)) * np.exp(-seconds / log_uniform(random, 0.02, 0.12))
    return np.asarray(x, np.float32)


def played(random: Random, length: int) -> Audio:
    """Made-up music: bass and higher voices, from sines to rich notes, short or held to the end, and maybe drums."""
    out = np.zeros(length, np.float32)
    for _ in range(random.integers(1, 4)):
        hz, partials = log_uniform(random, 40, 2500), random.choice([1, 1, 4, 12, 24])
        note_seconds, decay_seconds = log_uniform(random, 0.2, 12), random.choice([0.4, 1.5, 100, 100])
        start = 0
        while start < length - RATE // 10:
            frames = min(int(RATE * note_seconds * random.uniform(0.5, 1.5)), length - start)
            x = note(random, hz * 2 ** (random.integers(-5, 8) / 12), frames, partials, decay_seconds)
            add_at(out, x * np.float32(10 ** random.normal(0, 0.25)), start)
            start += frames + int(RATE * random.choice([0, 0, 0.5]))
    if random.random() < 0.4:
        kit, beat = [drum(random) for _ in range(3)], int(RATE * random.uniform(0.15, 0.6))
        out *= random.choice([0.05, 0.5, 0.5])
        for start in range(0, length, beat):
            add_at(out, kit[random.integers(3)], start)
    return out
