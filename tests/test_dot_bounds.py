"""Dots that cannot be, potentials without a ground state, and the accuracy of the dots that are reliable."""

import json
import re
import runpy

import numpy as np
import pytest
from support import ROOT

from hallmc import Functional, solve_dot
from hallmc.dot.bounds import _classical_minimum
from hallmc.dot.kohn_sham import Physics
from hallmc.errors import InputValueError

triplet = runpy.run_path(str(ROOT / "benchmarks" / "two_electrons.py"))["triplet"]


def bound_broken(name, *arguments, **options):
    """The value that the warning gives for the bound."""
    with pytest.warns(RuntimeWarning, match=f"breaks a lower bound.*{name}") as caught:
        dot = solve_dot(*arguments, **options)
    assert (dot.converged, dot.reliable, caught[0].filename) == (True, False, __file__)
    return float(re.search(f"{name}, (.*?)\\. ", str(caught[0].message))[1])


def test_below_the_classical_minimum():
    least = 1.5 * (0.002**2 / 2) ** (1 / 3)
    assert bound_broken("classical minimum", 2, 0.002, 0) == pytest.approx(least, rel=1e-3)


def test_below_the_classical_minimum_of_a_potential():
    """Three charges on a ring of radius r have the energy 3cr⁴ + √3/r."""
    c, model = 1e-10, Functional(model="rasolt-perrot")
    found = bound_broken("classical minimum", 3, 0, 0, potential=lambda r: c * r**4, functional=model)
    assert found == pytest.approx(1.25 * np.sqrt(3) / (np.sqrt(3) / (12 * c)) ** 0.2, rel=1e-3)


@pytest.mark.parametrize(("electrons", "total"), [(2, 300), (1, -40)])
def test_below_free_electrons(electrons, total):
    free = (abs(total) + electrons) * np.hypot(0.3, 0.5) - total / 2
    found = bound_broken("free electrons", electrons, 0.3, 1, angular_momentum=total)
    assert found == pytest.approx(free, rel=1e-6)


def test_too_little_repulsion_for_its_size():
    """It lies above both simple bounds, and 2.4% below the exact energy."""
    assert bound_broken("classical charges", 2, 0.03, 0.12) > 0


def test_a_dilute_dot_is_reported():
    with pytest.warns(RuntimeWarning, match="too dilute"):
        dot = solve_dot(2, 0.015, 0)
    assert not dot.reliable
    assert dot.energy < 0.97 * triplet(0.015, 0)


@pytest.mark.parametrize(
    ("electrons", "thickness", "least"),
    [
        (2, 1, 1 / np.cbrt(2) + (np.cbrt(4) - 1) / 4),  # d² + t² = 2^(2/3)
        (6, 0, 7.5 * (1 + (1 / np.sin(np.pi / 5) + 1 / np.sin(2 * np.pi / 5)) / 2) ** (2 / 3)),
    ],
)
def test_classical_minima(electrons, thickness, least):
    """In r²/2. Six charges make a pentagon around one, which the starting ring must give up."""
    radius, physics = np.linspace(0, 4, 400), Physics(electrons, 0, Functional(thickness=thickness), 1, None)
    found = _classical_minimum(
        radius, radius**2 / 2, np.exp(-((radius - 2) ** 2)), physics, enough=0.99 * least
    )
    assert 0 <= found / least - 1 < 1e-4


def test_the_exact_triplet_has_its_closed_form():
    assert triplet(4 / 15, 0.4) == pytest.approx(17 / 15, rel=1e-6)


@pytest.mark.parametrize(
    ("omega0", "omega_c", "percent"), [(0.03, 0.09, -1.7), (0.05, 0, -0.2), (0.274, 1.2, 2.2), (10, 100, 0.4)]
)
def test_two_electrons_have_the_stated_errors(omega0, omega_c, percent):
    dot = solve_dot(2, omega0, omega_c)
    assert dot.reliable
    assert 100 * (dot.energy / triplet(omega0, omega_c) - 1) == pytest.approx(percent, abs=0.1)


@pytest.mark.filterwarnings("default")
def test_the_command_marks_the_row_and_fails(cli):
    printed = cli("dot --electrons=2 --omega0=0.1 --omega-c=0,1 --format=json", status=1)
    assert "classical minimum" in printed.err
    assert [row["reliable"] for row in json.loads(printed.out)] == [True, False]


@pytest.mark.parametrize(
    ("potential", "message"),
    [
        (lambda r: -1 / r**2, r"-1/r\*\*2 at the centre.*collapse"),
        (lambda r: (r - 5) ** 2 - 1e-9 / r**2, r"-1/r\*\*2 at the centre.*collapse"),
        (lambda r: -1 / r**6, "collapse"),
        (lambda r: -np.exp(1 / r), "collapse"),
        (lambda r: 1 / (r - np.pi), r"3\.14159.*collapse"),
        (lambda r: -1 / (r**2 + 1e-12), "too deep and narrow"),
        (lambda r: -0.045 * r**2, "no well"),
        (lambda r: np.nan * r, "finite.*nan"),
        (lambda r: r + np.inf, "too large"),
        (lambda r: 0 * r - 1e18, "rounding.*constant"),
    ],
)
def test_a_potential_without_a_solution_is_refused(potential, message):
    with pytest.raises(InputValueError, match=message):
        solve_dot(2, 0.3, 0.4, potential=potential)
