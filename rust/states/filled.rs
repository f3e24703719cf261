//! Filled Landau levels, at ν = n. Their one number is n.

use super::determinant::Slater;
use super::family::{Family, TrialState};
use super::wavefunction::{Amplitude, Wavefunction};
use crate::lanes::Isa;
use crate::setup::Estimator;
use crate::sphere::harmonics::Orbitals;

pub fn family<S: Isa>() -> Family<S> {
    Family {
        name: "filled",
        find: |numbers, electrons| match *numbers {
            [levels] if levels > 0 && Orbitals::can_fill(electrons, levels as usize) => {
                Some(Box::new(Filled { levels: levels as usize, electrons }))
            }
            _ => None,
        },
        examples: &[(&[2], 14), (&[3], 9)],
    }
}

struct Filled {
    levels: usize,
    electrons: usize,
}

impl<S: Isa> TrialState<S> for Filled {
    fn ground(&self) -> Box<dyn Wavefunction<S>> {
        Box::new(Slater::new(&Orbitals::filled(self.electrons, self.levels), false))
    }

    fn guided(&self) -> Option<Box<dyn Wavefunction<S>>> {
        Some(Box::new(Slater::new(&Orbitals::filled(self.electrons, self.levels), true)))
    }

    fn exciton(&self, _: Estimator) -> Option<Box<dyn Amplitude<S>>> {
        Some(Box::new(Slater::new(&Orbitals::exciton(self.electrons, self.levels), false)))
    }
}
