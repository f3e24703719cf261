//! Gives the excitons of filled levels by their ratios to the ground state.
//!
//! Moving a particle from the orbital h to p multiplies Φ by R[h, p] = Σ_i D̄[i, h] Y[i, p]. If it also turns
//! its spin, the factor is the term of the electron that turned.

use super::dense::Dense;
use super::wavefunction::{Amplitude, Ladder, Remainder};
use super::{find, refusal};
use crate::error::Result;
use crate::lanes::{Complex, Isa, Real};
use crate::numerics::matrix::Matrix;
use crate::numerics::scaled::Scaled;
use crate::setup::{Band, Exciton, Setup};
use crate::sphere::Electrons;
use std::ops::Range;

pub struct Excitons<S: Isa> {
    band: Band,
    dense: Dense<S>,
    levels: Vec<Range<usize>>, // the orbitals of each
    largest: usize,            // L
}

impl<S: Isa> Excitons<S> {
    pub fn new(setup: &Setup, band: &Band) -> Result<Self> {
        let lacking = || refusal(setup, "has no such excitons");
        let shells = find::<S>(setup)?.shells().ok_or_else(lacking)?;
        let (top, largest) = (shells.spins[0].top_level(), *band.momenta.iter().max().ok_or_else(lacking)?);
        let fits = |exciton: &Exciton| {
            let holes = || shells.spins[0].twice_l(exciton.hole) + 1;
            shells.spins.get(exciton.spin).is_some_and(|own| exciton.hole <= own.top_level())
                && exciton.particle <= top + 1
                && exciton.coefficients.len() == (2 * largest + 1) * band.momenta.len() * holes()
        };
        if !band.excitons.iter().all(fits) || (band.turned && shells.spins.len() > 1) {
            return Err(lacking());
        }
        let highest = band.excitons.iter().map(|exciton| exciton.particle.max(top)).max();
        let orbitals = highest.and_then(|level| shells.up_to(level, setup.electrons)).ok_or_else(lacking)?;
        let start = |level| orbitals.members.partition_point(|orbital| orbital.level < level);
        Ok(Self {
            band: band.clone(),
            dense: Dense::new(&orbitals, &shells.counts(), shells.pairs),
            levels: (0..=orbitals.top_level()).map(|level| start(level)..start(level + 1)).collect(),
            largest,
        })
    }

    /// Returns the electrons of its spin whose terms an exciton sums: all, or the one that has turned.
    fn sources(&self, exciton: &Exciton, turned: usize) -> Range<usize> {
        if self.band.turned { turned..turned + 1 } else { 0..self.dense.inverses[exciton.spin].rows }
    }

    /// Returns R from these orbitals to the exciton's particle level.
    fn ratios(&self, exciton: &Exciton, from: &Range<usize>, turned: usize) -> Matrix<S> {
        let (inverse, first) = (&self.dense.inverses[exciton.spin], self.dense.first(exciton.spin));
        let (to, sources) = (&self.levels[exciton.particle], self.sources(exciton, turned));
        let particle = |p, i| self.dense.values[first + sources.start + i][to.start + p];
        Matrix::from_fn(from.len(), sources.len(), |h, i| inverse[sources.start + i][from.start + h])
            .times_transposed(&Matrix::from_fn(to.len(), sources.len(), particle))
    }

    /// Returns the holes that have a particle in the member M = `member` − L, and the first one's particle.
    #[inline(always)]
    fn diagonal(&self, exciton: &Exciton, member: usize) -> (Range<usize>, usize) {
        let (raise, lower) = (member + exciton.particle, self.largest + exciton.hole);
        let end = (self.levels[exciton.particle].len() + lower).saturating_sub(raise);
        let end = end.min(self.levels[exciton.hole].len());
        (lower.saturating_sub(raise).min(end)..end, raise.saturating_sub(lower))
    }

    /// Returns the holes' coefficients in one member of the k-th momentum.
    #[inline(always)]
    fn coefficients<'a>(&self, exciton: &'a Exciton, member: usize, k: usize) -> &'a [f64] {
        let holes = self.levels[exciton.hole].len();
        &exciton.coefficients[(member * self.band.momenta.len() + k) * holes..][..holes]
    }

    /// Writes Re Σ_M B̄_a B_b for each momentum and each pair b ≤ a of excitons, summed over who turns.
    pub fn overlaps(&mut self, electrons: &Electrons<S>, overlaps: &mut [Real<S>]) {
        self.dense.recompute(electrons);
        overlaps.fill(Real::zero());
        let Band { momenta, excitons, turned, .. } = &self.band;
        let mut amplitudes = Matrix::zeros(momenta.len(), excitons.len());
        let mut diagonal = Vec::with_capacity(electrons.count());
        for turned in 0..if *turned { electrons.count() } else { 1 } {
            let ratios: Vec<_> =
                excitons.iter().map(|x| self.ratios(x, &self.levels[x.hole], turned)).collect();
            vectorized!(for member in 0..=2 * self.largest {
                let present = || (0..momenta.len()).filter(|&k| momenta[k] >= member.abs_diff(self.largest));
                for (a, (exciton, ratios)) in excitons.iter().zip(&ratios).enumerate() {
                    let (holes, particle) = self.diagonal(exciton, member);
                    diagonal.clear();
                    diagonal.extend(holes.clone().zip(particle..).map(|(h, p)| ratios[h][p]));
                    for k in present() {
                        amplitudes[k][a] =
                            combine(&self.coefficients(exciton, member, k)[holes.clone()], &diagonal);
                    }
                }
                for k in present() {
                    let mut place = k * self.band.pairs();
                    for (a, first) in amplitudes[k].iter().enumerate() {
                        for second in &amplitudes[k][..=a] {
                            overlaps[place] += first.re.mul_add(second.re, first.im * second.im);
                            place += 1;
                        }
                    }
                }
            })
        }
    }

    /// Returns B at M = L, summed over the excitons, and the derivatives of ln B by the orbitals' values.
    ///
    /// dR[h, p] = Σ_i D̄[i, h] dY[i, p] − Σ_jn D̄[j, h] R[n, p] dY[j, n], with n over the filled orbitals.
    fn top_member(&self) -> (Complex<S>, Matrix<S>) {
        let (member, last) = (self.largest + self.band.momenta[0], self.dense.values.rows - 1);
        let (mut total, mut slopes) = (Complex::zero(), self.dense.no_slopes());
        for exciton in &self.band.excitons {
            let (inverse, first) = (&self.dense.inverses[exciton.spin], self.dense.first(exciton.spin));
            let (ratios, size) = (self.ratios(exciton, &(0..inverse.rows), last), inverse.rows);
            let (holes, particle) = self.diagonal(exciton, member);
            let coefficients = &self.coefficients(exciton, member, 0)[holes.clone()];
            let (hole, count) = (self.levels[exciton.hole].start + holes.start, holes.len());
            vectorized!({
                for (h, coefficient) in coefficients.iter().enumerate() {
                    total += ratios[hole + h][particle + h] * *coefficient;
                }
                let by_empty = Matrix::from_fn(size, count, |j, h| inverse[j][hole + h] * coefficients[h]);
                let by_filled =
                    by_empty.times_transposed(&Matrix::from_fn(size, count, |n, h| -ratios[n][particle + h]));
                for j in 0..size {
                    slopes[first + j][..size].iter_mut().zip(&by_filled[j]).for_each(|(x, y)| *x += *y);
                }
                for i in self.sources(exciton, last) {
                    let row = &mut slopes[first + i][self.levels[exciton.particle].start + particle..];
                    row.iter_mut().zip(&by_empty[i]).for_each(|(x, y)| *x += *y);
                }
            })
        }
        vectorized!({
            let scale = total.reciprocal();
            slopes.tail(0).iter_mut().for_each(|slope| *slope = *slope * scale);
        });
        (total, slopes)
    }
}

/// Returns Σ c_k z_k, in four independent sums so that the multipliers stay busy.
#[inline(always)]
fn combine<S: Isa>(coefficients: &[f64], terms: &[Complex<S>]) -> Complex<S> {
    let ((fours, rest), (terms, last)) = (coefficients.as_chunks::<4>(), terms.as_chunks::<4>());
    let mut sums = [Complex::zero(); 4];
    for (coefficients, terms) in fours.iter().zip(terms) {
        for k in 0..4 {
            let (c, z) = (Real::splat(coefficients[k]), terms[k]);
            sums[k] = Complex { re: c.mul_add(z.re, sums[k].re), im: c.mul_add(z.im, sums[k].im) };
        }
    }
    for (coefficient, term) in rest.iter().zip(last) {
        sums[0] += *term * *coefficient;
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// Diffusion walks the member M = L of the first momentum. The electron that turns is the last.
impl<S: Isa> Amplitude<S> for Excitons<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        self.dense.recompute(electrons);
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        self.dense.value(electrons).times(self.top_member().0)
    }

    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        let mut ladders = self.dense.vortices.ladders(electrons);
        self.remainder(electrons, &mut ladders);
        ladders
    }

    fn remainder(&mut self, electrons: &Electrons<S>, ladders: &mut [Ladder<S>]) -> Remainder<S> {
        self.recompute(electrons);
        let (ratio, slopes) = self.top_member();
        self.dense.add_ladders(&electrons.spinors, slopes, ladders);
        self.dense.times(vectorized!(Scaled::one().times(ratio)))
    }
}
