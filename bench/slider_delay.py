"""The delay from a slider's move to its picture, in Chromium. Run it as a script."""

import statistics
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from notebooks import move, open_notebook

with tempfile.TemporaryDirectory() as folder, open_notebook(Path(folder)) as tab:
    for label in ("Stock share", "Adjustment strength", "stock's return", "mortality"):
        delays = [move(tab, label) for _ in range(4)]
        print(f"{label}: median {statistics.median(delays):.3f} s, longest {max(delays):.3f} s")
    if len(sys.argv) > 1:
        tab.screenshot(path=sys.argv[1])
