//! The exciton at ν = 1/m as the paper projects it: (Σ T⁻T⁺ − Δ) D L^p/Δ, with Δ = 2S + 2.

use super::laughlin::Laughlin;
use super::unprojected::Unprojected;
use super::{Amplitude, Ladder};
use crate::lanes::{Complex, Isa};
use crate::numerics::matrix::dot;
use crate::numerics::scaled::Scaled;
use crate::sphere::Electrons;

pub struct Projected<S: Isa> {
    unprojected: Unprojected<S>,
    p: f64,
    spacing: f64,
    /// Δ_D/Δ − 1, with Δ_D = N + 1 the determinant's own excess kinetic energy.
    shift: f64,
    /// T⁻_n L/L
    vandermonde: Vec<Complex<S>>,
    /// T⁺_n D/D and T⁻_n D/D
    determinant: Vec<Ladder<S>>,
    /// Σ_n (T⁻_n L/L)(T⁺_n D/D)
    cross: Complex<S>,
}

impl<S: Isa> Projected<S> {
    pub fn new(electrons: usize, power: usize) -> Self {
        let spacing = (power * (electrons - 1) + 2) as f64;
        Self {
            unprojected: Unprojected::new(electrons, power),
            p: (power - 1) as f64,
            spacing,
            shift: (electrons + 1) as f64 / spacing - 1.0,
            vandermonde: vec![],
            determinant: vec![],
            cross: Complex::zero(),
        }
    }

    /// The paper's ψ⁰_CF/ψ_CF. Its sign is opposite to that of the projection.
    #[inline(always)]
    fn ratio(&self) -> Complex<S> {
        self.cross * (self.p / self.spacing) + Complex::real(self.shift)
    }
}

impl<S: Isa> Amplitude<S> for Projected<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        self.unprojected.recompute(electrons);
        self.determinant = self.unprojected.determinant.ladders(electrons);
        self.vandermonde = Laughlin::new(1, false).ladders(electrons).iter().map(|l| l.lowered).collect();
        let raised: Vec<_> = self.determinant.iter().map(|ladder| ladder.raised).collect();
        self.cross = vectorized!(dot(&self.vandermonde, &raised));
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        self.unprojected.value(electrons).times(self.ratio() * (-self.spacing / self.p))
    }

    /// The paper's T⁻_m ψ⁰_CF/ψ_CF. T⁺ gives nothing in the lowest level.
    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        let two_operators = self.unprojected.determinant.two_operator_ratios(electrons);
        vectorized!({
            let (p, inverse_ratio) = (self.p, self.ratio().reciprocal());
            let mut ladders = Vec::with_capacity(electrons.count());
            for (m, own) in electrons.spinors.iter().enumerate() {
                let (l, d) = (self.vandermonde[m], self.determinant[m]);
                // T⁻_m T⁻_n L/L is the product of the single ratios, which joins the first term, plus
                // 1/r_mn² off the diagonal and −Σ (s/r)² on it.
                let mut sum = l * self.cross * p + dot(&self.vandermonde, &two_operators[m]);
                for (n, other) in electrons.spinors.iter().enumerate() {
                    if n != m {
                        let (inverse, s) = (own.chord(*other).reciprocal(), own.overlap(*other));
                        sum += inverse * inverse * (s * s).neg_mul_add(d.raised, self.determinant[n].raised);
                    }
                }
                let lowered = sum * (p / self.spacing) + (d.lowered + l * p) * self.shift;
                ladders.push(Ladder { raised: Complex::zero(), lowered: lowered * inverse_ratio });
            }
            ladders
        })
    }
}
