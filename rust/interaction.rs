//! The interaction V(d) between two electrons.

use crate::lanes::{Isa, Real};
use crate::sphere::Vector;

/// 1/√(d² + λ²)
#[derive(Clone, Debug)]
pub struct Interaction {
    pub softening: f64,
}

impl Interaction {
    pub fn is_coulomb(&self) -> bool {
        self.softening == 0.0
    }

    #[inline(always)]
    pub fn at<S: Isa>(&self, separation: Vector<S>) -> Real<S> {
        separation.dot_add(separation, Real::splat(self.softening * self.softening)).inverse_sqrt()
    }
}
