"""Times this working tree against another version, in turns, and prints the ratios.

    python bench/against.py HEAD~3              # a commit, which is built under build/against
    python bench/against.py ../other --slow     # a checkout that is built in place already

The working tree's kernel must be built in place too. Both versions run bench/workloads.py.
"""

import argparse
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# A turn repeats its call for this long, and gives the median.
SECONDS_PER_TURN = 0.04


def processor_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def git(*words: str) -> bytes:
    return subprocess.run(["git", *words], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def built(version: str) -> Path:
    """The folder of a built checkout. A commit is built once, and kept."""
    if Path(version, "src/irsdc").is_dir():
        return Path(version).resolve()
    commit = git("rev-parse", "--verify", f"{version}^{{commit}}").decode().strip()
    folder = ROOT / "build/against" / commit[:12]
    if not (folder / "built").exists():
        print(f"Building {commit[:12]}", file=sys.stderr)
        shutil.rmtree(folder, ignore_errors=True)
        with tempfile.TemporaryDirectory() as source:
            subprocess.run(["tar", "-x"], input=git("archive", commit), cwd=source, check=True)
            # pip fetches the build tools that this commit asks for.
            install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
            subprocess.run([*install, "--target", folder / "src", source], check=True)
        (folder / "built").touch()
    return folder


class Timer:
    """A process that has one version imported, and takes a turn whenever it is asked."""

    def __init__(self, folder: Path) -> None:
        self.process = subprocess.Popen(
            [sys.executable, __file__, "--serve", str(folder), *sys.argv[1:]],
            env=os.environ | {"PYTHONPATH": str(folder / "src")},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.names = self.answer().split("\t")

    def answer(self) -> str:
        if not (line := self.process.stdout.readline()):
            raise SystemExit("a version could not run; see its error above")
        return line.strip()

    def turn(self, name: str) -> float:
        print(name, file=self.process.stdin, flush=True)
        return float(self.answer())


def serve(options: argparse.Namespace) -> None:
    import workloads

    import irsdc

    if not Path(irsdc.__file__).is_relative_to(options.serve):
        raise SystemExit(f"irsdc came from {irsdc.__file__}, not from {options.serve}")
    warnings.simplefilter("ignore", irsdc.EstimateWarning)
    clock = processor_time if options.processor_time else time.perf_counter
    table, prepared = workloads.QUICK | (workloads.SLOW if options.slow else {}), None
    print(*table, sep="\t", flush=True)
    for name in map(str.strip, sys.stdin):
        if name != prepared:
            try:
                prepared, call = name, table[name](options.threads)
            except AttributeError as error:
                if "irsdc" not in str(error):
                    raise
                # This version is older than a public name that the workload needs.
                prepared = None
                print("nan", flush=True)
                continue
            call()
        seconds: list[float] = []
        while sum(seconds) < SECONDS_PER_TURN:
            started = clock()
            call()
            seconds.append(clock() - started)
        # Threads stay awake for a moment after a call, and would slow the other version's turn.
        time.sleep(0.01 * (options.threads > 1))
        print(statistics.median(seconds), flush=True)


def compare(options: argparse.Namespace) -> None:
    theirs, ours = Timer(built(options.version)), Timer(ROOT)
    print(f"{'':42}{'other, ms':>11}{'this, ms':>11}{'ratio':>8}   middle half of the turns")
    for name in ours.names:
        if options.only and not any(part in name for part in options.only):
            continue
        seconds: dict[Timer, list[float]] = {theirs: [], ours: []}
        for turn in range(options.turns):
            for timer in (theirs, ours) if turn % 2 else (ours, theirs):
                seconds[timer].append(timer.turn(name))
        ratios = [new / old for old, new in zip(*seconds.values(), strict=True)]
        low, ratio, high = statistics.quantiles(ratios, n=4, method="inclusive")
        old, new = (1e3 * statistics.median(turns) for turns in seconds.values())
        print(f"{name:42}{old:11.2f}{new:11.2f}{ratio:8.3f}   {low:.3f} to {high:.3f}", flush=True)
    for timer in (theirs, ours):
        timer.process.communicate()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("version", help="a commit, or the folder of a checkout that is built")
    parser.add_argument("--slow", action="store_true", help="add searches and a report")
    parser.add_argument("--only", nargs="+", metavar="TEXT", help="rows with any of these in them")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--turns", type=int, default=11, choices=range(2, 1000), metavar="N")
    parser.add_argument(
        "--processor-time", action="store_true", help="for a busy machine, with --threads 1"
    )
    parser.add_argument("--serve", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    (serve if arguments.serve else compare)(arguments)
