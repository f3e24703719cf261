//! Normalised orbitals, projected to the lowest level as Jain and Kamilla do it.
//!
//! Ỹ(i) = Σ_k (T⁺)^k Y(i) e_k(i) (M − k)!/M!, with M = p(N − 1).

use super::symmetric::Symmetric;
use crate::lanes::{Complex, Isa};
use crate::numerics::matrix::{Matrix, dot, subtract};
use crate::sphere::Spinor;
use crate::sphere::harmonics::{Harmonics, Orbitals};
use crate::states::determinant::Rows;
use crate::states::wavefunction::Ladder;

/// One k of the sum.
struct Term<S: Isa> {
    /// (M − k)!/M!
    weight: f64,
    /// (T⁺)^k Y and T⁻(T⁺)^k Y
    raised: Harmonics<S>,
    lowered: Harmonics<S>,
}

pub struct JainKamilla<S: Isa> {
    symmetric: Symmetric<S>,
    terms: Vec<Term<S>>,
    /// Room for one electron's e_k, and for its orbitals.
    e: Vec<Complex<S>>,
    row: Vec<Complex<S>>,
}

impl<S: Isa> JainKamilla<S> {
    pub fn new(orbitals: &Orbitals, electrons: usize, pairs: usize) -> Self {
        let order = orbitals.order(orbitals.top_level());
        let symmetric = Symmetric::new(electrons, pairs, order);
        let term = |k| Term {
            weight: (0..k).map(|step| 1.0 / (symmetric.zeros() - step) as f64).product(),
            raised: Harmonics::new(orbitals, k, false),
            lowered: Harmonics::new(orbitals, k, true),
        };
        Self {
            terms: (0..=order).map(term).collect(),
            symmetric,
            e: vec![Complex::zero(); order + 1],
            row: vec![Complex::zero(); orbitals.members.len()],
        }
    }
}

impl<S: Isa> Rows<S> for JainKamilla<S> {
    fn evaluate(&mut self, spinors: &[Spinor<S>], matrix: &mut Matrix<S>) {
        self.symmetric.recompute(spinors);
        vectorized!({
            for (i, spinor) in spinors.iter().enumerate() {
                self.symmetric.expand(i, false, &mut self.e);
                matrix[i].fill(Complex::zero());
                for (term, e) in self.terms.iter_mut().zip(&self.e) {
                    term.raised.evaluate(*spinor, &mut self.row);
                    subtract(&mut matrix[i], *e * -term.weight, &self.row);
                }
            }
        })
    }

    /// T⁻ reaches a row through its harmonics and through its e_k. T⁺ gives nothing in the lowest level.
    fn add_ladders(&mut self, spinors: &[Spinor<S>], slopes: &Matrix<S>, ladders: &mut [Ladder<S>]) {
        let mut by_e = Matrix::zeros(spinors.len(), self.terms.len());
        vectorized!({
            for (i, spinor) in spinors.iter().enumerate() {
                self.symmetric.expand(i, false, &mut self.e);
                for (k, term) in self.terms.iter_mut().enumerate() {
                    term.raised.evaluate(*spinor, &mut self.row);
                    by_e[i][k] = dot(&self.row, &slopes[i]) * term.weight;
                    term.lowered.evaluate(*spinor, &mut self.row);
                    ladders[i].lowered += dot(&self.row, &slopes[i]) * (self.e[k] * term.weight);
                }
            }
        });
        self.symmetric.add_ladders(spinors, 0, &mut by_e, ladders);
    }
}
