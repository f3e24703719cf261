//! A Metropolis walk samples one density, and measures a set of states by their ratios to it.

use super::closeness::Close;
use super::{Amplitude, Excitons, NO_EXCITON, Wavefunction, exciton, find, refusal};
use crate::error::{Error, Result};
use crate::lanes::Isa;
use crate::setup::{Estimator, Setup};

/// A state of the set gets its ratio in one of these ways.
pub enum Member<S: Isa> {
    /// It is the sampled state, without its umbrella.
    Sampled,
    /// It is the sampled state's exciton, averaged over the direction of its poles.
    Averaged,
    /// It is evaluated anew for each record, as in the paper's correlated sampling.
    Separate(Box<dyn Amplitude<S>>),
}

pub struct Set<S: Isa> {
    pub sampled: Box<dyn Wavefunction<S>>,
    /// There is one for each of the setup's `states`.
    pub members: Vec<Member<S>>,
    /// The states of a band come besides, with the overlaps between them.
    pub band: Option<Excitons<S>>,
}

impl<S: Isa> Set<S> {
    pub fn new(setup: &Setup) -> Result<Self> {
        use Member::{Averaged, Sampled, Separate};
        let state = find(setup)?;
        let with_umbrella = || state.with_umbrella().ok_or_else(|| refusal(setup, NO_EXCITON));
        if let (Some(band), ["ground"], Estimator::Fast) = (&setup.band, &setup.states()[..], setup.estimator)
        {
            let (excitons, own) = (Excitons::new(setup, band)?, with_umbrella()?);
            let sampled = if band.close { Box::new(Close::<S, 3>::new(own, None)) } else { own };
            return Ok(Self { sampled, members: vec![Sampled], band: Some(excitons) });
        }
        let (sampled, members) = match (&setup.states()[..], setup.estimator) {
            _ if setup.band.is_some() => {
                return Err(Error::Refused(
                    "a band needs the ground state alone, and the fast estimator".into(),
                ));
            }
            (["ground"], _) => (state.ground(), vec![Sampled]),
            (["ground", "exciton"], Estimator::Fast) if setup.down == 0 => {
                (with_umbrella()?, vec![Sampled, Averaged])
            }
            (["ground", "exciton"], _) => {
                let exciton = Separate(exciton(setup, Estimator::Paper)?);
                match state.stand_in() {
                    Some(stand_in) => (stand_in, vec![Separate(state.ground()), exciton]),
                    None => (state.ground(), vec![Sampled, exciton]),
                }
            }
            (names, _) => {
                return Err(Error::Refused(format!("Metropolis cannot measure the states {names:?}")));
            }
        };
        Ok(Self { sampled, members, band: None })
    }
}
