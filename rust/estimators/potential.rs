//! V = Σ_{i<j} 1/√(d² + λ²).

use crate::lanes::{Isa, Real};
use crate::sphere::Electrons;

/// `coulomb` is V at λ = 0, if that is known already.
pub fn measure<S: Isa>(
    electrons: &Electrons<S>,
    softenings: &[f64],
    coulomb: Option<Real<S>>,
    potentials: &mut [Real<S>],
) {
    for (potential, &softening) in potentials.iter_mut().zip(softenings) {
        *potential = coulomb.filter(|_| softening == 0.0).unwrap_or_else(|| total(electrons, softening));
    }
}

fn total<S: Isa>(electrons: &Electrons<S>, softening: f64) -> Real<S> {
    vectorized!({
        let (mut total, offset) = (Real::zero(), Real::splat(softening * softening));
        for (i, point) in electrons.points.iter().enumerate() {
            let mut row = Real::zero();
            for other in &electrons.points[..i] {
                let separation = *point - *other;
                row += separation.dot_add(separation, offset).inverse_sqrt();
            }
            total += row;
        }
        total
    })
}
