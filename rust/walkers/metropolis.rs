//! The Metropolis walk, one electron at a time.

use super::team::{Team, check};
use crate::error::{Error, Result};
use crate::estimators::Recorder;
use crate::jastrow::{Jastrow, Pseudopotentials};
use crate::lanes::{Complex, Isa, Real};
use crate::numerics::random::Uniforms;
use crate::setup::{Observable, Setup, Walk};
use crate::sphere::Electrons;
use crate::states::{self, Wavefunction};
use std::sync::atomic::AtomicBool;

/// Sweeps between recomputations of the state, so that its updates never drift.
const REFRESH: u64 = 32;

pub struct Metropolis<'a, S: Isa> {
    electrons: Electrons<S>,
    state: Box<dyn Wavefunction<S>>,
    jastrow: Jastrow<'a, S>,
    recorder: Recorder<'a, S>,
    uniforms: Uniforms<S>,
    /// |δ|
    reach: f64,
}

impl<'a, S: Isa> Metropolis<'a, S> {
    pub fn new(
        setup: &'a Setup,
        walk: &Walk,
        series: &'a Pseudopotentials,
        electrons: Electrons<S>,
    ) -> Result<Self> {
        if setup.observable == Observable::Exciton {
            return Err(Error::Refused("only diffusion measures \"exciton\"".into()));
        }
        let mut state = states::sampled(setup)?;
        state.recompute(&electrons);
        Ok(Self {
            reach: walk.step / (2.0 * electrons.radius),
            electrons,
            state,
            jastrow: Jastrow::new(setup, series),
            recorder: Recorder::new(setup)?,
            uniforms: Uniforms::new(walk.key, walk.first_chain, 2 * setup.electrons),
        })
    }
}

impl<S: Isa> Team<S> for Metropolis<'_, S> {
    fn sweep(&mut self, number: u64, stop: &AtomicBool) -> Result<Real<S>> {
        if number % REFRESH == REFRESH - 1 {
            self.state.recompute(&self.electrons);
        }
        let uniforms = self.uniforms.draw(number);
        vectorized!({
            let (n, mut moves) = (self.electrons.count(), Real::zero());
            for (electron, &[angle, threshold]) in uniforms[..2 * n].as_chunks().0.iter().enumerate() {
                check(stop)?;
                let proposal = self.electrons.lift(electron, Complex::turn(angle) * self.reach);
                let ratio = self.state.propose(&self.electrons, &proposal);
                let accepted = if self.jastrow.alpha == 0.0 {
                    threshold.less_than(ratio)
                } else {
                    self.jastrow.decide(&self.electrons, &proposal, ratio, threshold)
                };
                self.state.accept(&proposal, accepted);
                self.electrons.settle(&proposal, accepted);
                moves += accepted.count();
            }
            Ok(moves / n as f64)
        })
    }

    fn measure(&mut self, record: &mut [Real<S>]) {
        self.recorder.measure(&self.electrons, self.state.as_mut(), &mut self.jastrow, record);
    }

    fn electrons(&self) -> &Electrons<S> {
        &self.electrons
    }
}
