//! Evaluates the product of a Slater determinant for each spin.

use super::slater::Slater;
use crate::lanes::{Isa, Mask, Real};
use crate::numerics::scaled::Scaled;
use crate::sphere::harmonics::Orbitals;
use crate::sphere::{Electrons, Move};
use crate::states::wavefunction::{Amplitude, Ladder, Wavefunction};

pub struct BothSpins<S: Isa> {
    up: usize, // the number of electrons with spin up
    determinants: [Slater<S>; 2],
}

impl<S: Isa> BothSpins<S> {
    pub fn new(up: &Orbitals, down: &Orbitals, with_umbrella: bool) -> Self {
        Self {
            up: up.members.len(),
            determinants: [up, down].map(|orbitals| Slater::new(orbitals, with_umbrella)),
        }
    }

    /// Returns the determinant that a move changes, and the move as that one numbers its electrons.
    fn route(&mut self, proposal: &Move<S>) -> (&mut Slater<S>, Move<S>) {
        let spin = usize::from(proposal.electron >= self.up);
        (&mut self.determinants[spin], Move { electron: proposal.electron - spin * self.up, ..*proposal })
    }
}

impl<S: Isa> Amplitude<S> for BothSpins<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        for (determinant, own) in self.determinants.iter_mut().zip(electrons.split(self.up)) {
            determinant.recompute(&own);
        }
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        let [up, down] = electrons.split(self.up);
        self.determinants[0].value(&up).product(self.determinants[1].value(&down))
    }

    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        let spins = self.determinants.iter_mut().zip(electrons.split(self.up));
        spins.flat_map(|(determinant, own)| determinant.ladders(&own)).collect()
    }
}

impl<S: Isa> Wavefunction<S> for BothSpins<S> {
    /// A Slater determinant's moves do not look at the other electrons, so those need no splitting.
    fn propose(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        let (determinant, proposal) = self.route(proposal);
        determinant.propose(electrons, &proposal)
    }

    fn accept(&mut self, proposal: &Move<S>, accepted: Mask<S>) {
        let (determinant, proposal) = self.route(proposal);
        determinant.accept(&proposal, accepted);
    }

    fn umbrella(&mut self, electrons: &Electrons<S>) -> Real<S> {
        self.determinants[0].umbrella(electrons) * self.determinants[1].umbrella(electrons)
    }
}
