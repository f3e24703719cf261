//! Orbitals projected to the lowest level as Jain and Kamilla do it.
//!
//! Ỹ(i) = Σ_k (T⁺)^k Y(i) e_k(i) (N−1−k)!/(N−1)!, with e_k(i) the elementary symmetric polynomials of
//! z_ij = s_ij/r_ij.

use crate::lanes::{Complex, Isa};
use crate::numerics::matrix::{Matrix, dot};
use crate::sphere::Spinor;
use crate::sphere::harmonics::{Harmonics, Orbitals};
use crate::states::determinant::Rows;
use crate::states::wavefunction::Ladder;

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
                let (inverse, s) = (a.bracket(*b).reciprocal(), a.overlap(*b));
                include(&mut polynomials[i], s * inverse);
                include(&mut polynomials[j], -s.conj() * inverse);
            }
        }
        polynomials
    })
}

pub struct JainKamilla<S: Isa> {
    /// (T⁺)^k Y for each k, and its values at every electron.
    raised: Vec<(Harmonics<S>, Matrix<S>)>,
    /// T⁻(T⁺)^k Y
    lowered: Vec<Harmonics<S>>,
}

impl<S: Isa> JainKamilla<S> {
    pub fn place(&mut self, electron: usize, spinor: Spinor<S>) {
        for (harmonics, table) in &mut self.raised {
            harmonics.evaluate(spinor, &mut table[electron]);
        }
    }

    /// Ỹ at the electrons, which must all have been placed.
    pub fn fill(&self, spinors: &[Spinor<S>], matrix: &mut Matrix<S>) {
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
}

impl<S: Isa> Rows<S> for JainKamilla<S> {
    fn new(orbitals: &Orbitals, electrons: usize) -> Self {
        let (orders, table) = (0..=orbitals.top_level(), Matrix::zeros(electrons, orbitals.members.len()));
        Self {
            raised: orders.clone().map(|k| (Harmonics::new(orbitals, k, false), table.clone())).collect(),
            lowered: orders.map(|k| Harmonics::new(orbitals, k, true)).collect(),
        }
    }

    fn evaluate(&mut self, spinors: &[Spinor<S>], matrix: &mut Matrix<S>) {
        for (i, spinor) in spinors.iter().enumerate() {
            self.place(i, *spinor);
        }
        self.fill(spinors, matrix);
    }

    /// T⁻_i z_ij = z_ij² and T⁻_j z_ij = −1/r_ij². T⁺ gives nothing in the lowest level.
    fn add_ladders(&mut self, spinors: &[Spinor<S>], slopes: &Matrix<S>, ladders: &mut [Ladder<S>]) {
        let (n, orders) = (spinors.len(), self.lowered.len());
        let polynomials = symmetric_polynomials(spinors, orders);
        vectorized!({
            // The quantity's derivatives by the e_k(i).
            let (mut response, mut row) =
                (vec![Complex::zero(); orders], vec![Complex::zero(); slopes[0].len()]);
            for (i, own) in spinors.iter().enumerate() {
                let e = &polynomials[i];
                for k in 0..orders {
                    let factor = factorial_ratio(n, k);
                    response[k] = dot(&self.raised[k].1[i], &slopes[i]) * factor;
                    self.lowered[k].evaluate(*own, &mut row);
                    ladders[i].lowered += dot(&row, &slopes[i]) * e[k] * factor
                        + response[k] * (e[1] * e[k] - e[k + 1] * (k + 1) as f64);
                }
                for (j, other) in spinors.iter().enumerate() {
                    if j != i {
                        let inverse = own.bracket(*other).reciprocal();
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
        })
    }
}
