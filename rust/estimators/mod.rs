//! What is measured at a configuration, and the record that holds it.

mod controls;
pub mod kinetic;
pub mod potential;
mod structure;
mod triples;

use crate::error::Result;
use crate::jastrow::Jastrow;
use crate::lanes::{Isa, Real};
use crate::setup::{Estimator, Observable, Setup};
use crate::sphere::Electrons;
use crate::states::{self, Amplitude, Guided, Wavefunction};
use kinetic::Gradients;

pub const WEIGHT: usize = 0;
pub const KINETIC: usize = 1;
pub const GRADIENT: usize = 2;
pub const EXCITON_WEIGHT: usize = 3;
pub const EXCITON_KINETIC: usize = 4;
pub const CONTROLS: usize = 5;
pub const EXCITON_CONTROLS: usize = CONTROLS + controls::COUNT + triples::COUNT;
pub const POTENTIALS: usize = EXCITON_CONTROLS + controls::COUNT + triples::COUNT;

pub fn columns(setup: &Setup) -> usize {
    match setup.observable {
        Observable::Structure { bins, moments } => bins + moments + if setup.down > 0 { bins } else { 0 },
        _ => POTENTIALS + setup.interactions.len(),
    }
}

/// Returns the Coulomb energy.
fn all_controls<S: Isa>(
    electrons: &Electrons<S>,
    gradients: &Gradients<S>,
    record: &mut [Real<S>],
) -> Real<S> {
    let (of_pairs, of_triples) = record.split_at_mut(controls::COUNT);
    triples::measure(electrons, &gradients.drift, of_triples);
    controls::measure(electrons, gradients, of_pairs)
}

/// Takes the records of a Metropolis walk.
pub struct Recorder<'a, S: Isa> {
    setup: &'a Setup<'a>,
    /// The states that the paper's estimator reweights to, where they are not the sampled one.
    ground: Option<Box<dyn Wavefunction<S>>>,
    exciton: Option<Box<dyn Amplitude<S>>>,
}

impl<'a, S: Isa> Recorder<'a, S> {
    pub fn new(setup: &'a Setup) -> Result<Self> {
        Ok(Self {
            setup,
            ground: states::stand_in::<S>(setup)?.map(|_| states::ground(setup)).transpose()?,
            exciton: setup.is_papers_gap().then(|| states::exciton(setup, Estimator::Paper)).transpose()?,
        })
    }

    pub fn measure(
        &mut self,
        electrons: &Electrons<S>,
        sampled: &mut dyn Wavefunction<S>,
        jastrow: &mut Jastrow<S>,
        record: &mut [Real<S>],
    ) {
        let setup = self.setup;
        if let Observable::Structure { bins, moments } = setup.observable {
            return structure::measure(electrons, setup.up(), bins, moments, record);
        }
        let ground: &mut dyn Wavefunction<S> = match &mut self.ground {
            Some(ground) => {
                ground.recompute(electrons);
                ground.as_mut()
            }
            None => sampled,
        };
        let mut gradients = Gradients::new(electrons, ground, jastrow);
        let fast = setup.estimator == Estimator::Fast;
        let coulomb =
            fast.then(|| all_controls(electrons, &gradients, &mut record[CONTROLS..EXCITON_CONTROLS]));
        record[WEIGHT] = Real::splat(1.0);
        record[KINETIC] =
            if fast { gradients.kinetic } else { kinetic::by_operators(electrons, ground, jastrow) };
        record[GRADIENT] = gradients.square;
        potential::measure(electrons, &setup.interactions, coulomb, &mut record[POTENTIALS..]);

        if let Some(Guided { guide, weight, ladders }) = sampled.guided(electrons) {
            record[WEIGHT] = guide.reciprocal();
            record[EXCITON_WEIGHT] = weight / guide;
            record[EXCITON_KINETIC] = gradients.square * setup.alpha.powi(2);
            gradients.include(electrons, &ladders);
            all_controls(electrons, &gradients, &mut record[EXCITON_CONTROLS..POTENTIALS]);
        }
        if let Some(exciton) = &mut self.exciton {
            let value = sampled.value(electrons);
            exciton.recompute(electrons);
            record[EXCITON_WEIGHT] = exciton.value(electrons).ratio_sqr(value);
            record[EXCITON_KINETIC] = kinetic::by_operators(electrons, exciton.as_mut(), jastrow);
            if let Some(ground) = &self.ground {
                record[WEIGHT] = ground.value(electrons).ratio_sqr(value);
            }
        }
    }
}
