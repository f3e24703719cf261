//! The paper's Jastrow factor exp(−αU), with U = Σ_{i<j} ũ(d).

mod pseudopotential;

pub use pseudopotential::{Pseudopotential, pseudopotential};

use crate::lanes::{Isa, Mask, Real};
use crate::numerics::series::{BATCH, batches, padded};
use crate::setup::Setup;
use crate::sphere::{Electrons, Move, Vector};

/// In units of `roughness`, which makes it more than ten standard deviations.
const MARGIN: f64 = 5.0;

/// ∇U at each electron, and ∇²U summed over them.
pub struct Field<S: Isa> {
    pub gradient: Vec<Vector<S>>,
    pub laplacian: Real<S>,
}

/// The pairs of one electron with each earlier one.
pub struct Pairs<S: Isa> {
    /// d²
    pub square: Vec<Real<S>>,
    /// ũ′/d
    pub slope: Vec<Real<S>>,
    /// ũ″
    pub curvature: Vec<Real<S>>,
}

pub struct Jastrow<'a, S: Isa> {
    pub alpha: f64,
    series: &'a Pseudopotential,
    /// The relative error that a rough ratio is taken to have at most.
    pub margin: f64,
    /// Rough ũ from the proposed point to every electron, then from the present point to the later ones.
    values: Vec<Real<S>>,
    /// Each electron's Σ ũ with those already moved in this sweep, which saves a quarter of the work.
    earlier: Vec<Real<S>>,
    pairs: Pairs<S>,
}

#[inline(always)]
fn roots<S: Isa>(mut squares: [Real<S>; BATCH]) -> [Real<S>; BATCH] {
    for square in &mut squares {
        *square = square.fourth_root();
    }
    squares
}

impl<'a, S: Isa> Jastrow<'a, S> {
    pub fn new(setup: &Setup, series: &'a Pseudopotential) -> Self {
        let n = setup.electrons;
        let pairs = Pairs { square: padded(n), slope: padded(n), curvature: padded(n) };
        // The errors of the 2N values add as independent ones.
        let margin =
            (MARGIN * series.roughness * 2.0 * setup.alpha * (2.0 * n as f64).sqrt()).min(100.0).exp_m1();
        Self { alpha: setup.alpha, series, margin, values: padded(2 * n), earlier: padded(n), pairs }
    }

    /// The Metropolis test, given the ratio of the other factors. Electrons must come in whole sweeps.
    ///
    /// Rough values of ũ settle nearly every test, at half the price. Exact ones settle the close calls,
    /// so the walk is the one that exact values alone would give.
    pub fn decide(
        &mut self,
        electrons: &Electrons<S>,
        proposal: &Move<S>,
        others: Real<S>,
        threshold: Real<S>,
    ) -> Mask<S> {
        vectorized!({
            let mut ratio = others * self.rough_ratio(electrons, proposal);
            let (miss, margin) = (ratio - threshold, ratio * self.margin);
            let close = (miss * miss).less_than(margin * margin);
            if close.any() {
                ratio = close.select(others * self.ratio(electrons, proposal), ratio);
            }
            let accepted = threshold.less_than(ratio);

            let ((new, old), later) = (self.values.split_at(electrons.count()), proposal.electron + 1);
            for ((earlier, new), old) in self.earlier[later..].iter_mut().zip(&new[later..]).zip(old) {
                *earlier += accepted.select(*new, *old);
            }
            accepted
        })
    }

    /// |J′/J|²
    pub fn ratio(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        let change =
            self.total(proposal.to, &electrons.points) - self.total(proposal.from, &electrons.points);
        vectorized!((change * (-2.0 * self.alpha)).exp())
    }

    #[inline(always)]
    pub fn rough_ratio(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        let (i, n) = (proposal.electron, electrons.count());
        // d² = 2R² − 2 p·p′, and a little more so that rounding never makes it negative.
        let offset = Real::splat(2.0 * electrons.radius.powi(2) * (1.0 + 1e-14));
        let (from, to) = (proposal.from * -2.0, proposal.to * -2.0);
        let (new, old) = self.values.split_at_mut(n);
        for (new, point) in new.iter_mut().zip(&electrons.points[..=i]) {
            *new = to.dot_add(*point, offset).rough_fourth_root();
        }
        for ((new, old), point) in new[i + 1..].iter_mut().zip(old).zip(&electrons.points[i + 1..]) {
            *new = to.dot_add(*point, offset).rough_fourth_root();
            *old = from.dot_add(*point, offset).rough_fourth_root();
        }
        let count = 2 * n - i - 1;
        for batch in batches(&mut self.values, count) {
            *batch = self.series.rough.at(*batch);
        }
        let before = sum(&self.values[n..count]) + std::mem::replace(&mut self.earlier[i], Real::zero());
        let after = sum(&self.values[..n]) - self.values[i];
        ((before - after) * (2.0 * self.alpha)).exp()
    }

    /// Σ ũ from one point to others.
    fn total(&mut self, point: Vector<S>, others: &[Vector<S>]) -> Real<S> {
        vectorized!({
            let values = &mut self.pairs.square;
            for (square, other) in values.iter_mut().zip(others) {
                *square = (point - *other).norm_sqr();
            }
            for batch in batches(values, others.len()) {
                *batch = self.series.value.at(roots(*batch));
            }
            sum(&values[..others.len()])
        })
    }

    /// ln J
    pub fn logarithm(&mut self, electrons: &Electrons<S>) -> Real<S> {
        vectorized!({
            let mut total = Real::zero();
            for (i, point) in electrons.points.iter().enumerate() {
                total += self.total(*point, &electrons.points[..i]);
            }
            total * -self.alpha
        })
    }

    #[inline(always)]
    pub fn pairs(&mut self, electrons: &Electrons<S>, i: usize) -> &Pairs<S> {
        let Pairs { square, slope, curvature } = &mut self.pairs;
        electrons.squared_distances(i, square);
        for ((square, slope), curvature) in
            batches(square, i).zip(batches(slope, i)).zip(batches(curvature, i))
        {
            let roots = roots(*square);
            let (first, second) = (self.series.first.at(roots), self.series.second.at(roots));
            for k in 0..BATCH {
                let inverse = (roots[k] * roots[k]).reciprocal();
                (slope[k], curvature[k]) = (first[k] * inverse, second[k] * inverse);
            }
        }
        &self.pairs
    }

    pub fn field(&mut self, electrons: &Electrons<S>) -> Field<S> {
        vectorized!({
            let n = electrons.count();
            let mut gradient = vec![Vector::zero(); n];
            // ∇²_i ũ = (1 − x) ũ″ + (1 − 3x) ũ′/d, as a flat part and one in proportion to x = d²/N.
            let (mut flat, mut curved) = (Real::zero(), Real::zero());
            for i in 1..n {
                let Pairs { square, slope, curvature } = self.pairs(electrons, i);
                electrons.add_pair_gradients(i, slope, &mut gradient);
                for ((square, slope), curvature) in square[..i].iter().zip(slope).zip(curvature) {
                    flat += *curvature + *slope;
                    curved = square.mul_add(slope.mul_add(Real::splat(3.0), *curvature), curved);
                }
            }
            electrons.make_tangent(&mut gradient);
            Field { gradient, laplacian: (flat - curved / n as f64) * 2.0 }
        })
    }
}

/// In four independent parts, so that the adders stay busy.
#[inline(always)]
fn sum<S: Isa>(values: &[Real<S>]) -> Real<S> {
    let (fours, rest) = values.as_chunks::<4>();
    let mut sums = [Real::zero(); 4];
    for four in fours {
        for k in 0..4 {
            sums[k] += four[k];
        }
    }
    for value in rest {
        sums[0] += *value;
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}
