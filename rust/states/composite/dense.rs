//! Jain's states L² det Ỹ. Every row depends on every electron, so each move costs a new determinant.

use super::jain_kamilla::JainKamilla;
use crate::lanes::{Complex, Isa, Mask, Real};
use crate::numerics::matrix::Matrix;
use crate::numerics::scaled::Scaled;
use crate::sphere::harmonics::Orbitals;
use crate::sphere::{Electrons, Move, Spinor};
use crate::states::determinant::{Multiplet, Rows};
use crate::states::vortices::Vortices;
use crate::states::wavefunction::{Amplitude, Guided, Ladder, Wavefunction};

pub struct Dense<S: Isa> {
    vortices: Vortices,
    projection: JainKamilla<S>,
    multiplet: Option<Multiplet<JainKamilla<S>>>,
    spinors: Vec<Spinor<S>>,
    /// The spinor that the proposal displaced.
    displaced: Spinor<S>,
    matrix: Matrix<S>,
    /// The determinant and the guide, now and after the proposal.
    determinant: [Scaled<S>; 2],
    guide: [Real<S>; 2],
}

impl<S: Isa> Dense<S> {
    pub fn new(orbitals: &Orbitals, guided: bool) -> Self {
        let n = orbitals.members.len();
        Self {
            vortices: Vortices { power: 2 },
            projection: JainKamilla::new(orbitals, n),
            multiplet: guided.then(|| Multiplet::new(orbitals)),
            spinors: vec![],
            displaced: Spinor { u: Complex::zero(), v: Complex::zero() },
            matrix: Matrix::zeros(n, n),
            determinant: [Scaled::one(); 2],
            guide: [Real::splat(1.0); 2],
        }
    }

    /// The determinant and the guide of the filled matrix.
    fn factorise(&mut self) -> (Scaled<S>, Real<S>) {
        match &self.multiplet {
            None => (self.matrix.determinant(), Real::splat(1.0)),
            Some(multiplet) => (self.matrix.invert_transpose(), vectorized!(multiplet.guide(&self.matrix))),
        }
    }

    fn invert(&mut self) {
        self.projection.fill(&self.spinors, &mut self.matrix);
        self.matrix.invert_transpose();
    }
}

impl<S: Isa> Amplitude<S> for Dense<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        self.spinors.clone_from(&electrons.spinors);
        self.projection.evaluate(&self.spinors, &mut self.matrix);
        (self.determinant[0], self.guide[0]) = self.factorise();
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        self.determinant[0].product(self.vortices.value(electrons))
    }

    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        self.invert();
        let mut ladders = self.vortices.ladders(electrons);
        self.projection.add_ladders(&self.spinors, &self.matrix, &mut ladders);
        ladders
    }
}

impl<S: Isa> Wavefunction<S> for Dense<S> {
    fn propose(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        self.displaced = std::mem::replace(&mut self.spinors[proposal.electron], proposal.spinor);
        self.projection.place(proposal.electron, proposal.spinor);
        self.projection.fill(&self.spinors, &mut self.matrix);
        (self.determinant[1], self.guide[1]) = self.factorise();
        let vortices = self.vortices.propose(electrons, proposal);
        vectorized!(
            vortices * self.determinant[1].ratio_sqr(self.determinant[0]) * self.guide[1] / self.guide[0]
        )
    }

    fn accept(&mut self, proposal: &Move<S>, accepted: Mask<S>) {
        let i = proposal.electron;
        vectorized!({
            self.spinors[i] = Spinor::select(accepted, proposal.spinor, self.displaced);
            self.determinant[0] = Scaled::select(accepted, self.determinant[1], self.determinant[0]);
            self.guide[0] = accepted.select(self.guide[1], self.guide[0]);
        });
        self.projection.place(i, self.spinors[i]);
    }

    fn guided(&mut self, _: &Electrons<S>) -> Option<Guided<S>> {
        self.multiplet.as_ref()?;
        self.invert();
        Some(self.multiplet.as_mut()?.measure(&self.spinors, &mut self.projection, &self.matrix))
    }
}
