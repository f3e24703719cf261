//! The composite-fermion exciton before projection, D L^p with p = m − 1. The paper samples it.

use super::filled::Filled;
use super::laughlin::Laughlin;
use super::{Amplitude, Ladder, Wavefunction};
use crate::lanes::{Isa, Mask, Real};
use crate::numerics::ln_binomials;
use crate::numerics::scaled::Scaled;
use crate::sphere::harmonics::Orbitals;
use crate::sphere::{Electrons, Move};
use std::f64::consts::PI;

pub struct Unprojected<S: Isa> {
    pub determinant: Filled<S>,
    vortices: Laughlin<S>,
    /// Divides out the orbitals' norms, by which D differs from L ρ_unprojected.
    constant: Scaled<S>,
}

impl<S: Isa> Unprojected<S> {
    pub fn new(electrons: usize, power: usize) -> Self {
        let n = electrons as f64;
        let lowest: f64 = ln_binomials(electrons - 1)[1..].iter().map(|c| c + (n / (4.0 * PI)).ln()).sum();
        let excited = ((n + 1.0) * (n + 2.0) / (4.0 * PI)).ln();
        Self {
            determinant: Filled::new(&Orbitals::exciton(electrons, 1), false),
            vortices: Laughlin::new(power - 1, false),
            constant: Scaled::exp(-(lowest + excited) / 2.0),
        }
    }
}

impl<S: Isa> Amplitude<S> for Unprojected<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        self.determinant.recompute(electrons);
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        self.determinant.value(electrons).product(self.vortices.value(electrons)).product(self.constant)
    }

    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        let mut ladders = self.determinant.ladders(electrons);
        for (ladder, vortices) in ladders.iter_mut().zip(self.vortices.ladders(electrons)) {
            ladder.lowered += vortices.lowered;
        }
        ladders
    }
}

impl<S: Isa> Wavefunction<S> for Unprojected<S> {
    fn propose(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        self.determinant.propose(electrons, proposal) * self.vortices.propose(electrons, proposal)
    }

    fn accept(&mut self, proposal: &Move<S>, accepted: Mask<S>) {
        self.determinant.accept(proposal, accepted);
    }
}
