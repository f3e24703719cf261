"""What all three models share, and the two models that serve for comparison."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hallmc.data import read
from hallmc.errors import InputError
from hallmc.functional import Functional

UNBOUNDED = [{}, {"cusps": True}, {"thickness": 1}, {"model": "rasolt-perrot"}]
PAPER = [{"model": "paper"}, {"model": "paper", "cusps": True}]


@pytest.mark.parametrize("options", UNBOUNDED + PAPER, ids=str)
def test_derivatives_match_finite_differences(options):
    compute = Functional(**options).compute
    rng = np.random.default_rng(0)
    low, high = (0.15, 1.99) if options in PAPER else (0.02, 30)
    n = 10 ** rng.uniform(-5, 1, 500)
    v = rng.choice([-2, 2], n.size) * np.pi * n / np.exp(rng.uniform(np.log(low), np.log(high), n.size))
    steps = np.array([[1 + 1e-6], [1 - 1e-6]])
    by_n = np.subtract(*(steps * compute(steps * n, v)["zk"])) / 2e-6
    by_v = np.subtract(*(n * compute(n, steps * v)["zk"])) / (2e-6 * v)
    assert_allclose(compute(n, v)["vrho"], by_n, rtol=1e-6)
    assert_allclose(compute(n, v)["vvort"], by_v, rtol=1e-6, atol=1e-7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", UNBOUNDED, ids=str)
def test_awkward_input(options):
    compute = Functional(**options).compute
    empty = compute([[-1e-9], [0], [5e-324], [1e-300], [1e-40]], [-1e300, -1, 0, 1e-300, 1])
    assert all((np.abs(each) < 1e-19).all() for each in empty.values())

    still, turning = compute(0.1, 0), compute(0.1, [-1e-12, 1e-300, 1e-12])
    unknown = compute([np.nan, 0.1, 0, 0.1], [1, np.nan, np.nan, 1])
    for name in ("zk", "vrho", "vvort"):
        assert_allclose(turning[name], still[name], rtol=0, atol=1e-9)
        assert_array_equal(np.isnan(unknown[name]), [True, True, True, False])


@pytest.mark.parametrize("options", UNBOUNDED, ids=str)
def test_no_jump_along_a_tail(options):
    density = np.geomspace(1e-300, 1, 30_001)
    for vorticity in (0, density, 1):
        found = Functional(**options).compute(density, vorticity)
        assert np.abs(np.diff(found["zk"] / np.sqrt(density))).max() < 0.02


def test_shapes_and_kinds_of_filling():
    functional = Functional()
    third = functional.energy(1 / 3, 2)
    assert isinstance(third, float)
    assert_array_equal(functional.energy(["1/3", " 1 / 3 ", Fraction(1, 3), 1 / 3], 2), [third] * 4)
    assert functional.energy([["1/3"], ["inf"]], [0, 1, np.inf]).shape == (2, 3)
    assert functional.compute(np.ones((2, 3)), [1, 2, 3])["vvort"].shape == (2, 3)
    assert functional.compute([], [])["zk"].shape == (0,)
    assert functional.compute(1 / (4 * np.pi), 3 / 2)["zk"] == pytest.approx(third / 2)


@pytest.mark.parametrize("cusps", [False, True])
def test_paper_model_solves_appendix_b(cusps):
    rs, nu = 3.0, np.array([1 / 7, 1 / 5, 1 / 3, 1, 2])
    energy, gap = (read(name).filter(softening=0.0).reverse() for name in ("paper/energy", "paper/gap"))
    e = (energy["a0"] + energy["a1"] * rs + energy["a2"] * rs**2) / (
        1 + energy["b1"] * rs + energy["b2"] * rs**2
    )
    jump = cusps * ((gap["a0"] + gap["a1"] * rs) / (1 + gap["b1"] * rs)).to_numpy() / nu**2
    e, h = e.to_numpy(), np.diff(nu)
    matrix = np.diag(h[:-1] + h[1:]) / 3 + (np.diag(h[1:-1], 1) + np.diag(h[1:-1], -1)) / 6
    second = np.pad(np.linalg.solve(matrix, np.diff(np.diff(e) / h) - jump[1:-1]), 1)
    middle = (e[1:] + e[:-1]) / 2 - h**2 / 16 * (second[1:] + second[:-1])

    functional = Functional(model="paper", cusps=cusps)
    assert_allclose(functional.energy(nu, rs), e)
    assert_allclose(functional.energy(nu[:-1] + h / 2, rs), middle)


def test_the_papers_model_exports_its_default_grid(cli, tmp_path):
    cli("xc --model paper --export", tmp_path / "xc.dat")
    nu, rs, energy = np.loadtxt(tmp_path / "xc.dat", usecols=range(3), unpack=True)
    assert (nu.min(), nu.max()) == pytest.approx((1 / 7, 2))
    assert_allclose(energy, Functional(model="paper").energy(nu, rs))


def test_the_papers_model_takes_its_ends_and_empty_points():
    paper, density = Functional(model="paper"), np.geomspace(1e-4, 1, 200)
    for nu in (1 / 7, 2):
        zk = paper.compute(density, 2 * np.pi * density / nu)["zk"]
        assert_allclose(zk, paper.energy(nu, (np.pi * density) ** -0.5) * (np.pi * density) ** 0.5)
    assert paper.compute(0, 1)["zk"] == 0


def test_rasolt_perrot_is_halfway_at_filling_one():
    expected = (-1.106103 * (1 - 0.211 + 0.012) - 2 * 0.444677456) / 2
    assert Functional(model="rasolt-perrot").energy(1, 2) == pytest.approx(expected)


class TestPlane:
    """A lopsided cloud on a grid with unequal steps."""

    x, y = np.meshgrid(np.linspace(-6, 6, 121), np.linspace(-6, 6, 161), indexing="ij")
    spacing = (0.1, 0.075)
    density = 0.2 * np.exp(-((x - 0.4) ** 2) / 3 - y**2 / 2)
    current = density * np.array([-y + 0.2 * np.sin(x * y / 4), x * (0.3 + 0.05 * y)])

    def potentials(self, density=0, current=0):
        return Functional().potentials(self.density + density, self.current + current, spacing=self.spacing)

    def test_gauge_invariance(self):
        gradient = np.gradient(np.sin(self.x) * self.y**2, *self.spacing, edge_order=2)
        plain, shifted = self.potentials(), self.potentials(current=self.density * gradient)
        for name in ("v_xc", "a_xc"):
            assert_allclose(shifted[name], plain[name], rtol=0, atol=1e-8)

    def test_a_xc_conserves_the_current(self):
        flow = self.density * self.potentials()["a_xc"]
        terms = [np.gradient(flow[axis], self.spacing[axis], axis=axis, edge_order=2) for axis in (0, 1)]
        assert np.abs(sum(terms)).max() < 1e-10 * np.abs(terms[0]).max()

    def test_they_are_the_derivatives_of_the_energy(self):
        bump = 1e-6 * np.exp(-((self.x - 1) ** 2) - (self.y - 0.5) ** 2) * self.density
        found = self.potentials()

        def change(density, current):
            up, down = (
                np.sum(
                    (self.density + sign * density) * self.potentials(sign * density, sign * current)["zk"]
                )
                for sign in (1, -1)
            )
            return (up - down) / 2

        push = np.array([bump, -2 * bump])
        assert change(0, push) == pytest.approx(np.sum(found["a_xc"] * push), rel=1e-5)
        carried = bump * self.current / self.density
        assert change(bump, carried) == pytest.approx(np.sum(found["v_xc"] * bump), rel=1e-5)

    @pytest.mark.filterwarnings("error")
    def test_empty_regions(self):
        inside = self.x < 2
        found = Functional().potentials(self.density * inside, self.current * inside, spacing=self.spacing)
        assert all(np.isfinite(each).all() for each in found.values())


class TestBesideEmptyRegions:
    x, y = np.mgrid[-5:5:101j, -5:5:101j]
    square = x**2 + y**2
    shapes = pytest.mark.parametrize(
        "density",
        [
            pytest.param(0.15 * np.maximum(0, 1 - square / 16) ** 2, id="cap"),
            pytest.param(0.1 * ((square > 4) & (square < 16)), id="ring"),
            pytest.param(0.1 * (np.abs(x) + np.abs(y) < 3), id="diamond"),
            pytest.param(0.1 * (x > 4.65), id="strip"),
            pytest.param(0.1 * square * np.exp(-square), id="node"),
            pytest.param(0.15 * (1 - square / 16), id="negative"),
        ],
    )

    def rotating(self, density, gauge=0):
        velocity = 0.45 * np.array([-self.y, self.x]) + gauge
        return Functional().potentials(density, density * velocity, spacing=0.1)

    @shapes
    def test_rigid_rotation(self, density):
        assert_allclose(self.rotating(density)["vorticity"][density > 1e-12], 0.9, rtol=1e-9)

    @shapes
    def test_gauge_invariance(self, density):
        gradient = np.gradient(np.sin(self.x) * self.y**2, 0.1, edge_order=2)
        plain, shifted = self.rotating(density), self.rotating(density, gradient)
        for name in plain:
            assert_allclose(shifted[name], plain[name], rtol=0, atol=1e-8)

    def test_a_line_has_no_vorticity(self):
        with pytest.warns(UserWarning, match="less than three points wide"):
            self.rotating(0.1 * (np.abs(self.x) < 0.05))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Functional(model="lda"), ValueError, "model must be 'hallmc'.*'lda'"),
        (lambda: Functional(thickness=-1), ValueError, "thickness.*at least 0.*-1"),
        (lambda: Functional(thickness="1"), TypeError, "thickness.*'1'"),
        (lambda: Functional(cusps="no"), TypeError, "cusps.*'no'"),
        (lambda: Functional(model="paper", thickness=1), ValueError, "thickness must be 0"),
        (lambda: Functional(model="rasolt-perrot", cusps=True), ValueError, "cusps must be False"),
        (lambda: Functional(model="paper").energy("1/9", 1), ValueError, "filling.*1/7 to 2.*0.111"),
        (lambda: Functional(model="paper").compute(1, 1), ValueError, "filling.*1/7 to 2.*6.28"),
        (lambda: Functional().energy("1/0", 1), ValueError, "filling.*'1/0'"),
        (lambda: Functional().energy(None, 1), TypeError, "filling.*None"),
        (lambda: Functional().energy(1, [1, -2]), ValueError, "rs must be 0 or more, not -2"),
        (lambda: Functional().compute(1j, 1), TypeError, "density.*1j"),
        (lambda: Functional().compute([1, 2], [1, 2, 3]), ValueError, r"density of shape \(2,\)"),
        (lambda: Functional().potentials(np.ones(4), np.ones(4), spacing=1), ValueError, "density.*2D"),
        (
            lambda: Functional().potentials(np.eye(4), np.eye(4), spacing=1),
            ValueError,
            r"current.*\(2, 4, 4\)",
        ),
        (lambda: Functional().potentials(np.eye(4), np.ones((2, 4, 4)), spacing=0), ValueError, "spacing"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message) as caught:
        call()
    assert isinstance(caught.value, InputError)
