import os
import subprocess

import pytest


@pytest.fixture
def piped(bin_dir, tmp_path):
    """Runs the command with these bytes on a pipe as its standard input, and another pipe as its standard output."""

    def run(content, *arguments, status=0):
        command = [bin_dir / "bandsplit", *map(str, arguments)]
        env = os.environ | {"XDG_STATE_HOME": str(tmp_path / ".state"), "TMPDIR": str(tmp_path)}
        done = subprocess.run(command, cwd=tmp_path, env=env, input=content, capture_output=True, timeout=300)
        assert done.returncode == status, done.stderr
        done.stderr = done.stderr.decode()
        return done

    return run
