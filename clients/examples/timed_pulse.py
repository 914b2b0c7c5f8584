#!/usr/bin/python3
"""Mutes one band on every other beat, with OSC bundles that are sent ahead and land on time. It needs pyliblo."""

import argparse

import liblo


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=7770)
    parser.add_argument("--band", type=int, default=6)
    parser.add_argument("--bpm", type=float, default=120)
    parser.add_argument("--pulses", type=int, default=8)
    flags = parser.parse_args()

    daemon = liblo.Address(flags.host, flags.port, liblo.TCP)
    first_beat = liblo.time() + 0.5
    for beat in range(2 * flags.pulses):
        mute = liblo.Message(f"/band/{flags.band}/mute", 1 - beat % 2)
        liblo.send(daemon, liblo.Bundle(first_beat + beat * 60 / flags.bpm, mute))


if __name__ == "__main__":
    main()
