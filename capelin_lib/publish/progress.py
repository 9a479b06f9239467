"""What the terminal shows while notebooks run."""

import os
import shutil
import sys
import threading


class Progress:
    """Short lines that stay; and, on a terminal only, one line below them that says what is running now."""

    def __init__(self, total: int = 0) -> None:
        self._total, self._done, self._width = total, 0, 0
        self._running: dict[str, str] = {}
        self._live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._lock = threading.Lock()

    def tell(self, message: str) -> None:
        with self._lock:
            self._draw(message)

    def at(self, label: str, section: str) -> None:
        with self._lock:
            started = label not in self._running
            self._running[label] = section
            self._draw(f"{label}: started" if started and not self._live else "")

    def done(self, label: str, seconds: float) -> None:
        with self._lock:
            self._done += 1
            self._running.pop(label, None)
            self._draw(f"{label}: done in {seconds:.0f} s")

    def close(self) -> None:
        with self._lock:
            self._running.clear()
            self._draw("")

    def _draw(self, message: str) -> None:
        status = ""
        if self._live and self._running:
            running = "  |  ".join(f"{label}: {section}" for label, section in self._running.items())
            status = f"[{self._done}/{self._total}] {running}"[: shutil.get_terminal_size().columns - 1]
        erase = f"\r{' ' * self._width}\r" if self._width else ""
        sys.stderr.write(erase + (f"{message}\n" if message else "") + status)
        sys.stderr.flush()
        self._width = len(status)
