"""Times the checkout against an earlier commit in the same run, and prints a table of docs/performance.md.

    python benchmarks/release.py [COMMIT] [--seeds 3] [--seconds 5] [--only TEXT]

The commit is installed once, in build/releases. Both run on one thread, in turn, in fresh processes. Run
it on an idle machine. A ratio above 1 means that the installed hallmc is the better.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parent.parent
FIRST_RELEASE = "4bc7756"

# It uses only the public interface, which every release shares.
TIMER = """
import json, sys, time, warnings, hallmc, scipy.optimize
warnings.simplefilter("ignore")
call, keywords = getattr(hallmc, sys.argv[1]), json.loads(sys.argv[2])
start = time.process_time()
error = call(threads=1, progress=False, **keywords)["error"][0]
print(json.dumps([error, time.process_time() - start]))
"""


class Case(NamedTuple):
    name: str
    call: str
    keywords: dict[str, Any]
    # With `sweeps` among them it compares times, and otherwise error² × time.


def _case(call: str, filling: str, electrons: int, **more: float) -> Case:
    words = [f"{'α' if name == 'alpha' else 'r_s'} = {x}" for name, x in ({"rs": 0} | more).items()]
    keywords = {"filling": filling, "electrons": electrons} | more
    return Case(", ".join([call, filling, f"N = {electrons}", *words]), call, keywords)


def _diffusion(rs: float) -> Case:
    keywords = {"filling": "1/3", "rs": rs, "electrons": 24, "method": "diffusion"}
    return Case(f"diffusion, 1/3, N = 24, r_s = {rs}", "energy", keywords)


CASES = [
    Case("a sweep, 2/5, N = 60", "energy", {"filling": "2/5", "electrons": 60, "sweeps": 6000}),
    Case("a sweep for the gap, 2/5, N = 60", "gap", {"filling": "2/5", "electrons": 60, "sweeps": 2000}),
    _case("energy", "1/3", 66),
    _case("energy", "1/3", 66, alpha=2, rs=10),
    _case("energy", "1/3", 258, alpha=2, rs=10),
    _case("energy", "2/5", 24),
    _case("energy", "2/5", 60, alpha=2, rs=5),
    _case("gap", "1/3", 42, alpha=0.5, rs=2),
    _case("gap", "2/5", 20),
    _case("gap", "2", 32, rs=2),
    _diffusion(2),
    _diffusion(20),
]


def install(commit: str) -> Path:
    """The Python of an environment that holds the commit."""
    name = subprocess.check_output(["git", "rev-parse", "--short", commit], cwd=ROOT, text=True).strip()
    home = ROOT / "build" / "releases" / name
    python = home / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not (home / "installed").exists():
        with tempfile.TemporaryDirectory() as scratch:
            source = Path(scratch) / "source.tar"
            subprocess.run(["git", "archive", "--prefix=hallmc/", "-o", source, name], cwd=ROOT, check=True)
            subprocess.run([sys.executable, "-m", "venv", home], check=True)
            subprocess.run([python, "-m", "pip", "install", "--quiet", source], check=True)
        (home / "installed").touch()
    return python


def cost(python: Path, case: Case, seed: int, least: float) -> float:
    """From a run of at least so many seconds. The shorter ones before it only find its length."""

    def run(**asked: float) -> list[float]:
        keywords = json.dumps(case.keywords | asked | {"seed": seed})
        return list(json.loads(subprocess.check_output([python, "-c", TIMER, case.call, keywords])))

    if "sweeps" in case.keywords:
        return run()[1]
    target = 1e-3 if case.call == "energy" else 0.05
    while True:
        error, seconds = run(error=target)
        if seconds >= least:
            return error**2 * seconds
        target = min(target, error) / math.sqrt(min(30, 1.5 * least / seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=FIRST_RELEASE)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=5, help="the shortest run that counts")
    parser.add_argument("--only", default="", help="measure the cases whose name holds this text")
    options = parser.parse_args()
    pythons = install(options.commit), Path(sys.executable)
    print(f"| case | times better than {options.commit} | range |\n|---|---|---|")
    for case in CASES:
        if options.only in case.name:
            costs = [[cost(x, case, seed, options.seconds) for x in pythons] for seed in range(options.seeds)]
            ratios = [theirs / ours for theirs, ours in costs]
            median = statistics.median(ratios)
            print(f"| {case.name} | {median:.3g} | {min(ratios):.3g} to {max(ratios):.3g} |", flush=True)


if __name__ == "__main__":
    main()
