//! The composite-fermion exciton before projection, D L^(m−1), which the paper samples.
//!
//! It is L^m ρ with ū_n for c_n. A move changes one bracket in each term of ρ, and so costs O(N).

use super::exciton::{Exciton, SCALE, raise};
use crate::lanes::{Complex, Isa, Mask, Real};
use crate::numerics::matrix::dot;
use crate::numerics::scaled::Scaled;
use crate::sphere::{Electrons, Move};
use crate::states::wavefunction::{Amplitude, Ladder, Wavefunction};

pub struct Unprojected<S: Isa> {
    state: Exciton<S>,
    /// The state's `outer`, `inner` and `sum` after the proposal.
    outer: Vec<Complex<S>>,
    inner: Vec<Complex<S>>,
    sum: Complex<S>,
}

impl<S: Isa> Unprojected<S> {
    pub fn new(power: usize) -> Self {
        Self { state: Exciton::new(power, false), outer: vec![], inner: vec![], sum: Complex::zero() }
    }
}

impl<S: Isa> Amplitude<S> for Unprojected<S> {
    fn recompute(&mut self, electrons: &Electrons<S>) {
        self.state.recompute(electrons);
        self.outer.clone_from(&self.state.outer);
    }

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S> {
        self.state.value(electrons)
    }

    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>> {
        self.state.ladders(electrons)
    }
}

impl<S: Isa> Wavefunction<S> for Unprojected<S> {
    fn propose(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S> {
        let ground = self.state.ground.propose(electrons, proposal);
        self.inner.clone_from(&self.state.inner);
        vectorized!({
            let (i, from, to) = (proposal.electron, electrons.spinors[proposal.electron], proposal.spinor);
            raise(&[to.v], electrons.count() - 1, &mut self.outer[i..=i]);
            let mut own = Complex::real(1.0);
            for (n, other) in electrons.spinors.iter().enumerate() {
                if n != i {
                    let inverse = to.bracket(*other).reciprocal();
                    self.outer[n] = self.state.outer[n] * (from.bracket(*other) * inverse);
                    own = own * (inverse * (1.0 / SCALE));
                }
            }
            (self.outer[i], self.inner[i]) = (self.outer[i] * own, to.u.conj());
            self.sum = dot(&self.outer, &self.inner);
            ground * (self.sum * to.v).norm_sqr() / (self.state.sum * from.v).norm_sqr()
        })
    }

    fn accept(&mut self, proposal: &Move<S>, accepted: Mask<S>) {
        vectorized!({
            let (state, i) = (&mut self.state, proposal.electron);
            for (kept, proposed) in state.outer.iter_mut().zip(&self.outer) {
                *kept = Complex::select(accepted, *proposed, *kept);
            }
            state.inner[i] = Complex::select(accepted, self.inner[i], state.inner[i]);
            state.sum = Complex::select(accepted, self.sum, state.sum);
        })
    }
}
