//! Jain's states L² det Ỹ, by the projection of Jain and Kamilla.
//!
//! Ỹ(i) = Σ_k (T⁺)^k Y(i) e_k(i) (N−1−k)!/(N−1)!, with e_k(i) the elementary symmetric polynomials of
//! z_ij = s_ij/r_ij. Every row depends on every electron, so each move costs a new determinant.

use super::laughlin::Laughlin;
use super::multiplet::Multiplet;
use super::{Amplitude, Ladder, Wavefunction};
use crate::lanes::{Complex, Isa, Mask, Real};
use crate::numerics::matrix::{Matrix, dot};
use crate::numerics::scaled::Scaled;
use crate::sphere::harmonics::{Harmonics, Orbitals};
use crate::sphere::{Electrons, Move, Spinor};

/// (N−1−k)!/(N−1)!. The polynomials e_k vanish from k = N on.
fn factorial_ratio(electrons: usize, k: usize) -> f64 {
    (1..=k).map(|step| 1.0 / electrons.saturating_sub(step).max(1) as f64).product()
}

/// e_k(i) at [i][k].
fn symmetric_polynomials<S: Isa>(spinors: &[Spinor<S>], top: usize) -> Matrix<S> {
    #[inline(always)]
    fn include<S: Isa>(polynomials: &mut [Complex<S>], z: Complex<S>) {
        for k in (1..polynomials.len()).rev() {
            polynomials[k] = z.mul_add(polynomials[k - 1], polynomials[k]);
        }
    }
    vectorized!({
        let mut polynomials = Matrix::zeros(spinors.len(), top + 1);
        for (i, a) in spinors.iter().enumerate() {
            polynomials[i][0] = Complex::real(1.0);
            for (j, b) in spinors[..i].iter().enumerate() {
                let (inverse, s) = (a.chord(*b).reciprocal(), a.overlap(*b));
                include(&mut polynomials[i], s * inverse);
                include(&mut polynomials[j], -s.conj() * inverse);
            }
        }
        polynomials
    })
}

/// The projection of a set of orbitals. It keeps (T⁺)^k Y for each k, at every electron.
struct Projection<S: Isa> {
    raised: Vec<(Harmonics<S>, Matrix<S>)>,
}

impl<S: Isa> Projection<S> {
    fn new(orbitals: &Orbitals, electrons: usize) -> Self {
        let table = Matrix::zeros(electrons, orbitals.members.len());
        let raised = (0..=orbitals.top_level()).map(|k| (Harmonics::new(orbitals, k, false), table.clone()));
        Self { raised: raised.collect() }
    }

    fn place(&mut self, electron: usize, spinor: Spinor<S>) {
        for (harmonics, table) in &mut self.raised {
            harmonics.evaluate(spinor, &mut table[electron]);
        }
    }

    /// Ỹ at the electrons, which must all have been placed.
    fn fill(&self, spinors: &[Spinor<S>], matrix: &mut Matrix<S>) {
        let polynomials = symmetric_polynomials(spinors, self.raised.len() - 1);
        vectorized!({
            for i in 0..spinors.len() {
                matrix[i].copy_from_slice(&self.raised[0].1[i]);
                for (k, (_, table)) in self.raised.iter().enumerate().skip(1) {
                    let weight = polynomials[i][k] * factorial_ratio(spinors.len(), k);
                    for (element, raised) in matrix[i].iter_mut().zip(&table[i]) {
                        *element = weight.mul_add(*raised, *element);
                    }
                }
            }
        })
    }

    fn place_and_fill(&mut self, spinors: &[Spinor<S>], matrix: &mut Matrix<S>) {
        for (i, spinor) in spinors.iter().enumerate() {
            self.place(i, *spinor);
        }
        self.fill(spinors, matrix);
    }
}

pub struct Jain<S: Isa> {
    vortices: Laughlin<S>,
    projection: Projection<S>,
    /// T⁻(T⁺)^k on the orbitals.
    lowered: Vec<Harmonics<S>>,
    multiplet: Option<(Multiplet, Projection<S>)>,
    spinors: Vec<Spinor<S>>,
    /// The spinor that the proposal displaced.
    displaced: Spinor<S>,
    matrix: Matrix<S>,
    /// The determinant and the guide, now and after the proposal.
    determinant: [Scaled<S>; 2],
    guide: [Real<S>; 2],
}

impl<S: Isa> Jain<S> {
    pub fn new(orbitals: &Orbitals, guided: bool) -> Self {
        let n = orbitals.members.len();
        Self {
            vortices: Laughlin::new(2, false),
            projection: Projection::new(orbitals, n),
            lowered: (0..=orbitals.top_level()).map(|k| Harmonics::new(orbitals, k, true)).collect(),
            multiplet: guided.then(|| {
                let multiplet = Multiplet::new(orbitals);
                let projection = Projection::new(&multiplet.empty, n);
                (multiplet, projection)
            }),
            spinors: vec![],
            displaced: Spinor { u: Complex::zero(), v: Complex::zero() },
            matrix: Matrix::zeros(n, n),
            determinant: [Scaled::one(); 2],
            guide: [Real::splat(1.0); 2],
        }
    }

    /// The determinant and the guide of the filled matrix.
    fn factorise(&mut self) -> (Scaled<S>, Real<S>) {
        match &self.multiplet {
            None => (self.matrix.determinant(), Real::splat(1.0)),
            Some((multiplet, _)) => {
                (self.matrix.invert_transpose(), vectorized!(multiplet.guide(&self.matrix)))
            }
        }
    }

    fn invert(&mut self) {
        self.projection.fill(&self.spinors, &mut self.matrix);
        self.matrix.invert_transpose();
    }
}

impl<S: Isa> Amplitude<S> for Jain<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        self.spinors.clone_from(&electrons.spinors);
        self.projection.place_and_fill(&self.spinors, &mut self.matrix);
        (self.determinant[0], self.guide[0]) = self.factorise();
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        self.determinant[0].product(self.vortices.value(electrons))
    }

    /// T⁻_i z_ij = z_ij² and T⁻_j z_ij = −1/r_ij². T⁺ gives nothing in the lowest level.
    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        self.invert();
        let mut ladders = self.vortices.ladders(electrons);
        let (n, orders) = (electrons.count(), self.lowered.len());
        let polynomials = symmetric_polynomials(&self.spinors, orders);
        vectorized!({
            // ∂ln(det)/∂e_k(i)
            let (mut response, mut row) = (vec![Complex::zero(); orders], vec![Complex::zero(); n]);
            for (i, own) in self.spinors.iter().enumerate() {
                let e = &polynomials[i];
                for k in 0..orders {
                    let factor = factorial_ratio(n, k);
                    response[k] = dot(&self.projection.raised[k].1[i], &self.matrix[i]) * factor;
                    self.lowered[k].evaluate(*own, &mut row);
                    ladders[i].lowered += dot(&row, &self.matrix[i]) * e[k] * factor
                        + response[k] * (e[1] * e[k] - e[k + 1] * (k + 1) as f64);
                }
                for (j, other) in self.spinors.iter().enumerate() {
                    if j != i {
                        let inverse = own.chord(*other).reciprocal();
                        let z = own.overlap(*other) * inverse;
                        // ∂e_k/∂z_ij is e_(k−1) without that z.
                        let (mut without, mut sum) = (Complex::real(1.0), Complex::zero());
                        for k in 1..orders {
                            sum = response[k].mul_add(without, sum);
                            without = z.neg_mul_add(without, e[k]);
                        }
                        ladders[j].lowered = sum.neg_mul_add(inverse * inverse, ladders[j].lowered);
                    }
                }
            }
        });
        ladders
    }
}

impl<S: Isa> Wavefunction<S> for Jain<S> {
    fn propose(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        self.displaced = std::mem::replace(&mut self.spinors[proposal.electron], proposal.spinor);
        self.projection.place(proposal.electron, proposal.spinor);
        self.projection.fill(&self.spinors, &mut self.matrix);
        (self.determinant[1], self.guide[1]) = self.factorise();
        let vortices = self.vortices.propose(electrons, proposal);
        vectorized!(
            vortices * self.determinant[1].ratio_sqr(self.determinant[0]) * self.guide[1] / self.guide[0]
        )
    }

    fn accept(&mut self, proposal: &Move<S>, accepted: Mask<S>) {
        let i = proposal.electron;
        vectorized!({
            self.spinors[i] = Spinor::select(accepted, proposal.spinor, self.displaced);
            self.determinant[0] = Scaled::select(accepted, self.determinant[1], self.determinant[0]);
            self.guide[0] = accepted.select(self.guide[1], self.guide[0]);
        });
        self.projection.place(i, self.spinors[i]);
    }

    fn guided_weights(&mut self, electrons: &Electrons<S>) -> Option<(Real<S>, Real<S>)> {
        self.multiplet.as_ref()?;
        self.invert();
        let (multiplet, projection) = self.multiplet.as_mut()?;
        let mut empty = Matrix::zeros(electrons.count(), multiplet.empty.members.len());
        projection.place_and_fill(&self.spinors, &mut empty);
        Some((self.guide[0], multiplet.weight(&self.matrix, &empty)))
    }
}
