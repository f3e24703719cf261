//! The exciton at ν = 1/m in closed form: L^m ρ, with ρ = (Π_i v_i) Σ_n v_n^(N−1) c_n / Π_{j≠n} r_nj.

use crate::lanes::{Complex, Isa, Real};
use crate::numerics::matrix::dot;
use crate::numerics::scaled::Scaled;
use crate::sphere::{Electrons, Spinor};
use crate::states::vortices::Vortices;
use crate::states::wavefunction::{Amplitude, Ladder};
use num_complex::Complex64;
use std::f64::consts::{E, PI};

/// √e. The geometric mean of |r| and of |v| is its inverse, so scaled products stay near 1 at any N.
pub const SCALE: f64 = 1.648_721_270_700_128_2;

/// What a term of ρ holds whatever the direction of the poles.
#[derive(Clone, Copy)]
struct Term<S: Isa> {
    /// 1/Π_j √e r_nj
    inverse_product: Complex<S>,
    /// c_n is its v component. It rotates as a spinor does.
    inner: Spinor<S>,
}

fn terms<S: Isa>(electrons: &Electrons<S>, projected: bool) -> Vec<Term<S>> {
    vectorized!({
        let mut terms = Vec::with_capacity(electrons.count());
        for (n, own) in electrons.spinors.iter().enumerate() {
            let mut inverse_product = Complex::real(1.0);
            let mut inner = Spinor { u: Complex::zero(), v: Complex::zero() };
            for (j, other) in electrons.spinors.iter().enumerate() {
                if j != n {
                    let inverse = own.bracket(*other).reciprocal();
                    inverse_product = inverse_product * (inverse * (1.0 / SCALE));
                    inner =
                        Spinor { u: other.u.mul_add(inverse, inner.u), v: other.v.mul_add(inverse, inner.v) };
                }
            }
            if !projected {
                inner = Spinor { u: -own.v.conj(), v: own.u.conj() };
            }
            terms.push(Term { inverse_product, inner });
        }
        terms
    })
}

/// Raises each base to a positive power, by squaring.
#[inline(always)]
pub fn raise<S: Isa>(bases: &[Complex<S>], exponent: usize, powers: &mut [Complex<S>]) {
    powers.copy_from_slice(bases);
    for bit in (0..exponent.ilog2()).rev() {
        for (power, base) in powers.iter_mut().zip(bases) {
            let square = *power * *power;
            *power = if exponent >> bit & 1 == 1 { square * *base } else { square };
        }
    }
}

/// The mean of |ρ|² over 2N directions of the poles, each of which costs O(N).
pub fn mean_weight<S: Isa>(electrons: &Electrons<S>, power: usize) -> Real<S> {
    let mut terms = terms(electrons, power > 1);
    vectorized!({
        let n = electrons.count();
        for Term { inverse_product, inner } in &mut terms {
            *inner = Spinor { u: inner.u * *inverse_product, v: inner.v * *inverse_product };
        }
        let (mut bases, mut powers) = (vec![Complex::zero(); n], vec![Complex::zero(); n]);
        let mut total = Real::zero();
        for k in 0..2 * n {
            let south = (2 * k + 1) as f64 / (4 * n) as f64;
            let a = (1.0 - south).sqrt();
            let b = Complex::splat(Complex64::from_polar(south.sqrt(), k as f64 * PI * (3.0 - 5f64.sqrt())));
            let mut hole = Real::splat(1.0);
            for (v, spinor) in bases.iter_mut().zip(&electrons.spinors) {
                *v = b.neg_mul_add(spinor.u, spinor.v * a);
                hole *= v.norm_sqr() * E;
            }
            raise(&bases, n - 1, &mut powers);
            let mut sum = Complex::zero();
            for (power, term) in powers.iter().zip(&terms) {
                sum += *power * b.neg_mul_add(term.inner.u, term.inner.v * a);
            }
            total = hole.mul_add(sum.norm_sqr(), total);
        }
        total / (2.0 * n as f64 * E)
    })
}

/// The exciton with its poles on the z axis.
pub struct Exciton<S: Isa> {
    pub ground: Vortices,
    projected: bool,
    /// t_n = v_n^(N−1)/Π_j √e r_nj
    pub outer: Vec<Complex<S>>,
    /// c_n
    pub inner: Vec<Complex<S>>,
    pub sum: Complex<S>,
}

impl<S: Isa> Exciton<S> {
    pub fn new(power: usize, projected: bool) -> Self {
        let ground = Vortices { power };
        Self { ground, projected, outer: vec![], inner: vec![], sum: Complex::zero() }
    }
}

impl<S: Isa> Amplitude<S> for Exciton<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        let terms = terms(electrons, self.projected);
        let bases: Vec<_> = electrons.spinors.iter().map(|spinor| spinor.v).collect();
        self.inner = terms.iter().map(|term| term.inner.v).collect();
        self.outer = bases.clone();
        vectorized!({
            raise(&bases, electrons.count() - 1, &mut self.outer);
            for (outer, term) in self.outer.iter_mut().zip(&terms) {
                *outer = *outer * term.inverse_product;
            }
            self.sum = dot(&self.outer, &self.inner);
        })
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        vectorized!({
            let mut value = self.ground.value(electrons).times(self.sum * (1.0 / SCALE));
            for spinor in &electrons.spinors {
                value = value.times(spinor.v * SCALE);
            }
            value
        })
    }

    /// The product rule, with T⁻v = ū, T⁻_m r_mn = −s_mn and T⁺ū = v.
    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        let mut ladders = self.ground.ladders(electrons);
        let (outer, inner, inverse_sum) = (&self.outer, &self.inner, self.sum.reciprocal());
        for (m, (ladder, own)) in ladders.iter_mut().zip(&electrons.spinors).enumerate() {
            let polar = own.u.conj() * own.v.reciprocal();
            let mut lowered = outer[m] * inner[m] * polar * (electrons.count() - 1) as f64;
            for (n, other) in electrons.spinors.iter().enumerate().filter(|(n, _)| *n != m) {
                let inverse = own.bracket(*other).reciprocal();
                let z = own.overlap(*other) * inverse;
                lowered += (outer[m] * inner[m] + outer[n] * inner[n]) * z;
                if self.projected {
                    lowered += (outer[m] * other.v * z - outer[n] * (own.u.conj() + own.v * z)) * inverse;
                }
            }
            ladder.lowered += polar + lowered * inverse_sum;
            if !self.projected {
                ladder.raised = outer[m] * own.v * inverse_sum;
            }
        }
        ladders
    }
}
