//! The potential energy Σ_{i<j} V(d).

use crate::interaction::Interaction;
use crate::lanes::{Isa, Real};
use crate::sphere::Electrons;

/// `coulomb` is the Coulomb energy, if that is known already.
pub fn measure<S: Isa>(
    electrons: &Electrons<S>,
    interactions: &[Interaction],
    coulomb: Option<Real<S>>,
    potentials: &mut [Real<S>],
) {
    for (potential, interaction) in potentials.iter_mut().zip(interactions) {
        *potential =
            coulomb.filter(|_| interaction.is_coulomb()).unwrap_or_else(|| total(electrons, interaction));
    }
}

fn total<S: Isa>(electrons: &Electrons<S>, interaction: &Interaction) -> Real<S> {
    vectorized!({
        let mut total = Real::zero();
        for (i, point) in electrons.points.iter().enumerate() {
            let mut row = Real::zero();
            for other in &electrons.points[..i] {
                row += interaction.at(*point - *other);
            }
            total += row;
        }
        total
    })
}
