"""scripts/run, on the programs that are already built."""

import contextlib
import os
import re
import shlex
import signal
import subprocess
from pathlib import Path

from harness import BUILD, free_port, wait_until

ROOT = Path(__file__).resolve().parents[2]


@contextlib.contextmanager
def running_script(jack, tmp_path, port, runtime_folder=None):
    """Gives what it has printed once the daemon is ready. Then sends Ctrl-C to the whole process group."""
    homes = {
        name: str(runtime_folder or tmp_path) for name in ("XDG_RUNTIME_DIR", "PIPEWIRE_RUNTIME_DIR", "XDG_CACHE_HOME")
    }
    log = tmp_path / "run.log"
    with open(log, "wb") as output:
        script = subprocess.Popen(
            [ROOT / "scripts/run", "--no-state", "--port", str(port), f"--http-port={free_port()}", "--channels", "3"],
            env=os.environ | jack.env | homes | {"BANDSPLIT_BUILD": str(BUILD)},
            cwd=tmp_path,
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits "ignore"
        )
    try:
        wait_until(lambda: "joined JACK" in log.read_text() or script.poll() is not None)
        yield log.read_text()
    finally:
        os.killpg(script.pid, signal.SIGINT)
        assert script.wait(60) == 0, log.read_text()


def test_with_no_server_it_starts_one_plays_the_demo_and_cleans_up(jack, tmp_path, bandsplit):
    port = free_port()
    with running_script(jack, tmp_path, port) as printed:
        assert "started a jackd of its own" in printed and "Panel: http://127.0.0.1:" in printed
        subprocess.run(shlex.split(re.search(r"Try: +(.*)", printed)[1]), check=True, cwd=tmp_path)
        assert bandsplit("get", "--port", port, "/master/gain").stdout == "/master/gain -6\n"
        wait_until(lambda: float(bandsplit("get", "--port", port, "/meter/output").stdout.split()[3]) > -80)
    assert subprocess.run(["jack_lsp"], env=os.environ | jack.env, capture_output=True).returncode != 0


def test_it_joins_a_running_server_and_leaves_it_running(jack, tmp_path):
    jack.start()
    with running_script(jack, tmp_path, free_port()) as printed:
        assert "Joining the JACK server" in printed
        assert "bandsplit:out_3" in jack.connections()
    assert "bandsplit:out_3" not in jack.connections()


def test_it_joins_pipewire(jack, pipewire, tmp_path):
    start_server, env = pipewire
    start_server()
    wait_until(lambda: subprocess.run(["jack_lsp"], env=os.environ | env, capture_output=True).returncode == 0)
    with running_script(jack, tmp_path, free_port(), env["XDG_RUNTIME_DIR"]) as printed:
        assert "Joining PipeWire" in printed
        assert "bandsplit:out_3" in subprocess.check_output(["jack_lsp"], env=os.environ | env, text=True)
