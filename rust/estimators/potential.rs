//! V = Σ_{i<j} 1/√(d² + λ²).

use crate::lanes::{Isa, Real};
use crate::sphere::Electrons;

pub fn measure<S: Isa>(electrons: &Electrons<S>, softenings: &[f64], potentials: &mut [Real<S>]) {
    vectorized!({
        let mut buffer = vec![Real::zero(); electrons.count()];
        potentials.fill(Real::zero());
        for i in 1..electrons.count() {
            let squares = electrons.squared_distances(i, &mut buffer);
            for (potential, softening) in potentials.iter_mut().zip(softenings) {
                let mut sum = Real::zero();
                for square in squares {
                    sum += (*square + softening * softening).inverse_sqrt();
                }
                *potential += sum;
            }
        }
    })
}
