//! Jain's states of composite fermions, at ν = n/(2n + 1). Their one number is n.

mod dense;
mod jain_kamilla;

use super::family::{Family, TrialState};
use super::wavefunction::{Amplitude, Wavefunction};
use crate::lanes::Isa;
use crate::setup::Estimator;
use crate::sphere::harmonics::Orbitals;
use dense::Dense;

pub fn family<S: Isa>() -> Family<S> {
    Family {
        name: "jain",
        find: |numbers, electrons| match *numbers {
            [levels] if levels > 0 && Orbitals::can_fill(electrons, levels as usize) => {
                Some(Box::new(Composite { levels: levels as usize, electrons }))
            }
            _ => None,
        },
        examples: &[(&[2], 8), (&[3], 12)],
    }
}

struct Composite {
    levels: usize,
    electrons: usize,
}

impl<S: Isa> TrialState<S> for Composite {
    fn ground(&self) -> Box<dyn Wavefunction<S>> {
        Box::new(Dense::new(&Orbitals::filled(self.electrons, self.levels), false))
    }

    fn guided(&self) -> Option<Box<dyn Wavefunction<S>>> {
        Some(Box::new(Dense::new(&Orbitals::filled(self.electrons, self.levels), true)))
    }

    fn exciton(&self, _: Estimator) -> Option<Box<dyn Amplitude<S>>> {
        Some(Box::new(Dense::new(&Orbitals::exciton(self.electrons, self.levels), false)))
    }
}
