"""Measures harm to music that starts on the first sample, 30 dB over white or pink noise.

Prints the SNR of the output for two excerpts of each track, and the same from 20 Hz up: a track's own subsonic rumble
counts as programme in the first. The template is that of denoise_eval.py, without {noise}.
"""

import argparse
from pathlib import Path

import numpy as np

from denoise_clips import RATE, Audio, make_noise, read_levelled, rms
from denoise_eval import align, db, process

TRACKS = Path("/usr/share/asterisk/moh")
EXCERPTS = ((0, "white"), (45, "pink"))  # the start in seconds, and the noise
SNR_DB = 30
LOWEST_AUDIBLE_HZ = 20


def audible(x: Audio) -> Audio:
    return np.fft.irfft(np.fft.rfft(x) * (np.fft.rfftfreq(len(x), 1 / RATE) >= LOWEST_AUDIBLE_HZ))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("template")
    template = parser.parse_args().template
    tracks = sorted(TRACKS.glob("*.g722"))
    if not tracks:
        raise SystemExit(f"missing {TRACKS}: install the packages in scripts/packages/bench.txt")
    snrs_db = []
    for seed, track in enumerate(tracks):
        for start_seconds, kind in EXCERPTS:
            clean = read_levelled(str(track), start_seconds)
            noise = make_noise(kind, len(clean), np.random.default_rng(seed)) * rms(clean) * 10 ** (-SNR_DB / 20)
            error = align(process(template, clean + noise), clean)[0] - clean
            snrs_db.append([db(rms(clean) / rms(error)), db(rms(audible(clean)) / rms(audible(error)))])
            print(f"{track.stem:28} from {start_seconds:2} s in {kind:5} noise:", np.round(snrs_db[-1], 1), "dB")
    print("mean", np.mean(snrs_db, axis=0).round(1), "dB, worst", np.min(snrs_db, axis=0).round(1), "dB")


if __name__ == "__main__":
    main()
