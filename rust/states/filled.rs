//! Filled Landau levels have ν = n↑ + n↓. Their numbers are n↑ and n↓.

use super::determinant::{BothSpins, Slater};
use super::family::{Family, Shells, TrialState};
use super::wavefunction::{Amplitude, Wavefunction};
use crate::lanes::Isa;
use crate::setup::Estimator;
use crate::sphere::harmonics::Orbitals;

pub fn family<S: Isa>() -> Family<S> {
    Family {
        name: "filled",
        find: |numbers, electrons| match *numbers {
            [up, down] => {
                let spins =
                    (0..electrons as i64).find_map(|flux| Orbitals::spins(flux, up, down, electrons))?;
                Some(Box::new(Filled { spins }))
            }
            _ => None,
        },
        examples: &[(&[2, 0], 14), (&[3, 0], 9), (&[1, 1], 4), (&[2, 1], 17)],
    }
}

struct Filled {
    spins: Vec<Orbitals>, // the orbitals of each spin that is present
}

impl Filled {
    fn determinants<S: Isa>(&self, with_umbrella: bool) -> Box<dyn Wavefunction<S>> {
        match &self.spins[..] {
            [up, down] => Box::new(BothSpins::new(up, down, with_umbrella)),
            spins => Box::new(Slater::new(&spins[0], with_umbrella)),
        }
    }
}

impl<S: Isa> TrialState<S> for Filled {
    fn down(&self) -> usize {
        self.spins.get(1).map_or(0, |orbitals| orbitals.members.len())
    }

    fn ground(&self) -> Box<dyn Wavefunction<S>> {
        self.determinants(false)
    }

    fn shells(&self) -> Option<Shells> {
        Some(Shells { pairs: 0, spins: self.spins.clone() })
    }

    fn with_umbrella(&self) -> Option<Box<dyn Wavefunction<S>>> {
        Some(self.determinants(true))
    }

    fn exciton(&self, _: Estimator) -> Option<Box<dyn Amplitude<S>>> {
        let [orbitals] = &self.spins[..] else { return None };
        Some(Box::new(Slater::new(&orbitals.excited(), false)))
    }
}
