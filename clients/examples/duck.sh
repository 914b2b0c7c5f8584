#!/bin/sh
# Turns the speech range down while a command runs, and then back to where it was.
#
#   clients/examples/duck.sh aplay announcement.wav
#
# PORT names the daemon's OSC port. The bands are those of the default octave layout: 500 Hz to 4 kHz.
set -eu

port=${PORT:-7770}
bands='/band/[5-8]/gain'

# One line for each band, such as "/band/5/gain -3".
before=$(bandsplit get "$bands" --port "$port")

restore() {
    echo "$before" | while read -r address gain; do
        bandsplit send /ramp "$address" "$gain" 1 smooth --port "$port"
    done
}
trap restore EXIT
trap 'exit 130' INT TERM

bandsplit send /ramp "$bands" -15 0.2 smooth --port "$port"
"$@"
