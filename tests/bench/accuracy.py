"""Measures how exact and how free of clicks `bandsplit render` is, and prints the figures."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

BUILD = Path(os.environ.get("BANDSPLIT_BUILD", Path(__file__).resolve().parents[2] / "build")).resolve()
RATE = 48000
TIME = np.arange(2 * RATE) / RATE
TONE = 10 ** (-12 / 20) * np.sin(2 * np.pi * 1000 * TIME)
# So that a real filter runs. The tone is in band 6, and a constant in band 1.
UNEQUAL = "/band/{2,4,8,10}/gain -2\n"


def render(audio, script, splits=0):
    soundfile.write("in.wav", audio, RATE, "FLOAT")
    Path("script.txt").write_text(script)
    command = [BUILD / "bin/bandsplit", "render", "in.wav", "out.wav", "--script", "script.txt", "--period", "64"]
    subprocess.run([*command, "--splits", str(splits)], check=True, capture_output=True)
    return [soundfile.read(name)[0] for name in ["out.wav", *(f"out.split{s + 1}.wav" for s in range(splits))]]


def peak_db(audio):
    return 20 * np.log10(np.abs(audio).max() + 1e-20)


def click_db(script):
    highpass = signal.firwin(257, 3000, window=("kaiser", 16), pass_zero=False, fs=RATE)
    return peak_db(
        np.convolve(render(TONE, UNEQUAL * ("/layout/edges" not in script) + script)[0], highpass, "same")[
            RATE // 2 : -RATE // 2
        ]
    )


def main():
    noise = np.random.default_rng(1).uniform(-1, 1, len(TIME)).astype(np.float32)
    moves = "0.3 /layout/name third-octave\n0.6 /layout/name mel:1024\n0.9 /layout/name bark\n"
    main_output, *splits = render(noise, moves + "1 /ramp /band/9/edge 1200 0.5", splits=8)
    print(f"equal gains, main output - input: {np.abs(main_output - noise).max():g}")
    print(f"equal gains, sum of 8 splits - input: {peak_db(sum(splits) - noise):.0f} dBFS")

    main_output, *splits = render(noise, UNEQUAL + moves + "1 /ramp /band/9/edge 1200 0.5", splits=8)
    print(f"unequal gains, sum of 8 splits - main output: {peak_db(sum(splits) - main_output):.0f} dBFS")

    steps = {
        "gain": "1.0001 /band/6/gain 6",
        "edge": "/layout/edges 1500\n/band/2/gain 6\n1.0001 /band/1/edge 600",
        "layout": "/band/5/gain 6\n1.0001 /layout/edges 10 20 40 80 2000 4000 6000 8000 9000",
        "bypass": "/band/6/gain 6\n1.0001 /master/bypass 1",
        "gain at fade 0": "/engine/fade 0\n1.0001 /band/6/gain 6",
    }
    for name, script in steps.items():
        print(f"6 dB step by {name}: {click_db(script):.0f} dBFS above 4 kHz")
    stream = "".join(f"{1 + 0.005 * step:.3f} /band/6/gain {abs(step - 12) - 12}\n" for step in range(25))
    print(f"1 dB steps 5 ms apart: {click_db(stream):.0f} dBFS above 4 kHz")

    ramp = "0.5 /ramp /band/[135679]/gain -60 1\n0.5 /ramp /band/{2,4,8,10}/gain -62 1"
    gains = render(np.ones(len(TIME)), UNEQUAL + ramp)[0] / render(np.ones(len(TIME)), UNEQUAL)[0]
    error = (gains / 10 ** (-3 * np.clip(TIME - 0.5, 0, 1)) - 1)[RATE // 2 : 3 * RATE // 2]
    print(f"60 dB/s ramp: ripple {20 * np.log10(error.std()):.0f} dBc RMS, at most {peak_db(error):.0f} dBc off")

    response = render(signal.unit_impulse(RATE, "mid"), "/band/8/gain 12")[0]
    print(f"+12 dB at 4 kHz: pre-ring {(RATE // 2 - np.argmax(np.abs(response) > 1e-3)) / 48:.2f} ms to -60 dB")


def speakers():
    impulse = signal.unit_impulse(RATE, "mid")
    hz = np.fft.rfftfreq(RATE, 1 / RATE)

    def spectra(script, splits=0):
        return [np.fft.rfft(audio) for audio in render(impulse, script, splits)]

    zigzag = "/layout/name third-octave\n/band/*[13579]/gain 12\n/band/*[02468]/gain -12\n"
    for taps in (8191, 923):
        script = f"{zigzag}/engine/taps {taps}\n/crossover/edges 250 2500"
        whole, *ways = spectra(script, 3)
        leak = max(np.abs(way / whole)[hz <= edge / 4].max() for way, edge in zip(ways[1:], (250, 2500)))
        print(f"steep, {taps} taps, gains of 12 dB: two octaves under an edge {peak_db(leak):.0f} dB", end="")
        whole, *ways = render(np.random.default_rng(1).uniform(-1, 1, RATE), script, 3)
        print(f", sum on noise {peak_db(sum(ways) - whole) - peak_db(whole):.0f} dB off")
    for slope, order in (("lr24", 4), ("lr48", 8)):
        whole, *ways = spectra(f"{UNEQUAL}/crossover/slope {slope}\n/crossover/edges 1000", 2)
        low = 1 / (1 + (hz / 1000) ** order)
        errors = [np.abs(way / whole)[gain > 1e-3] / gain[gain > 1e-3] for way, gain in zip(ways, (low, 1 - low))]
        print(f"{slope}: {np.abs(20 * np.log10(np.concatenate(errors))).max():.3f} dB off its formula down to -60 dB")

    heard = (hz >= 20) & (hz <= 20000)
    error = spectra(f"{UNEQUAL}/output/1/delay {12.5 / 48}")[0] / spectra(UNEQUAL)[0]
    turn = 2 * np.pi * hz[heard] / RATE
    frames = np.abs(np.angle(error[heard] * np.exp(12.5j * turn)) / turn).max()
    print(
        f"delay of 12.5 samples: {frames:.4f} samples and {np.abs(20 * np.log10(abs(error[heard]))).max():.4f} dB off"
    )

    random, overs = np.random.default_rng(1), []
    for _ in range(40):
        audio = random.uniform(-1e-3, 1e-3, len(TIME))
        for start in random.integers(1000, len(TIME) - 4000, 12):
            phase = 2 * np.pi * 20 * 1100 ** random.random() * TIME[: random.integers(1, random.choice([20, 2500]))]
            kinds = np.cos(phase), np.sign(np.cos(phase)), random.uniform(-1, 1, len(phase))
            audio[start : start + len(phase)] = kinds[random.integers(3)]
        limited = render(audio, f"{UNEQUAL}/limiter/enable 1\n/master/ceiling -40\n0.5 /ramp /band/7/gain 6 1")[0]
        overs.append(peak_db(signal.resample(limited, 8 * len(limited))) + 40)
    print(f"limiter, bursts 40 dB over: true peak {min(overs):+.2f} to {max(overs):+.2f} dB against the ceiling")
    limited = render(np.sin(2 * np.pi * 50 * TIME), f"{UNEQUAL}/limiter/enable 1\n/master/ceiling -6")[0]
    lines = np.abs(np.fft.rfft(limited[RATE // 2 : 3 * RATE // 2]))
    print(f"limiter, 50 Hz by 6 dB: {100 * np.linalg.norm(np.delete(lines, 50)) / lines[50]:.5f}% distortion")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
        speakers()
