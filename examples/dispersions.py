"""Draws the charge mode and the spin wave of a GaAs well, for docs/excitations.md. It takes a few minutes."""

import math
import sys
from typing import Any

from matplotlib.figure import Figure

import hallmc as hm
from hallmc.interactions import Well

SAMPLE: dict[str, Any] = {"material": "GaAs", "density": 1.1e11, "interaction": Well(30)}

figure = Figure(figsize=(8, 3.6), layout="constrained")
for axes, filling in zip(figure.subplots(1, 2, sharey=True), ("1/3", "2/5"), strict=True):
    for mode in ("charge", "spin"):
        found = hm.dispersion(filling, mode=mode, electrons=math.inf, error=0.05, **SAMPLE)
        k, energy, error = found.select("wavevector", "energy", "error").to_numpy().T
        axes.plot(k, energy, label=f"{mode} mode")
        axes.fill_between(k, energy - error, energy + error, alpha=0.3)
    axes.set(
        xlabel=r"$k\ell$", ylabel="energy (meV)", xlim=0, title=f"ν = {filling}, {found['field'][0]:.1f} T"
    )
    axes.label_outer()
axes.legend()
figure.suptitle("A 30 nm GaAs well at 1.1×10¹¹ cm⁻², with Landau-level mixing")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "dispersions.png", dpi=110)
