//! In the ground state every row depends on every electron, so each move costs a new determinant.

use super::determinant::Determinant;
use super::jain_kamilla::JainKamilla;
use super::symmetric::Symmetric;
use super::umbrella::Umbrella;
use crate::lanes::{Isa, Mask, Real};
use crate::numerics::matrix::Matrix;
use crate::numerics::scaled::Scaled;
use crate::sphere::harmonics::Orbitals;
use crate::sphere::{Electrons, Move, Spinor};
use crate::states::determinant::{Multiplet, Rows};
use crate::states::vortices::Vortices;
use crate::states::wavefunction::{Amplitude, Average, Ladder, Remainder, Wavefunction};

/// The records of a gap need these orbitals.
struct Gap<S: Isa> {
    filled: JainKamilla<S>,
    multiplet: Multiplet<JainKamilla<S>>,
}

pub struct Ground<S: Isa> {
    vortices: Vortices,
    symmetric: Symmetric<S>,
    determinants: Vec<Determinant<S>>, // one for each spin that is present
    umbrellas: Vec<Umbrella<S>>,       // likewise, or none
    gap: Option<Gap<S>>,
    spinors: Vec<Spinor<S>>,
    displaced: Option<Spinor<S>>, // the spinor that the pending proposal displaced
    value: [Scaled<S>; 2],        // the determinants' product and the umbrella, now and after the proposal
    umbrella: [Real<S>; 2],
}

impl<S: Isa> Ground<S> {
    pub fn new(spins: &[Orbitals], pairs: usize, with_umbrella: bool) -> Self {
        let (up, n) = (&spins[0], spins.iter().map(|orbitals| orbitals.members.len()).sum());
        let symmetric = Symmetric::new(n, pairs, up.order(up.top_level()));
        let determinants: Vec<_> = (spins.iter().zip([0, up.members.len()]))
            .map(|(orbitals, first)| Determinant::new(orbitals, first, symmetric.zeros()))
            .collect();
        let rows = |orbitals: &Orbitals| JainKamilla::new(orbitals, n, pairs);
        let umbrellas = (spins.iter().zip(&determinants).filter(|_| with_umbrella))
            .map(|(orbitals, own)| Umbrella::new(orbitals.members.len(), &own.generators.nodes))
            .collect();
        let gap = (with_umbrella && spins.len() == 1)
            .then(|| Gap { filled: rows(up), multiplet: Multiplet::new(up, rows) });
        Self {
            vortices: Vortices { power: 2 * pairs },
            symmetric,
            determinants,
            umbrellas,
            gap,
            spinors: vec![],
            displaced: None,
            value: [Scaled::one(); 2],
            umbrella: [Real::splat(1.0); 2],
        }
    }

    fn place(&mut self, electron: usize, spinor: Spinor<S>) {
        self.spinors[electron] = spinor;
        for determinant in &mut self.determinants {
            determinant.place(electron, spinor);
        }
    }

    fn place_all(&mut self, electrons: &Electrons<S>) {
        self.spinors.clone_from(&electrons.spinors);
        for (i, spinor) in electrons.spinors.iter().enumerate() {
            self.place(i, *spinor);
        }
        self.symmetric.recompute(&self.spinors);
    }

    fn evaluate(&mut self, proposed: bool) {
        let (slot, mut value) = (usize::from(proposed), Scaled::one());
        for determinant in &mut self.determinants {
            value =
                vectorized!(value.product(determinant.evaluate(&self.spinors, &self.symmetric, proposed)));
        }
        self.value[slot] = value;
        self.umbrella[slot] = Real::splat(1.0);
        for (umbrella, determinant) in self.umbrellas.iter_mut().zip(&self.determinants) {
            self.umbrella[slot] *= umbrella.measure(&determinant.elimination);
        }
    }
}

impl<S: Isa> Amplitude<S> for Ground<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        self.place_all(electrons);
        self.evaluate(false);
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        self.value[0].product(self.vortices.value(electrons))
    }

    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        let mut ladders = self.vortices.ladders(electrons);
        for determinant in &mut self.determinants {
            determinant.add_ladders(&self.spinors, &self.symmetric, &mut ladders);
        }
        ladders
    }

    fn remainder(&mut self, electrons: &Electrons<S>, ladders: &mut [Ladder<S>]) -> Remainder<S> {
        self.place_all(electrons);
        vectorized!({
            let mut ln_modulus = Real::zero();
            for determinant in &mut self.determinants {
                ln_modulus += determinant.add_ladders(&self.spinors, &self.symmetric, ladders).ln_modulus();
            }
            Remainder { vortices: self.vortices.power, ln_modulus }
        })
    }
}

impl<S: Isa> Wavefunction<S> for Ground<S> {
    fn propose(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        self.symmetric.propose(&self.spinors, proposal);
        self.displaced = Some(self.spinors[proposal.electron]);
        self.place(proposal.electron, proposal.spinor);
        self.evaluate(true);
        let vortices = self.vortices.propose(electrons, proposal);
        vectorized!(vortices * self.value[1].ratio_sqr(self.value[0]) * self.umbrella[1] / self.umbrella[0])
    }

    fn accept(&mut self, proposal: &Move<S>, accepted: Mask<S>) {
        let Some(displaced) = self.displaced.take() else { return };
        self.symmetric.accept(accepted);
        vectorized!({
            self.place(proposal.electron, Spinor::select(accepted, proposal.spinor, displaced));
            self.value[0] = Scaled::select(accepted, self.value[1], self.value[0]);
            self.umbrella[0] = accepted.select(self.umbrella[1], self.umbrella[0]);
        })
    }

    fn umbrella(&mut self, _: &Electrons<S>) -> Real<S> {
        self.umbrella[0]
    }

    fn average(&mut self, electrons: &Electrons<S>) -> Option<Average<S>> {
        let Gap { filled, multiplet, .. } = self.gap.as_mut()?;
        let mut inverse = Matrix::zeros(electrons.count(), electrons.count());
        filled.evaluate(&electrons.spinors, &mut inverse);
        inverse.invert_transpose();
        Some(multiplet.measure(&electrons.spinors, filled, &inverse))
    }
}
