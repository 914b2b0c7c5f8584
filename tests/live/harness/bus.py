"""A D-Bus of the test's own, which starts no services."""

import subprocess
from pathlib import Path
from typing import Sequence

from .processes import end_process, wait_until

NO_BUS = "unix:path=/nonexistent"
CONFIG = """<busconfig>
  <listen>{address}</listen>
  <policy context="default">
    <allow user="*"/> <allow own="*"/> <allow send_destination="*"/> <allow receive_sender="*"/>
  </policy>
</busconfig>
"""


class Bus:
    """It may be stopped and started again at the same address."""

    def __init__(self, folder: Path, launcher: Sequence[str] = ()) -> None:
        self._launcher = launcher
        self._socket, self._config = folder / "bus", folder / "bus.conf"
        self.address = f"unix:path={self._socket}"
        self._config.write_text(CONFIG.format(address=self.address))
        self._processes: list["subprocess.Popen[bytes]"] = []

    @property
    def is_running(self) -> bool:
        return bool(self._processes)

    def start(self) -> None:
        self._socket.unlink(missing_ok=True)
        command = [*self._launcher, "dbus-daemon", "--nofork", f"--config-file={self._config}"]
        self._processes.append(subprocess.Popen(command))
        wait_until(self._socket.exists, "D-Bus to start")

    def stop(self) -> None:
        while self._processes:
            end_process(self._processes.pop())
