//! A Slater determinant of monopole harmonics, with the paper's O(N²) update of its inverse.

use super::multiplet::Multiplet;
use super::{Amplitude, Ladder, Wavefunction};
use crate::lanes::{Complex, Isa, Mask, Real};
use crate::numerics::matrix::{Matrix, dot, subtract};
use crate::numerics::scaled::Scaled;
use crate::sphere::harmonics::{Harmonics, Orbitals};
use crate::sphere::{Electrons, Move};

pub struct Filled<S: Isa> {
    harmonics: Harmonics<S>,
    /// T⁺, T⁻ and T⁻T⁺ on the orbitals.
    operators: [Harmonics<S>; 3],
    /// The paper's D̄: row i holds electron i's cofactors over the determinant.
    inverse: Matrix<S>,
    determinant: Scaled<S>,
    /// The proposal's orbitals, and its D′/D.
    row: Vec<Complex<S>>,
    ratio: Complex<S>,
    /// Room for the moved electron's new row of D̄.
    pivot: Vec<Complex<S>>,
    multiplet: Option<(Multiplet, Harmonics<S>)>,
}

impl<S: Isa> Filled<S> {
    pub fn new(orbitals: &Orbitals, guided: bool) -> Self {
        let n = orbitals.members.len();
        Self {
            harmonics: Harmonics::new(orbitals, 0, false),
            operators: [(1, false), (0, true), (1, true)]
                .map(|(up, down)| Harmonics::new(orbitals, up, down)),
            inverse: Matrix::zeros(n, n),
            determinant: Scaled::one(),
            row: vec![Complex::zero(); n],
            ratio: Complex::zero(),
            pivot: vec![Complex::zero(); n],
            multiplet: guided.then(|| {
                let multiplet = Multiplet::new(orbitals);
                let harmonics = Harmonics::new(&multiplet.empty, 0, false);
                (multiplet, harmonics)
            }),
        }
    }

    /// T⁻_m T⁺_n D/D at [m][n], by the identity of Appendix A. This is the N³ step.
    pub fn two_operator_ratios(&mut self, electrons: &Electrons<S>) -> Matrix<S> {
        vectorized!({
            let size = electrons.count();
            // Σ_k T φ_k(Ω_a) D̄_kb at [a][b], for T⁺ and for T⁻.
            let [mut raised, mut lowered] = [Matrix::zeros(size, size), Matrix::zeros(size, size)];
            let mut diagonal = Vec::with_capacity(size);
            for (a, spinor) in electrons.spinors.iter().enumerate() {
                self.operators[0].evaluate(*spinor, &mut self.row);
                self.operators[1].evaluate(*spinor, &mut self.pivot);
                for b in 0..size {
                    raised[a][b] = dot(&self.row, &self.inverse[b]);
                    lowered[a][b] = dot(&self.pivot, &self.inverse[b]);
                }
                self.operators[2].evaluate(*spinor, &mut self.row);
                diagonal.push(dot(&self.row, &self.inverse[a]));
            }
            for m in 0..size {
                let own = lowered[m][m];
                for n in 0..size {
                    lowered[m][n] = raised[n][m].neg_mul_add(lowered[m][n], raised[n][n] * own);
                }
                lowered[m][m] = diagonal[m];
            }
            lowered
        })
    }

    /// The guide after the proposal, from the top level's part of the updated inverse.
    #[inline(always)]
    fn proposed_guide(&self, electron: usize, start: usize) -> Real<S> {
        let (moved, scale) = (&self.inverse[electron][start..], self.ratio.reciprocal());
        let mut sum = Real::zero();
        for k in 0..self.inverse.rows {
            let overlap = dot(&self.row, &self.inverse[k]);
            let factor = (if k == electron { overlap - Complex::real(1.0) } else { overlap }) * scale;
            for (element, moved) in self.inverse[k][start..].iter().zip(moved) {
                sum += factor.neg_mul_add(*moved, *element).norm_sqr();
            }
        }
        sum
    }
}

impl<S: Isa> Amplitude<S> for Filled<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        for (i, spinor) in electrons.spinors.iter().enumerate() {
            self.harmonics.evaluate(*spinor, &mut self.inverse[i]);
        }
        self.determinant = self.inverse.invert_transpose();
    }

    fn value(&self, _: &Electrons<S>) -> Scaled<S> {
        self.determinant
    }

    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        vectorized!({
            let mut ladders = Vec::with_capacity(electrons.count());
            for (i, spinor) in electrons.spinors.iter().enumerate() {
                self.operators[0].evaluate(*spinor, &mut self.row);
                let raised = dot(&self.row, &self.inverse[i]);
                self.operators[1].evaluate(*spinor, &mut self.row);
                ladders.push(Ladder { raised, lowered: dot(&self.row, &self.inverse[i]) });
            }
            ladders
        })
    }
}

impl<S: Isa> Wavefunction<S> for Filled<S> {
    fn propose(&mut self, _: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        self.harmonics.evaluate(proposal.spinor, &mut self.row);
        vectorized!({
            self.ratio = dot(&self.row, &self.inverse[proposal.electron]);
            match &self.multiplet {
                None => self.ratio.norm_sqr(),
                Some((multiplet, _)) => {
                    let guide = self.proposed_guide(proposal.electron, multiplet.start);
                    self.ratio.norm_sqr() * guide / multiplet.guide(&self.inverse)
                }
            }
        })
    }

    fn accept(&mut self, proposal: &Move<S>, accepted: Mask<S>) {
        vectorized!({
            let i = proposal.electron;
            self.determinant = Scaled::select(accepted, self.determinant.times(self.ratio), self.determinant);
            let scale = Complex::select(accepted, self.ratio.reciprocal(), Complex::zero());
            for (pivot, element) in self.pivot.iter_mut().zip(&mut self.inverse[i]) {
                *pivot = *element * scale;
                *element = Complex::select(accepted, *pivot, *element);
            }
            // Alternate the direction, to begin with the rows that are still in the cache.
            let size = self.inverse.rows;
            for step in 0..size {
                let k = if i.is_multiple_of(2) { step } else { size - 1 - step };
                if k != i {
                    let overlap = dot(&self.row, &self.inverse[k]);
                    subtract(&mut self.inverse[k], overlap, &self.pivot);
                }
            }
        })
    }

    fn guided_weights(&mut self, electrons: &Electrons<S>) -> Option<(Real<S>, Real<S>)> {
        let (multiplet, harmonics) = self.multiplet.as_mut()?;
        let mut empty = Matrix::zeros(electrons.count(), multiplet.empty.members.len());
        for (i, spinor) in electrons.spinors.iter().enumerate() {
            harmonics.evaluate(*spinor, &mut empty[i]);
        }
        Some((vectorized!(multiplet.guide(&self.inverse)), multiplet.weight(&self.inverse, &empty)))
    }
}
