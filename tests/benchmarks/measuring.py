import statistics
import time
from dataclasses import dataclass
from pathlib import Path

SHARED_DATA = Path(__file__).parents[3] / "shared" / "data"


def median_seconds(work, repeats):
    """`work` gets the number of the repeat."""
    times = []
    for i in range(repeats):
        start = time.perf_counter()
        work(i)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


@dataclass
class Result:
    work: str
    ours: float
    peer_name: str
    peer: float
    at_most: float | None = None  # ours / peer
    at_least: float | None = None  # peer / ours
    unit: str = "s"

    def __str__(self):
        if self.at_most or (self.ours > self.peer and not self.at_least):
            ratio, target = f"{self.ours / self.peer:.2f}×", f"at most {self.at_most or 0:g}×"
            met = self.ours / self.peer <= (self.at_most or 0)
        else:
            better = "faster" if self.unit == "s" else "less"
            ratio, target = (
                f"{self.peer / self.ours:.3g}× {better}",
                f"{self.at_least or 0:g}× {better}",
            )
            met = self.peer / self.ours >= (self.at_least or 0)
        judged = [target, "yes" if met else "**no**"] if self.at_most or self.at_least else ["", ""]
        cells = [
            self.work,
            self._text(self.ours),
            f"{self.peer_name}: {self._text(self.peer)}",
            ratio,
        ]
        return f"| {' | '.join(cells + judged)} |"

    def _text(self, value):
        if self.unit == "s" and value < 1:
            return f"{value * 1000:.3g} ms"
        return f"{float(f'{value:.3g}'):,g} {self.unit}"
