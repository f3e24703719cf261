//! Control variates: ∇²f + 2∇f·∇ln|ψ| has zero mean for any f = Σ_{i<j} h(d).

use super::kinetic::Gradients;
use crate::lanes::{Isa, Real};
use crate::sphere::Electrons;

/// h = (1 + d/2)^(−k) for k = 1…5, then x and x², and last f = U.
pub const COUNT: usize = POWERS + 3;
const POWERS: usize = 5;

pub fn measure<S: Isa>(electrons: &Electrons<S>, gradients: &Gradients<S>, controls: &mut [Real<S>]) {
    vectorized!({
        // A pair adds 2[(1 − x) h″ + b h′/d], with b = 1 − 3x + (p_i − p_j)·(∇_i − ∇_j) ln|ψ|.
        let (n, one) = (electrons.count() as f64, Real::splat(1.0));
        let (mut first, mut second) = ([Real::zero(); POWERS], [Real::zero(); POWERS]);
        let (mut linear, mut quadratic) = (Real::zero(), Real::zero());
        for (i, (point, drift)) in electrons.points.iter().zip(&gradients.drift).enumerate() {
            for (other, other_drift) in electrons.points[..i].iter().zip(&gradients.drift) {
                let separation = *point - *other;
                let square = separation.norm_sqr();
                let x = square * (1.0 / n);
                let (far, b) =
                    (one - x, separation.dot_add(*drift - *other_drift, x.polynomial([1.0, -3.0])));
                linear += far + b;
                quadratic = x.mul_add(far.mul_add(Real::splat(3.0), b), quadratic);

                let inverse = square.inverse_sqrt();
                let w = one / (square * inverse).polynomial([1.0, 0.5]);
                let (b_over_d, mut power) = (b * inverse, w * w);
                for k in 0..POWERS {
                    first[k] = power.mul_add(b_over_d, first[k]);
                    power *= w;
                    second[k] = power.mul_add(far, second[k]);
                }
            }
        }
        for index in 0..POWERS {
            let k = (index + 1) as f64;
            controls[index] = second[index] * (k * (k + 1.0) / 2.0) - first[index] * k;
        }
        controls[POWERS..].copy_from_slice(&[linear * (4.0 / n), quadratic * (8.0 / n), gradients.control]);
    })
}
