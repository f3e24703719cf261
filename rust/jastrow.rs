//! The paper's Jastrow factor exp(−αU), with U = Σ_{i<j} ũ(d) and ũ(d) = u(d) + u(2√N − d).
//!
//! ũ is smooth in √d, so it and its derivatives are polynomials in that variable.

use crate::lanes::{Isa, Real};
use crate::model::Model;
use crate::numerics::series::{Series, padded};
use crate::sphere::{Electrons, Move, Vector};

/// The relative accuracy of the polynomials during a walk, and for a single configuration.
pub const WALK_TOLERANCE: f64 = 1e-11;
pub const FULL_TOLERANCE: f64 = 4e-15;

/// u, u′ and u″ at the distance d.
pub fn pseudopotential(d: f64, f: f64) -> [f64; 3] {
    // √F u = g(y) = (1 − exp(−y − y²/2))/y with y² = d/F; the derivatives are by y².
    let y = (d / f).sqrt();
    let mut g = [0.0; 3];
    if y < 1.0 {
        // The closed form cancels here. The exponential's coefficients obey (n+1) c_(n+1) = −c_n − c_(n−1).
        let (mut previous, mut current) = (1.0, -1.0);
        for n in 0..36 {
            let (term, half) = (-current * y.powi(n), f64::from(n) / 2.0);
            g = [g[0] + term, g[1] + half * term / (y * y), g[2] + half * (half - 1.0) * term / y.powi(4)];
            (previous, current) = (current, -(current + previous) / f64::from(n + 2));
        }
    } else {
        let decay = (-y - y * y / 2.0).exp();
        let value = (1.0 - decay) / y;
        let first = ((1.0 + y) * decay - value) / y;
        let second = (-y * (2.0 + y) * decay - 2.0 * first) / y;
        g = [value, first / (2.0 * y), (second - first / y) / (4.0 * y * y)];
    }
    [g[0] / f.sqrt(), g[1] / f.powf(1.5), g[2] / f.powf(2.5)]
}

/// ∇U at each electron, and ∇²U summed over them.
pub struct Field<S: Isa> {
    pub gradient: Vec<Vector<S>>,
    pub laplacian: Real<S>,
}

/// The pairs of one electron with each earlier one.
pub struct Pairs<S: Isa> {
    pub distance: Vec<Real<S>>,
    /// ũ′/d
    pub slope: Vec<Real<S>>,
    /// ũ″
    pub curvature: Vec<Real<S>>,
}

pub struct Jastrow<S: Isa> {
    pub alpha: f64,
    /// ũ, ũ′ and d ũ″ as functions of √d.
    series: [Series; 3],
    roots: Vec<Real<S>>,
    values: Vec<Real<S>>,
    pairs: Pairs<S>,
}

impl<S: Isa> Jastrow<S> {
    pub fn new(model: &Model, tolerance: f64) -> Self {
        let (n, diameter) = (model.electrons, (model.electrons as f64).sqrt());
        let series = std::array::from_fn(|order| {
            let function = |root: f64| {
                let d = root * root;
                let [near, far] = [d, 2.0 * diameter - d].map(|d| pseudopotential(d, model.jastrow_f));
                [near[0] + far[0], near[1] - far[1], d * (near[2] + far[2])][order]
            };
            Series::fit(function, diameter.sqrt(), tolerance)
        });
        let pairs = Pairs { distance: padded(n), slope: padded(n), curvature: padded(n) };
        Self { alpha: model.alpha, series, roots: padded(2 * n), values: padded(2 * n), pairs }
    }

    /// |J′/J|²
    pub fn ratio(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        vectorized!({
            // d² = 2R² − 2 p·p′
            let offset = Real::splat(2.0 * electrons.radius.powi(2));
            let (from, to) = (proposal.from * -2.0, proposal.to * -2.0);
            for (roots, point) in self.roots.as_chunks_mut().0.iter_mut().zip(&electrons.points) {
                *roots =
                    [from.dot_add(*point, offset).fourth_root(), to.dot_add(*point, offset).fourth_root()];
            }
            let count = 2 * electrons.count();
            self.series[0].evaluate(&self.roots, &mut self.values, count);
            let mut change = Real::zero();
            for [old, new] in self.values[..count].as_chunks().0 {
                change += *new - *old;
            }
            (change * (-2.0 * self.alpha)).exp()
        })
    }

    /// ln J
    pub fn logarithm(&mut self, electrons: &Electrons<S>) -> Real<S> {
        vectorized!({
            let mut total = Real::zero();
            for i in 1..electrons.count() {
                let squares = electrons.squared_distances(i, &mut self.values);
                for (root, square) in self.roots.iter_mut().zip(squares) {
                    *root = square.fourth_root();
                }
                self.series[0].evaluate(&self.roots, &mut self.values, i);
                for value in &self.values[..i] {
                    total += *value;
                }
            }
            total * -self.alpha
        })
    }

    #[inline(always)]
    pub fn pairs(&mut self, electrons: &Electrons<S>, i: usize) -> &Pairs<S> {
        let Pairs { distance, slope, curvature } = &mut self.pairs;
        let squares = electrons.squared_distances(i, &mut self.values);
        for (root, square) in self.roots.iter_mut().zip(squares) {
            *root = square.fourth_root();
        }
        self.series[1].evaluate(&self.roots, slope, i);
        self.series[2].evaluate(&self.roots, curvature, i);
        for (((root, d), slope), curvature) in self.roots[..i].iter().zip(distance).zip(slope).zip(curvature)
        {
            *d = *root * *root;
            let inverse = d.reciprocal();
            *slope *= inverse;
            *curvature *= inverse;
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
                let Pairs { distance, slope, curvature } = self.pairs(electrons, i);
                electrons.add_pair_gradients(i, slope, &mut gradient);
                for ((d, slope), curvature) in distance[..i].iter().zip(slope).zip(curvature) {
                    flat += *curvature + *slope;
                    curved = (*d * *d).mul_add(slope.mul_add(Real::splat(3.0), *curvature), curved);
                }
            }
            electrons.make_tangent(&mut gradient);
            Field { gradient, laplacian: (flat - curved / n as f64) * 2.0 }
        })
    }
}
