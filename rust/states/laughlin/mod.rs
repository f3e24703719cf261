//! Laughlin's states L^m have ν = 1/m. Their one number is m.

mod exciton;
mod projected;
mod unprojected;
mod weight;

use super::closeness::Close;
use super::family::{Family, Shells, TrialState};
use super::vortices::Vortices;
use super::wavefunction::{Amplitude, Wavefunction};
use crate::lanes::Isa;
use crate::setup::Estimator;
use crate::sphere::harmonics::Orbitals;
use exciton::Exciton;
use projected::Projected;
use unprojected::Unprojected;
pub use weight::Weight;

pub fn family<S: Isa>() -> Family<S> {
    Family {
        name: "laughlin",
        find: |numbers, electrons| match *numbers {
            [power] if power > 0 => Some(Box::new(Laughlin { power: power as usize, electrons })),
            _ => None,
        },
        examples: &[(&[1], 7), (&[3], 13)],
    }
}

struct Laughlin {
    power: usize,
    electrons: usize,
}

impl<S: Isa> TrialState<S> for Laughlin {
    fn ground(&self) -> Box<dyn Wavefunction<S>> {
        Box::new(Vortices { power: self.power })
    }

    fn shells(&self) -> Option<Shells> {
        let spins = vec![Orbitals::levels(self.electrons as i64 - 1, 0..1)];
        (self.power % 2 == 1).then_some(Shells { pairs: self.power / 2, spins })
    }

    /// At m = 1 the exciton's weight has heavy tails, and the family `filled` serves instead.
    fn with_umbrella(&self) -> Option<Box<dyn Wavefunction<S>>> {
        let close = || Close::<S, 4>::new(self.ground(), Some(Weight::new(self.electrons)));
        (self.power > 1).then(|| Box::new(close()) as _)
    }

    fn exciton(&self, estimator: Estimator) -> Option<Box<dyn Amplitude<S>>> {
        Some(match estimator {
            Estimator::Fast => Box::new(Exciton::new(self.power, self.power > 1)),
            Estimator::Paper => Box::new(Projected::new(self.electrons, self.power)),
        })
    }

    fn stand_in(&self) -> Option<Box<dyn Wavefunction<S>>> {
        if self.power > 1 { Some(Box::new(Unprojected::new(self.power))) } else { None }
    }
}
