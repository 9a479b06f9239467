"""What the terminal shows while notebooks run."""

import os
import sys
import threading

from tqdm import tqdm


class Progress:
    """Short lines that stay; and, on a terminal only, one line below them that says what is running now."""

    def __init__(self, total: int = 0) -> None:
        self._running: dict[str, str] = {}
        self._lock = threading.Lock()
        self._live = bool(total) and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        line = "[{n}/{total}] {desc}"
        self._bar = tqdm(total=total, bar_format=line, leave=False, dynamic_ncols=True, disable=not self._live)

    def tell(self, message: str) -> None:
        tqdm.write(message, sys.stderr)

    def at(self, label: str, section: str) -> None:
        with self._lock:
            if label not in self._running and not self._live:
                self.tell(f"{label}: started")
            self._running[label] = section
            self._draw()

    def done(self, label: str, seconds: float) -> None:
        with self._lock:
            self._running.pop(label, None)
            self._bar.update()
            self._draw()
            self.tell(f"{label}: done in {seconds:.0f} s")

    def close(self) -> None:
        self._bar.close()

    def _draw(self) -> None:
        self._bar.set_description_str(
            "  |  ".join(f"{label}: {section}" for label, section in self._running.items())
        )
