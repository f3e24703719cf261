//! Determinants of any orbitals lack the structure of filled levels, so each move inverts them anew.

use super::composite::JainKamilla;
use super::determinant::{Plain, Rows};
use super::vortices::Vortices;
use super::wavefunction::{Amplitude, Ladder, Remainder, Wavefunction};
use crate::lanes::{Isa, Mask, Real};
use crate::numerics::matrix::Matrix;
use crate::numerics::scaled::Scaled;
use crate::sphere::harmonics::Orbitals;
use crate::sphere::{Electrons, Move, Spinor};

/// Φ = det↑ det↓ L^(2p), in which each spin fills the first orbitals of one list.
pub struct Dense<S: Isa> {
    pub vortices: Vortices,
    rows: Box<dyn Rows<S>>,
    pub values: Matrix<S>,        // each orbital at each electron
    pub inverses: Vec<Matrix<S>>, // each spin's D̄
    determinant: [Scaled<S>; 2],  // now, and after the proposal
}

impl<S: Isa> Dense<S> {
    /// `counts` has the number of electrons of each spin that is present.
    pub fn new(orbitals: &Orbitals, counts: &[usize], pairs: usize) -> Self {
        let n = counts.iter().sum();
        Self {
            vortices: Vortices { power: 2 * pairs },
            rows: match pairs {
                0 => Box::new(Plain::new(orbitals)),
                _ => Box::new(JainKamilla::new(orbitals, n, pairs)),
            },
            values: Matrix::zeros(n, orbitals.members.len()),
            inverses: counts.iter().map(|&count| Matrix::zeros(count, count)).collect(),
            determinant: [Scaled::one(); 2],
        }
    }

    /// Returns the first electron of a spin.
    pub fn first(&self, spin: usize) -> usize {
        spin * self.inverses[0].rows
    }

    fn evaluate(&mut self, spinors: &[Spinor<S>]) -> Scaled<S> {
        self.rows.evaluate(spinors, &mut self.values);
        let mut determinant = Scaled::one();
        for spin in 0..self.inverses.len() {
            let (first, inverse) = (self.first(spin), &mut self.inverses[spin]);
            let count = inverse.rows;
            for i in 0..count {
                inverse[i].copy_from_slice(&self.values[first + i][..count]);
            }
            determinant = vectorized!(determinant.product(inverse.invert_transpose()));
        }
        determinant
    }

    /// Adds the ladders of the determinants times a factor, given the derivatives of its logarithm by `values`.
    pub fn add_ladders(&mut self, spinors: &[Spinor<S>], mut slopes: Matrix<S>, ladders: &mut [Ladder<S>]) {
        vectorized!({
            for (spin, inverse) in self.inverses.iter().enumerate() {
                for i in 0..inverse.rows {
                    for (slope, element) in slopes[self.first(spin) + i].iter_mut().zip(&inverse[i]) {
                        *slope += *element;
                    }
                }
            }
        });
        self.rows.add_ladders(spinors, &slopes, ladders);
    }

    pub fn no_slopes(&self) -> Matrix<S> {
        Matrix::zeros(self.values.rows, self.values[0].len())
    }

    /// Returns the remainder of Φ times a factor.
    pub fn times(&self, factor: Scaled<S>) -> Remainder<S> {
        let ln_modulus = vectorized!(self.determinant[0].product(factor).ln_modulus());
        Remainder { vortices: self.vortices.power, ln_modulus }
    }
}

impl<S: Isa> Amplitude<S> for Dense<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        self.determinant[0] = self.evaluate(&electrons.spinors);
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        self.determinant[0].product(self.vortices.value(electrons))
    }

    /// The inverses may be those of a move that was refused.
    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        let mut ladders = self.vortices.ladders(electrons);
        self.remainder(electrons, &mut ladders);
        ladders
    }

    fn remainder(&mut self, electrons: &Electrons<S>, ladders: &mut [Ladder<S>]) -> Remainder<S> {
        self.recompute(electrons);
        self.add_ladders(&electrons.spinors, self.no_slopes(), ladders);
        self.times(Scaled::one())
    }
}

impl<S: Isa> Wavefunction<S> for Dense<S> {
    fn propose(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        let mut spinors = electrons.spinors.clone();
        spinors[proposal.electron] = proposal.spinor;
        self.determinant[1] = self.evaluate(&spinors);
        let vortices = self.vortices.propose(electrons, proposal);
        vectorized!(vortices * self.determinant[1].ratio_sqr(self.determinant[0]))
    }

    fn accept(&mut self, _: &Move<S>, accepted: Mask<S>) {
        vectorized!(self.determinant[0] = Scaled::select(accepted, self.determinant[1], self.determinant[0]))
    }
}
