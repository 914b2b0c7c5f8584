"""Mixes programmes with noise, has the engine describe them, and picks the cells to train on."""

import subprocess
from dataclasses import dataclass, fields

import numpy as np
import numpy.typing as npt
from noises import any_noise
from programmes import RATE, Audio, Programmes, Random, rms, shaped

Floats = npt.NDArray[np.float32]

# As in engine/noise/detail/cues.hpp and cue_writer.cpp.
FRAME_CUES, CELL_CUES, CONTEXT_CUES, CELLS, RECORD_FRAMES = 152, 23, 2, 256, 2048
ZONE_OF_CELL = np.searchsorted([3, 6, 10, 15, 22, 31, 43, 60, 82, 107, 135, 160, 192, 219, 240], range(CELLS), "right")

SAFE_SNR = 200  # as in wiener.cpp

CLIP_FRAMES, SAMPLE_FRAMES = 8 * RATE, 2 * RATE
MIXES_PER_PAIR = 3
CELLS_PER_FRAME = 20


@dataclass
class Examples:
    """For each frame, and within it for each chosen cell. A gain g has the error noisy g^2 - 2 shared g + clean."""

    frame_cues: npt.NDArray[np.float16]
    cell_cues: npt.NDArray[np.float16]
    zones: npt.NDArray[np.uint8]
    presence: Floats
    least_gains: Floats
    noisy: Floats
    shared: Floats
    clean: Floats
    groups: npt.NDArray[np.int32]  # twice the clip's number, and one more in its pauses


def describe(writer: "subprocess.Popen[bytes]", sample: Audio, adapts: bool, clean: Audio, noisy: Audio) -> Floats:
    assert writer.stdin and writer.stdout
    writer.stdin.write(np.array([len(sample), adapts, len(clean)], np.uint32).tobytes())
    writer.stdin.write(np.concatenate([sample, clean, noisy]).astype(np.float32).tobytes())
    writer.stdin.flush()
    shape = (len(clean) // RECORD_FRAMES, FRAME_CUES + (CELL_CUES + 4) * CELLS)
    records = np.frombuffer(writer.stdout.read(4 * shape[0] * shape[1]), np.float32).reshape(shape)
    assert np.isfinite(records).all()
    return records


def pick(records: Floats, clip: int, random: Random) -> Examples:
    """Cells are drawn by how much their gain matters, and weighted so that the sums stay true."""
    rows = records[:, FRAME_CUES:].reshape(len(records), -1, CELLS)
    presence, noisy, clean, noise = (rows[:, CELL_CUES + row] for row in range(4))
    is_pause = np.convolve(clean.sum(axis=1), np.ones(7), "same") < 1e-3 * noise.sum(axis=1).mean()
    stakes = (presence + 0.01) * (np.minimum(noise, 10 * clean + noisy * presence) + 0.01 * np.sqrt(noise * noisy))
    odds = (stakes + 1e-30) ** 0.7
    odds /= odds.sum(axis=1, keepdims=True)
    points = (np.arange(CELLS_PER_FRAME) + random.random((len(odds), 1))) / CELLS_PER_FRAME
    cells = (np.cumsum(odds, axis=1)[:, None, :] < points[:, :, None]).sum(axis=2).clip(0, CELLS - 1)
    frames = np.arange(len(records))[:, None]
    weights = 1 / (CELLS_PER_FRAME * odds[frames, cells] * noise.sum(axis=1).mean())
    return Examples(
        records[:, :FRAME_CUES].astype(np.float16),
        rows[frames, : CELL_CUES - CONTEXT_CUES, cells].astype(np.float16),
        ZONE_OF_CELL[cells].astype(np.uint8),
        presence[frames, cells],
        1 - SAFE_SNR / (1 + 16 ** rows[frames, 0, cells]),
        weights * noisy[frames, cells],
        weights * (noisy + clean - noise)[frames, cells] / 2,
        weights * clean[frames, cells],
        (2 * clip + is_pause).astype(np.int32),
    )


def make_examples(writer_command: list[str], pairs: int, random: Random) -> Examples:
    programmes = Programmes()
    parts: list[Examples] = []
    cleans: list[Audio] = []
    with subprocess.Popen(writer_command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        for _ in range(pairs):
            cleans = [*cleans[-20:], programmes.any(random, CLIP_FRAMES)]
            noise = any_noise(random, SAMPLE_FRAMES + CLIP_FRAMES, programmes)
            for mix in range(MIXES_PER_PAIR):
                clean = cleans[random.integers(len(cleans)) if mix else -1]
                lead_frames = int(max(random.uniform(-0.2, 1.2), 0) * RATE)
                clean = np.pad(clean, (lead_frames, 0))[:CLIP_FRAMES] * (0.05 / rms(clean))
                snr_db = random.uniform(-3, 18) if random.random() < 0.82 else random.uniform(18, 35)
                scaled = np.roll(noise, mix * 3 * RATE) * np.float32(0.05 / rms(noise) * 10 ** (-snr_db / 20))
                if random.random() < 0.25:  # as if recorded at 16 kHz
                    clean, scaled = (shaped(x, [7000, 8500], [0, -70]) for x in (clean, scaled))
                way = random.random()
                sample = scaled[: SAMPLE_FRAMES if way < 0.7 else 0]
                records = describe(writer, sample, way > 0.58, clean, clean + scaled[SAMPLE_FRAMES:])
                parts.append(pick(records, len(parts), random))
    return Examples(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Examples)))
