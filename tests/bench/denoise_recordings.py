"""Scores a noise reducer on a folder of recordings. The template and the scores are those of denoise_eval.py.

The folder may hold any of:
    speech/* and noise/*            the speech is mixed with each noise at 5 dB SNR, after 2 s of the noise alone
    NAME/clean/* and NAME/noisy/*   pairs with the same names. They have no noise sample, so a template with {noise}
                                    leaves them out
"""

import argparse
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from denoise_clips import RATE, SPEECH_DBFS, Audio, Clip, make_programme, rms
from denoise_eval import align, process, score, si_sdr, summary

SNR_DB = 5


def read_first_channel(path: Path) -> Audio:
    x, rate = soundfile.read(path, always_2d=True)
    return np.asarray(signal.resample_poly(x[:, 0], RATE, rate))


def score_noises(template: str, speech: list[Path], noises: list[Path]) -> None:
    clean, pauses = make_programme([str(path) for path in speech])
    rows = []
    for path in noises:
        noise = np.resize(read_first_channel(path), len(clean))
        noisy = clean + noise / rms(noise) * 10 ** ((SPEECH_DBFS - SNR_DB) / 20)
        rows.append(score(Clip({}, clean, noisy, pauses), process(template, noisy)))
        print(f"{path.stem:20}", summary(rows[-1:]))
    print(f"{'all noises':20}", summary(rows))


def score_pairs(template: str, folder: Path) -> None:
    """Also for each speaker, whose name is what comes before the first _ of a file's."""
    gains_db: dict[str, list[float]] = {}
    for path in sorted(folder.glob("clean/*")):
        clean, noisy = read_first_channel(path), read_first_channel(folder / "noisy" / path.name)
        gain_db = si_sdr(align(process(template, noisy), clean)[0], clean)[0] - si_sdr(noisy, clean)[0]
        for name in (path.stem.split("_")[0], folder.name):
            gains_db.setdefault(name, []).append(gain_db)
    for name in sorted(gains_db, key=lambda name: name == folder.name):
        print(f"{name:20} sisdr={np.mean(gains_db[name]):6.2f} worst={min(gains_db[name]):6.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("template")
    parser.add_argument("--speech", default="*", metavar="PATTERN", help="which files of speech/ to use")
    flags = parser.parse_args()

    speech, noises = sorted(flags.folder.glob(f"speech/{flags.speech}")), sorted(flags.folder.glob("noise/*"))
    pairs = [] if "{noise}" in flags.template else sorted(path.parent for path in flags.folder.glob("*/clean"))
    if noises and not speech:
        parser.error(f"{flags.folder}/speech has no file that matches {flags.speech}")
    if not noises and not pairs:
        parser.error(f"{flags.folder} has no noise/, and no NAME/clean/ that this template can be scored on")
    if noises:
        score_noises(flags.template, speech, noises)
    for folder in pairs:
        score_pairs(flags.template, folder)


if __name__ == "__main__":
    main()
