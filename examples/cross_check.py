"""Checks that the Rust and Cython back ends give the same samples, and exits with 1 if they do not.

python examples/cross_check.py
"""

import sys

import polars as pl

import hallmc as hm

CASES = [("1/3", 12), ("1", 9), ("2", 10), ("2/5", 8)]


def largest_difference(filling: str, electrons: int) -> float:
    rust, cython = (
        hm.sample(filling, electrons=electrons, alpha=2.0, sweeps=1600, backend=name)
        for name in ("rust", "cython")
    )
    both = rust.join(cython, on=["chain", "step"], suffix="_cython")
    differences = [(pl.col(name) - pl.col(f"{name}_cython")).abs().max() for name in ("potential", "kinetic")]
    return float(both.select(pl.max_horizontal(differences)).item())


if __name__ == "__main__":
    found = {case: largest_difference(*case) for case in CASES}
    for (filling, electrons), difference in found.items():
        print(f"filling {filling}, N = {electrons}: {difference:.1e}")
    sys.exit(max(found.values()) > 1e-7)
