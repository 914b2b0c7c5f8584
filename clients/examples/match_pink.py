#!/usr/bin/env python3
"""Listens to the band meters, then sets the gains that make the input's spectrum pink: equal in each octave.

It needs only Python's own library, because the daemon's TCP port also takes lines of text.
"""

import argparse
import math
import socket
import sys
from typing import Iterator, TextIO

MOST_DB = 12
SILENT_DB = -90


def replies(daemon: TextIO, address: str) -> Iterator[list[float]]:
    """The numbers of each message that comes at this address."""
    for line in daemon:
        words = line.split()
        if words[0] == "/error":
            sys.exit(line.strip())
        if words[0] == address:
            yield [float(word) for word in words[1:]]
    sys.exit("the daemon closed the connection")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=7770)
    parser.add_argument("--seconds", type=float, default=5, help="how long to listen")
    flags = parser.parse_args()

    with socket.create_connection((flags.host, flags.port), timeout=10) as link:
        commands, daemon = link.makefile("w"), link.makefile("r")
        print("/layout/name octave\n/subscribe /meter/bands 10", file=commands, flush=True)
        meter = replies(daemon, "/meter/bands")
        readings = [next(meter) for _ in range(max(1, round(10 * flags.seconds)))]
        levels = [10 * math.log10(sum(10 ** (db / 10) for db in band) / len(band)) for band in zip(*readings)]

        heard = [level for level in levels if level > SILENT_DB]
        if not heard:
            sys.exit("the input is silent")
        target = sum(heard) / len(heard)
        gains = [round(max(-MOST_DB, min(MOST_DB, target - level)), 1) if level > SILENT_DB else 0 for level in levels]
        print("/bands/gains", *gains, "\n/sync 1", file=commands, flush=True)
        next(replies(daemon, "/synced"))
        print("/bands/gains", *gains)


if __name__ == "__main__":
    main()
