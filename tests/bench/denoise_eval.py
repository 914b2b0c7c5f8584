"""Scores a noise reducer on 18 clips: 3 programmes in 3 noises at 2 SNRs.

The template is a shell command, run once for each clip, with these placeholders:
    {in}        the noisy clip (mono 48 kHz float WAV); its first 2 s are noise alone
    {noise}     those first 2 s as a file of their own
    {out}       the mono 48 kHz WAV to write; it may lag or lead the input by up to 0.5 s
    {tmp}       a scratch folder
    {noise_db}  the noise's RMS level in whole dB, for tools that have to be told

The scores, after the output has been aligned:
    sisdr   the gain in scale-invariant signal-to-distortion ratio in dB, from the first utterance to the last
    pause   the noise's attenuation in dB, in the pauses between utterances
    speech  the gain in dB of the clean component, to which SI-SDR is blind
    lkr     ln(kurtosis out / kurtosis in) of the power spectra of the noise at the end:
            0 means that the noise kept its character, and more means more musical noise
    lag     the output's delay in samples
"""

import argparse
import json
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from denoise_clips import CORPORA, LEAD, PAUSE, RATE, TAIL, Audio, Clip, make_clips, rms

MOST_LAG = RATE // 2


def db(amplitude: float) -> float:
    return float(20 * np.log10(max(amplitude, 1e-15)))


def process(template: str, noisy: Audio, louder_db: float = 0) -> Audio:
    with tempfile.TemporaryDirectory() as folder:
        fields = {name: f"{folder}/{name}.wav" for name in ("in", "noise", "out")}
        noise = noisy[:LEAD] * 10 ** (-louder_db / 20)
        soundfile.write(fields["in"], noisy, RATE, "FLOAT")
        soundfile.write(fields["noise"], noise, RATE, "FLOAT")
        command = template
        for name, value in {**fields, "tmp": folder, "noise_db": str(round(db(rms(noise))))}.items():
            command = command.replace("{%s}" % name, shlex.quote(value))
        done = subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"failed: {command}\n{done.stderr}")
        out, rate = soundfile.read(fields["out"])
    if rate != RATE or out.ndim != 1 or not np.isfinite(out).all():
        raise SystemExit("the output must be finite, mono and 48 kHz")
    return np.asarray(out)


def align(out: Audio, clean: Audio) -> tuple[Audio, int]:
    """The output shifted onto the clean signal, and its lag."""
    lags = signal.correlation_lags(len(out), len(clean))
    near = np.abs(lags) <= MOST_LAG
    lag = int(lags[near][np.argmax(np.abs(signal.correlate(out, clean, method="fft")[near]))])
    return np.pad(out, (MOST_LAG, len(clean)))[MOST_LAG + lag :][: len(clean)], lag


def si_sdr(x: Audio, clean: Audio) -> tuple[float, float]:
    """SI-SDR in dB, and the gain of the clean component."""
    gain = float(x @ clean / (clean @ clean))
    return db(rms(gain * clean) / rms(x - gain * clean)), gain


def kurtosis(x: Audio) -> float:
    """E[P^4] / E[P^2]^2 of STFT magnitudes squared, from 100 Hz to 16 kHz, with each bin scaled to a mean of 1."""
    hz, _, spectra = signal.stft(x, RATE, nperseg=1024, boundary=None, padded=False)
    power = np.abs(spectra[(hz >= 100) & (hz <= 16000)]) ** 2
    power = power[power.mean(axis=1) > 0]
    if not len(power):
        return float("nan")  # digital silence
    power /= power.mean(axis=1, keepdims=True)
    return float(np.mean(power**4) / np.mean(power**2) ** 2)


def score(clip: Clip, out: Audio) -> dict[str, float]:
    out, lag = align(out, clip.clean)
    talk = slice(LEAD, -TAIL - PAUSE)
    tail = slice(-TAIL, -RATE)
    after_db, gain = si_sdr(out[talk], clip.clean[talk])
    return {
        "sisdr": after_db - si_sdr(clip.noisy[talk], clip.clean[talk])[0],
        "pause": db(rms(clip.noisy[clip.pauses])) - db(rms(out[clip.pauses])),
        "speech": db(abs(gain)),
        "lkr": float(np.log(kurtosis(out[tail]) / kurtosis(clip.noisy[tail]))),
        "lag": lag,
    }


def probe_latency(template: str, clip: Clip) -> int:
    """Lag plus look-ahead in samples, which the latency in live use cannot be under.

    A file tool may hide its delay, so this changes the input from some sample on and sees how much earlier the output
    changes.
    """
    noisy = clip.noisy[: LEAD + 3 * RATE]
    base = process(template, noisy)
    lookahead = 0
    for at in range(LEAD + RATE, LEAD + RATE + 32 * 67, 67):
        changed = noisy.copy()
        changed[at:] += np.random.default_rng(0).uniform(-0.5, 0.5, len(noisy) - at)
        lookahead = max(lookahead, at - int(np.flatnonzero(np.abs(process(template, changed) - base) > 1e-7)[0]))
    return align(base, clip.clean[: len(noisy)])[1] + lookahead


def summary(scores: list[dict[str, float]]) -> str:
    means = [f"{name}={np.mean([row[name] for row in scores]):6.2f}" for name in ("sisdr", "pause", "speech", "lkr")]
    return f"{' '.join(means)} lag={np.median([row['lag'] for row in scores]):.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("template")
    parser.add_argument("--corpus", choices=CORPORA, default="main")
    parser.add_argument("--louder", type=float, default=0, metavar="DB", help="than {noise} and {noise_db} say")
    parser.add_argument("-v", "--verbose", action="store_true", help="break down by programme, noise and SNR")
    parser.add_argument("--latency", action="store_true", help="also probe lag plus look-ahead")
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the scores of every clip")
    flags = parser.parse_args()

    rows = [
        (clip.labels, score(clip, process(flags.template, clip.noisy, flags.louder)))
        for clip in make_clips(flags.corpus)
    ]
    for key in ("set", "noise", "snr") if flags.verbose else ():
        for value in dict.fromkeys(labels[key] for labels, _ in rows):
            print(f"{value:12}", summary([scores for labels, scores in rows if labels[key] == value]))
    print(f"{'all':12}", summary([scores for _, scores in rows]))
    if flags.latency:
        print("latency", probe_latency(flags.template, next(make_clips(flags.corpus))), "samples")
    if flags.json:
        clips = [dict([*labels.items(), *scores.items()]) for labels, scores in rows]
        flags.json.write_text(json.dumps({"template": flags.template, "clips": clips}, indent=1))


if __name__ == "__main__":
    main()
