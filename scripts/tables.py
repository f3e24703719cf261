"""Remakes the tables that come with the package. If it is stopped, the same command resumes.

    python scripts/tables.py --store samples [FILLING ...]

Each filling replaces its own rows as soon as it is done.
"""

import argparse
import json
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

import polars as pl

import hallmc
from hallmc.api import report
from hallmc.api.conditions import Conditions
from hallmc.api.declaration import keywords_of
from hallmc.api.keywords import Given
from hallmc.api.options import pose
from hallmc.data import FIT_COLUMNS
from hallmc.host import files
from hallmc.methods.options import METHODS, Method, Row
from hallmc.methods.problem import Problem
from hallmc.methods.result import Result
from hallmc.physics.fillings import parse_state
from hallmc.physics.states import MoveCost
from hallmc.running.sampler import Sampler
from hallmc.sampling.measurements import ENERGY, GAP
from hallmc.tabulation import fits, text
from hallmc.tabulation.compute import RS, SOFTENINGS

FILLINGS = "1/9 1/7 1/5 2/9 1/4 2/7 1/3 2/5 3/7 4/9 1/2 3/5 2/3 1 2 3 4".split()  # noqa: SIM905
QUANTITIES = ("energy", "gap")
OPTIONS = {"rs": RS, "softening": SOFTENINGS, "electrons": "inf", "convention": "physical", "jastrow_f": 0.5}
OPTIONS |= {
    "error": None,
    "sweeps": None,
    "estimator": "fast",
    "seed": 0,
    "gap_error": None,
    "backend": "rust",
}
PROJECTED_GAPS = ("1/3", "2/5", "1")

# The errors hold up to these r_s, and grow beyond. A Coulomb gap's is a share of its own value.
ENERGY_ERROR, ENERGY_RS = 2e-4, 20
GAP_ERRORS = {"1/3": 0.01, "1": 0.01, "1/9": 0.02, "1/7": 0.02, "1/5": 0.02, "2/5": 0.03, "2": 0.03}
OTHER_GAPS, GAP_RS = 0.06, 10
SOFTENED, FINEST_SOFTENED = 1.5, 0.025  # a softened gap's error over the Coulomb one's, and its least share
# Every fit passes through r_s = 0, so where that is cheap it gets less error. At 2 it tests an exact value.
UNMIXED, UNMIXED_AT_TWO = 0.5, 0.24


def energies(sampler: Sampler, problem: Problem, rows: Sequence[Row]) -> list[Result]:
    targets = [ENERGY_ERROR * max(1, row.rs / ENERGY_RS) ** 1.5 for row in rows]
    results = problem.solve(sampler, rows, targets, strict=True)
    report.caution(f"the energy at filling {problem.state}", [], results, targets)
    return results


def gaps(sampler: Sampler, problem: Problem, rows: Sequence[Row]) -> list[Result]:
    """Looser runs come first, since the targets depend on the values."""
    filling = str(problem.state.filling)
    share, cheap = GAP_ERRORS.get(filling, OTHER_GAPS), problem.state.move_cost != MoveCost.EVERY_ROW
    unmixed = UNMIXED_AT_TWO if filling == "2" else UNMIXED

    def targets(results: Sequence[Result], factor: float) -> list[float]:
        coulomb = {
            rs: result.value + result.error * (factor > 1) for rs, result in zip(RS, results, strict=False)
        }
        return [
            factor
            * (max(SOFTENED * share, FINEST_SOFTENED) if row.interaction.softness(1) else share)
            * abs(coulomb[int(min(row.rs, GAP_RS))])
            * max(1, row.rs / GAP_RS)
            * (unmixed if cheap and not row.mixed else 1)
            for row in rows
        ]

    results = problem.solve(sampler, rows, [1.0] * len(rows))
    for factor in (4.0, 2.0, 1.0, 0.97, 0.92):
        if all(x.excess(target) <= 1 for x, target in zip(results, targets(results, 1), strict=True)):
            break
        results = problem.solve(sampler, rows, targets(results, factor), strict=factor <= 1)
    report.caution(f"the gap at filling {filling}", [], results, targets(results, 1))
    return results


def records(
    filling: str, quantity: str, store: str, threads: int | None
) -> dict[Method, list[report.Record]]:
    """For each of the two sets of tables."""
    given = Given(
        keywords_of(hallmc.tables), method="diffusion", backend="rust", threads=threads, store=store
    )
    state, asked = parse_state(filling), Conditions(given)
    if quantity == "gap" and state.no_gap:
        return {}
    options, conditions = asked.options, asked.of(state, None)
    problem = pose(GAP if quantity == "gap" else ENERGY, state, math.inf, options)
    made = {}
    with options.sampler() as sampler:
        for method in METHODS if quantity == "energy" or filling in PROJECTED_GAPS else METHODS[:1]:
            posed = replace(problem, options=replace(options, method=method))
            results = (gaps if quantity == "gap" else energies)(sampler, posed, [x.row for x in conditions])
            made[method] = report.records(posed, conditions, results, None, given, sampler)
    return {method: made.get(method, made["variational"]) for method in METHODS}


def publish(folder: Path, new: list[report.Record]) -> None:
    """Replaces one filling's points for one quantity, and fits them all."""
    quantity = "gap" if "gap" in new[0] else "energy"
    path = folder / "points.csv"
    by_fit: dict[tuple[str, str, float], list[report.Record]] = {}
    for point in (
        pl.read_csv(path, schema_overrides={"filling": pl.String}).to_dicts() if path.exists() else []
    ):
        name = point.pop("quantity")
        if (name, point["filling"]) != (quantity, new[0]["filling"]):
            record = {name if key == "value" else key: x for key, x in point.items() if key != "fit"}
            by_fit.setdefault((name, point["filling"], point["softening"]), []).append(record)
    for record in new:
        by_fit.setdefault((quantity, record["filling"], record["softening"]), []).append(record)

    keys = sorted(by_fit, key=lambda key: (key[0], Fraction(key[1]), key[2]))
    fitted = {key: fits.tabulate(key[0], by_fit[key]) for key in keys}
    frames = {"points": report.frame([point for key in keys for point in fitted[key][1]])}
    for name in ("energy", "gap"):
        rows = [fitted[key][0] for key in sorted(keys, key=lambda key: key[2]) if key[0] == name]
        frames[name] = report.frame(rows, FIT_COLUMNS)
    options = {
        "filling": frames["energy"]["filling"].unique(maintain_order=True).to_list(),
        "method": folder.name,
    }
    provenance = {"version": hallmc.__version__, "command": "scripts/tables.py", "options": options | OPTIONS}
    contents = {folder / f"{name}.csv": text.csv(frame).encode() for name, frame in frames.items()}
    files.write(contents | {folder / "provenance.json": f"{json.dumps(provenance)}\n".encode()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("fillings", nargs="*", default=FILLINGS, help="by default all")
    parser.add_argument("--store", required=True, help="the folder that keeps the samples")
    parser.add_argument("--only", choices=QUANTITIES, help="by default both")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "python" / "hallmc" / "data")
    given = parser.parse_args()
    for filling, quantity in product(given.fillings, [given.only] if given.only else QUANTITIES):
        start = time.process_time()
        for method, new in records(filling, quantity, given.store, given.threads).items():
            publish(files.writable_folder("out", given.out / method), new)
        print(f"{quantity} at {filling}: {time.process_time() - start:.0f} CPU s", flush=True)


if __name__ == "__main__":
    main()
