#!/usr/bin/python3
"""Floods the daemon on loopback while checking every sample of its output, and then kills JACK again and again.

For the first half the gains are equal, and the sum of 8 splits must be the delayed input. Then the gains differ and the
gate is on, and it must be the main output.

Needs bandsplitd and jack_rig. It fails if a sample is wrong, a last value is lost, or anything leaks.
"""

import argparse
import contextlib
import itertools
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "live"))
from harness import Daemon, JackServer, Rig, encode, noise, peak_db  # noqa: E402

CLIENTS = 100
STEPS_A_SECOND = 50  # each has one new layout
MESSAGES_A_STEP = 4  # from each client
ROUND_SECONDS = 10
# Each client owns the threshold of one band. A new number of bands moves
# the thresholds about, so each round ends on layouts that have the same number.
ANY_LAYOUTS = ["uniform:100", "mel:256", "fractional:12", "erb:150", "uniform:1024", "bounded-q:16", "mel:101"]
LAST_LAYOUTS = ["mel:128", "erb:128", "uniform:128"]
MAX_GROWTH_MB = 4
SPLITS = 8


class Flood:
    def __init__(self, daemon: Daemon, rig: Rig) -> None:
        self.daemon, self.rig = daemon, rig
        daemon.osc.set("/layout/name", LAST_LAYOUTS[0])
        self.clients = [daemon.client(("tcp", "slip", "double-slip")[number % 3]) for number in range(CLIENTS)]
        self.latency: int = daemon.osc.get("/engine/latency")
        self.first_checked = self.checked = rig.frames + 48000  # the splits start once they are seen to be connected
        self.is_flat = True
        self.worst_db = {True: -400.0, False: -400.0}
        self.least_split_db = self.least_change_db = 0.0
        self.messages = self.layouts = self.lost = self.errors = 0
        self.values = (-(number % 8191) / 64 for number in itertools.count())

    def make_unequal(self) -> None:
        self.check_audio()
        self.is_flat = False
        self.daemon.osc.set("/gate/enable", 1)
        self.daemon.osc.set("/band/*[13579]/gain", -6)

    def run_round(self, start: float) -> None:
        steps = STEPS_A_SECOND * ROUND_SECONDS
        for step in range(steps):
            time.sleep(max(0, start + step / STEPS_A_SECOND - time.monotonic()))
            names = LAST_LAYOUTS if step >= steps - 10 else ANY_LAYOUTS
            self.daemon.osc.send("/layout/name", names[step % len(names)])
            if not self.is_flat:
                self.daemon.osc.send(f"/band/*[{step % 10}]/gain", -float(step % 7))
            self.layouts += 1
            if step == steps - 10:
                self.errors += len(self.daemon.osc.sync())
            last_values = [self.send_thresholds(band) for band in range(CLIENTS)]
            if step % STEPS_A_SECOND == 0:
                self.check_audio()
        for client in self.clients:
            client.send("/sync", 0)
        self.errors += sum(client.receive().address != "/synced" for client in self.clients)
        applied = self.daemon.osc.get_list("/bands/thresholds")
        self.lost += sum(value != wanted for value, wanted in zip(applied, last_values))

    def send_thresholds(self, band: int) -> float:
        client, values = self.clients[band], list(itertools.islice(self.values, MESSAGES_A_STEP))
        client.socket.sendall(b"".join(client.framed(encode(f"/band/{band + 1}/threshold", v)) for v in values))
        self.messages += len(values)
        return values[-1]

    def check_audio(self) -> None:
        end = max(self.checked + 4800, self.rig.frames)
        outputs = self.rig.read(self.checked, end)[1].astype(float).reshape(-1, 1 + SPLITS, 2)
        delayed = self.rig.read(self.checked - self.latency, end - self.latency)[0]
        assert np.all(np.isfinite(outputs))
        error_db = peak_db(outputs[:, 1:].sum(axis=1) - (delayed if self.is_flat else outputs[:, 0]))
        self.worst_db[self.is_flat], self.checked = max(self.worst_db[self.is_flat], error_db), end
        # Neither would hold if no filter ran.
        self.least_split_db = min(self.least_split_db, peak_db(outputs[:, 1:-1].sum(axis=1)))
        if not self.is_flat:
            self.least_change_db = min(self.least_change_db, peak_db(outputs[:, 0] - delayed))


def flood(jack: JackServer, daemon: Daemon, seconds: int) -> bool:
    ports = [port for name in ["out", *(f"split{split + 1}" for split in range(SPLITS))] for port in daemon.ports(name)]
    rig = Rig(jack.env, noise(480_001), daemon.ports("in"), ports, capacity=48000 * 60, wrap=True)
    try:
        load = Flood(daemon, rig)
        memory_mb = []
        start, cpu = time.monotonic(), daemon.cpu_seconds()
        for done in range(0, seconds, ROUND_SECONDS):
            if load.is_flat and done >= seconds // 2:
                load.make_unequal()
            load.run_round(start + done)
            memory_mb.append(daemon.memory_mb())
            print(
                f"{done + ROUND_SECONDS:4} s: {memory_mb[-1]:.1f} MB, {load.worst_db[load.is_flat]:.1f} dBFS",
                file=sys.stderr,
            )
        load.check_audio()
        elapsed, cpu = time.monotonic() - start, daemon.cpu_seconds() - cpu
    finally:
        rig.stop()
    # The gate takes memory of its own, so growth is judged within the second half.
    tenth = max(1, len(memory_mb) // 10)
    early_mb, late_mb = max(memory_mb[len(memory_mb) // 2 :][:tenth]), max(memory_mb[-tenth:])
    print(f"{CLIENTS} TCP clients for {elapsed:.0f} s; the daemon took {100 * cpu / elapsed:.0f}% of a core")
    print(f"{load.messages / elapsed:,.0f} messages and {load.layouts / elapsed:.1f} layouts a second")
    print(f"over {load.checked - load.first_checked:,} frames the splits' sum differs by at most")
    print(f"  {load.worst_db[True]:.1f} dBFS from the delayed input, and then {load.worst_db[False]:.1f} from the main")
    print(f"  the low splits peak at {load.least_split_db:.0f} dBFS or more, the change at {load.least_change_db:.0f}")
    print(f"{load.lost} of {CLIENTS * len(memory_mb)} last values lost, {load.errors} errors")
    print(f"memory under the gate: at most {early_mb:.1f} MB at first, {late_mb:.1f} MB at the end")
    is_exact = max(load.worst_db.values()) <= -110 and min(load.least_split_db, load.least_change_db) > -70
    return is_exact and load.lost == load.errors == 0 and late_mb - early_mb < MAX_GROWTH_MB


def kill_jack(jack: JackServer, daemon: Daemon, kills: int) -> bool:
    before, before_mb = daemon.threads_and_descriptors(), daemon.memory_mb()
    slowest, reconnected = 0.0, 0
    for number in range(kills):
        jack.kill()
        daemon.wait_for_jack(False)
        launched = time.monotonic()
        jack.start((44100, 96000, 48000)[number % 3])
        daemon.wait_for_jack()
        slowest = max(slowest, time.monotonic() - launched)
        reconnected += jack.connections()["bandsplit:out_1"] == ["system:playback_1"]
    after = daemon.threads_and_descriptors()
    print(f"{kills} JACK kills: back within {slowest:.2f} s of jackd's launch, {reconnected} times with connections")
    print(f"(threads, descriptors): {before} before, {after} after; {before_mb:.1f} MB, then {daemon.memory_mb():.1f}")
    return after == before and reconnected == kills


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--kills", type=int, default=50)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, contextlib.closing(JackServer(Path(name))) as jack:
        daemon = Daemon(Path(name), jack.start().env, "--connect-out", "system:playback_*", "--splits", SPLITS)
        try:
            daemon.start().wait_for_jack()
            passed = [flood(jack, daemon, options.seconds), kill_jack(jack, daemon, options.kills)]
        finally:
            status = daemon.stop()
    return 0 if all(passed) and status == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
