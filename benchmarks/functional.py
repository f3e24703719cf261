"""Prints the measured tables of docs/functional.md and docs/dots.md, as Markdown.

python benchmarks/functional.py [accuracy] [speed] [dots] [survey] [search]
"""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from unittest.mock import patch

import numpy as np
import polars as pl

from hallmc.data import read
from hallmc.dot import Dot, interaction, solve_dot
from hallmc.functional import Functional

Row = Sequence[object]


def reference(name: str) -> pl.DataFrame:
    return pl.read_csv(Path(__file__).parents[1] / "tests" / "data" / f"{name}.csv", comment_prefix="#")


def table(header: Row, rows: Iterable[Row]) -> None:
    print("\n| " + " | ".join(map(str, header)) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def held_back() -> dict[Fraction, float]:
    """ε at r_s = 0: liquids, Lam and Girvin's crystal, and the particle-hole partners of both."""
    energy = {Fraction(row[0]): row[1] for row in reference("lowest_level").rows()}
    for filling in (Fraction(1, m) for m in (20, 10, 9, 8)):
        nu = float(filling)
        energy[filling] = nu**0.5 * (-0.782133 + 0.2410 * nu + 0.16 * nu**2)
    fitted = reference("limits").filter(
        pl.col("filling").is_in(["1/3", "2/5"]), quantity="energy", polarisation=1
    )
    known = energy | {Fraction(row[1]): row[2] * (Fraction(row[1]) / 2) ** 0.5 for row in fitted.rows()}
    for filling in map(Fraction, ("2/5", "1/3", "1/4", "2/9", "1/10", "1/20")):
        energy[1 - filling] = (filling * known[filling] - (1 - 2 * filling) * (np.pi / 8) ** 0.5) / (
            1 - filling
        )
    return {filling: energy[filling] * (2 / filling) ** 0.5 for filling in sorted(energy)}


def accuracy() -> None:
    models = [Functional(cusps=True), Functional(), Functional(model="rasolt-perrot")]
    table(
        ["ν", "reference", "with cusps", "without", "ν⁴"],
        (
            [filling, f"{true:.4f}", *(f"{model.energy(filling, 0) - true:+.4f}" for model in models)]
            for filling, true in held_back().items()
        ),
    )
    table(["check", "largest error"], ([name, f"{error:.1e}"] for name, error in checks()))


def checks() -> Iterator[tuple[str, float]]:
    smooth, sharp = Functional(), Functional(cusps=True)
    points = read("points").filter(quantity="energy", softening=0.0)
    energy = smooth.energy(points["filling"].to_list(), points["rs"])
    yield "shipped Coulomb points", np.abs(energy - points["value"].to_numpy()).max()

    gas = reference("zero_field")
    found = smooth.compute(1 / (np.pi * gas["rs"].to_numpy() ** 2), 0)
    yield (
        "zero field, relative",
        max(np.abs(found[key] / gas[key].to_numpy() - 1).max() for key in ("zk", "vrho")),
    )

    nu = np.linspace(0.1, 0.9, 4001)
    for name, model in (("with cusps", sharp), ("without", smooth)):
        per_flux = nu**1.5 * model.energy(nu, 0) - nu**2 * model.energy(1, 0)
        yield f"particle-hole symmetry, {name}", np.abs(per_flux - per_flux[::-1]).max() / 2**0.5

    errors, rs = [], np.array([0, 2, 10])
    for fit in read("gap").filter(pl.col("filling").is_in(["1/3", "1", "2"]), softening=0.0).to_dicts():
        filling = Fraction(fit["filling"])
        below, at, above = sharp.energy(float(filling) + np.array([[-1e-7], [0], [1e-7]]), rs)
        gap = np.polyval([fit["a2"], fit["a1"], fit["a0"]], rs) / np.polyval([fit["b2"], fit["b1"], 1], rs)
        errors.append((below + above - 2 * at) / 1e-7 * float(filling) / filling.denominator / gap - 1)
    yield "gap from the cusps at 1/3, 1 and 2, relative", np.abs(errors).max()

    rng = np.random.default_rng(0)
    n = 10 ** rng.uniform(-4, 1, 10_000)
    v = 2 * np.pi * n / 10 ** rng.uniform(-1.5, 1, n.size)
    exact, steps = smooth.compute(n, v), np.array([[1 + 1e-6], [1 - 1e-6]])
    by_n = np.subtract(*(steps * smooth.compute(steps * n, v)["zk"])) / 2e-6
    by_v = np.subtract(*(n * smooth.compute(n, steps * v)["zk"])) / (2e-6 * v)
    yield "`vrho` against differences", np.abs(by_n - exact["vrho"]).max()
    yield "`vvort` against differences", np.abs(by_v - exact["vvort"]).max()


def speed() -> None:
    rng = np.random.default_rng(0)
    density = 10 ** rng.uniform(-4, 1, 10**6)
    vorticity = 2 * np.pi * density / rng.uniform(0.15, 2, density.size)

    def row(functional: Functional) -> Row:
        start = time.perf_counter()
        functional.compute(density, vorticity)
        return f"`{functional.model}`", f"{time.perf_counter() - start:.2f}"

    models = [Functional(), Functional(model="paper", cusps=True), Functional(model="rasolt-perrot")]
    table(["model", "seconds for a million points"], map(row, models))


def dots() -> None:
    def row(electrons: int, omega0: float, omega_c: float, total: int, energy: float) -> Row:
        def error(functional: Functional, averaging: float = interaction.AVERAGING) -> str:
            with patch.object(interaction, "AVERAGING", averaging):
                dot = solve_dot(electrons, omega0, omega_c, functional=functional, angular_momentum=total)
            return f"{dot.energy / energy - 1:+.2%}"

        errors = error(Functional()), error(Functional(model="rasolt-perrot")), error(Functional(), 0.25)
        return electrons, f"{omega0:.4g}", omega_c, total, f"{energy:.5g}", *errors

    header = ["N", "ω₀", "ω_c", "L", "reference", "`hallmc`", "ν⁴", "`hallmc`, averaged over a/4"]
    table(header, (row(*each[:5]) for each in reference("dots").rows()))


def break_up(electrons: int, omega0: float) -> float:
    """Roughly the field at which the droplet breaks up: the classical dot's peak filling is then 0.8."""
    radius = (3 * np.pi * electrons / (4 * omega0**2)) ** (1 / 3)
    return float(3 * electrons / radius**2 / 0.8)


def derivative_error(dot: Dot, omega0: float, omega_c: float, functional: Functional) -> float | None:
    """dE/dω₀ against ω₀⟨Σr²⟩, or None if the search ends at other occupations on either side."""
    low, high = (
        solve_dot(dot.electrons, omega0 * step, omega_c, functional=functional)
        for step in (1 - 1e-4, 1 + 1e-4)
    )
    if len({tuple(each.levels.filter(occupation=1)["m"].sort()) for each in (low, dot, high)}) > 1:
        return None
    return abs((high.energy - low.energy) / (2e-4 * omega0**2 * dot.second_moment) - 1)


def survey() -> None:
    """Random dots from zero field to twice the break-up, with ω₀ from 0.05 to 2."""
    rng = np.random.default_rng(2)

    def row(sizes: range) -> Row:
        seconds, converged, broken, errors = [], 0, 0, []
        for electrons in sizes:
            for share in (0, *rng.uniform([0, 0.6, 1.2], [0.6, 1.2, 2])):
                omega0 = 0.05 * 40 ** rng.random()
                omega_c = share * break_up(electrons, omega0)
                functional = Functional(thickness=rng.choice([0, 0, 0.5]))
                start = time.perf_counter()
                dot = solve_dot(electrons, omega0, omega_c, functional=functional)
                seconds.append(time.perf_counter() - start)
                converged += dot.converged
                broken += dot.angular_momentum > electrons * (electrons - 1) // 2
                if electrons == sizes[-1]:
                    errors.append(derivative_error(dot, omega0, omega_c, functional))
        kept = [error for error in errors if error is not None]
        times = f"{np.median(seconds):.1f}", f"{max(seconds):.1f}"
        return (
            f"{sizes[0]} to {sizes[-1]}",
            len(seconds),
            converged,
            broken,
            *times,
            f"{max(kept, default=np.nan):.0e} ({len(kept)} of {len(errors)})",
        )

    header = ["N", "dots", "converged", "past break-up", "median s", "longest s", "dE/dω₀, relative error"]
    table(header, map(row, (range(2, 7), range(7, 13), range(14, 21, 2), range(21, 31, 3))))


def search() -> None:
    """How far below the ground state that was found a search at a nearby angular momentum gets."""

    def miss(electrons: int, share: float) -> str:
        omega_c = share * break_up(electrons, 0.3)
        dot = solve_dot(electrons, 0.3, omega_c)
        totals = (dot.angular_momentum + step for step in (-1, 1, 2))
        lowest = min(solve_dot(electrons, 0.3, omega_c, angular_momentum=total).energy for total in totals)
        return f"{1 - lowest / dot.energy:.0e}" if lowest < dot.energy * (1 - 1e-9) else "0"

    shares = (0.4, 1.2, 2)
    header = ["N", *(f"{share} of the break-up field" for share in shares)]
    table(header, ([electrons, *(miss(electrons, share) for share in shares)] for electrons in (6, 12, 20)))


if __name__ == "__main__":
    sections = {section.__name__: section for section in (accuracy, speed, dots, survey, search)}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"sections must be among {', '.join(sections)}, not {', '.join(sorted(unknown))}")
    for name in sys.argv[1:] or sections:
        sections[name]()
