"""The speed of the file commands, as ratios within one run: file_commands.py [FOLDER_OF_A_RELEASE'S_PROGRAMS]

Without that folder, or BANDSPLIT_RELEASE, release 0.1.0 is built from the history into the build folder, once.
Each figure is the median of rounds in which the two sides alternate.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from compare import BUILD, HERE, RATE, THIRDS, report

RELEASE_COMMIT = "f2abc6a"
OURS = BUILD / "bin/bandsplit"


def released_command(folder=None):
    folder = folder or os.environ.get("BANDSPLIT_RELEASE")
    if folder:
        return Path(folder).resolve() / "bandsplit"
    source = BUILD / "release-0.1.0"
    if not (source / "build/bin/bandsplit").exists():
        source.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "archive", RELEASE_COMMIT], cwd=HERE.parent.parent)
        subprocess.run(["tar", "-x"], cwd=source, input=archive, check=True)
        for step in ["-GNinja", "-B", "build", "-DCMAKE_UNITY_BUILD=ON"], ["--build", "build", "-t", "bandsplit"]:
            subprocess.run(["cmake", *step], cwd=source, check=True, stdout=subprocess.DEVNULL)
    return source / "build/bin/bandsplit"


def timed(command, cores=None):
    """Processor time and wall-clock time, with no output there before and no earlier writing left for the disk."""
    for output in Path().glob("out*/*"):
        output.unlink()
    os.sync()
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    pin = (lambda: os.sched_setaffinity(0, cores)) if cores else None
    subprocess.run(command, check=True, capture_output=True, preexec_fn=pin)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, wall


def alternate(first, second, rounds=9):
    """Processor times of both, then wall-clock times of both."""
    runs = [(timed(*first), timed(*second)) for _ in range(rounds)]
    return [[statistics.median(run[side][kind] for run in runs) for side in (0, 1)] for kind in (0, 1)]


def write_noise(path, seconds, subtype):
    soundfile.write(path, np.random.default_rng(1).normal(0, 0.1, (seconds * RATE, 2)), RATE, subtype)


def run(release_folder=None):
    """In the present folder, which it fills."""
    release = released_command(release_folder)
    Path("thirds.preset").write_text(THIRDS + "/band/[1-9]/gain 0\n")
    for folder in "out", "takes":
        Path(folder).mkdir(exist_ok=True)
    processor, _ = alternate([[OURS, "--version"]], [[release, "--version"]], 41)
    report("start-up / release 0.1.0", *(1000 * seconds for seconds in processor), "ms", 1)

    for subtype in "PCM_16", "PCM_24", "FLOAT":
        write_noise("in.wav", 300, subtype)
        words = ["render", "in.wav", "out/out.wav", "--preset", "thirds.preset"]
        processor, wall = alternate([[OURS, *words]], [[release, *words]])
        report(f"render of a {subtype} WAV / release 0.1.0", *processor, "s", 1)
        report("  wall clock, of which only ours includes a sync", *wall, "s", 1)

    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        sys.exit("The folder's row needs two cores.")
    for number in range(16):
        write_noise(f"takes/{number}.wav", 60, "PCM_24")
    command = [OURS, "render", "takes", "--out-dir", "out", "--preset", "thirds.preset"]
    _, wall = alternate([command, cores], [command, cores[:1]])
    report("16 files on two cores / on one, wall clock", *wall, "s", 0.6)


if __name__ == "__main__":
    programs = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else None
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ["XDG_STATE_HOME"] = os.environ["XDG_CACHE_HOME"] = scratch
        run(programs)
