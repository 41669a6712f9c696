"""Following a page of the manual as a reader would, from an empty folder.

| On the page | What happens |
|---|---|
| A `python` block | It is run. The blocks of a page share their names. |
| An `sh` block | Each line is run, and must be `irsdc ...` or `cd ...`. |
| A `toml` block | It is saved as study.toml. |
| A `text` block | An example above it must have printed it. `...` stands for what is left out. |
| A picture in `pictures/` | It must look like the file of that name that an example has written, or
  else like the next figure of the last block. With IRSDC_REDRAW set, it is replaced. |
"""

import contextlib
import io
import os
import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from irsdc._cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = r"^ *```(?P<language>\w*)\n(?P<code>.*?)^ *```"
_PICTURE = r"!\[[^\]]*\]\((?P<picture>[\w/]*pictures/[^)]*)\)"
_NUMBER = r"[-+]?\d[\d,]*(?:\.\d+)?"


def follow(page):
    """Gives the names that the page's Python has set."""
    names, printed = {}, io.StringIO()
    text = page.read_text("utf-8")
    for part in re.finditer(f"{BLOCK}|{_PICTURE}", text, re.MULTILINE | re.DOTALL):
        language, code = part["language"], part["code"]
        with contextlib.redirect_stdout(printed), plt.rc_context({"figure.figsize": (7.5, 4)}):
            if language == "python":
                plt.close("all")
                exec(code, names)
            elif language == "sh":
                _run_commands(code)
        if language == "toml":
            Path("study.toml").write_text(code, "utf-8")
        elif language == "text":
            assert shows(printed.getvalue(), code), f"{code}\nis not in\n{printed.getvalue()}"
        elif part["picture"]:
            _check_picture(page.parent / part["picture"])
    return names


def _run_commands(code):
    for program, *arguments in map(shlex.split, code.replace("\\\n", "").splitlines()):
        if program == "cd":
            os.chdir(*arguments)
        else:
            assert program == "irsdc"
            with pytest.raises(SystemExit, match=r"^0$"):
                main(arguments)


def shows(printed, shown):
    """The words must be the same. A search depends on rounding, so numbers need only be near."""
    printed = " ".join(printed.split())
    return all(_has(printed, " ".join(passage.split())) for passage in shown.split("..."))


def _has(printed, passage):
    pattern = f"({_NUMBER})".join(map(re.escape, re.split(_NUMBER, passage)))
    expected = re.findall(_NUMBER, passage)
    return any(all(map(_near, found.groups(), expected)) for found in re.finditer(pattern, printed))


def _near(found, expected):
    last_digit = 10.0 ** -len(expected.partition(".")[2])
    found, expected = (float(number.replace(",", "")) for number in (found, expected))
    return found == pytest.approx(expected, rel=0.1, abs=1.01 * last_digit)


def _check_picture(kept):
    drawn = next(Path().rglob(kept.name), None)
    if drawn is None:
        assert plt.get_fignums(), f"no example draws {kept.name}"
        figure, drawn = plt.figure(plt.get_fignums()[0]), Path(kept.name)
        figure.savefig(drawn, dpi=120)
        plt.close(figure)
    if os.environ.get("IRSDC_REDRAW"):
        shutil.copyfile(drawn, kept)
    assert likeness(drawn, kept) > 0.8, f"{kept.name} is out of date; run `make pictures`"


def likeness(first, second):
    """The correlation of two pictures' coloured ink. It is blurred, so that fonts do not matter."""
    return np.corrcoef(_ink(first), _ink(second))[0, 1]


def _ink(picture):
    colour = np.ptp(plt.imread(picture)[..., :3], axis=2)
    rows, columns = (np.linspace(0, size - 1, 60).astype(int) for size in colour.shape)
    return gaussian_filter(colour, np.divide(colour.shape, 40))[np.ix_(rows, columns)].ravel()
