//! What the walkers and estimators ask of a state Φ.

use crate::lanes::{Complex, Isa, Mask, Real};
use crate::numerics::scaled::Scaled;
use crate::sphere::{Electrons, Move, Vector};

/// T⁺Φ/Φ and T⁻Φ/Φ for one electron.
#[derive(Clone, Copy)]
pub struct Ladder<S: Isa> {
    pub raised: Complex<S>,
    pub lowered: Complex<S>,
}

impl<S: Isa> Ladder<S> {
    pub fn zeros(electrons: usize) -> Vec<Self> {
        vec![Self { raised: Complex::zero(), lowered: Complex::zero() }; electrons]
    }

    /// Adds ∇ln|Φ|. A move by δ changes Φ by δ T⁻Φ − δ̄ T⁺Φ.
    pub fn add_gradient(ladders: &[Self], electrons: &Electrons<S>, gradient: &mut [Vector<S>]) {
        vectorized!({
            for ((ladder, spinor), vector) in ladders.iter().zip(&electrons.spinors).zip(gradient) {
                let slope = (ladder.lowered.conj() - ladder.raised) * (0.5 / electrons.radius);
                let (real, imaginary) = spinor.frame();
                *vector = vector.plus(slope.re, real).plus(slope.im, imaginary);
            }
        })
    }
}

/// A state that can be evaluated. All but `recompute` need it to be up to date with `electrons`.
pub trait Amplitude<S: Isa> {
    /// Rebuilds whatever the state keeps, from the configuration alone.
    fn recompute(&mut self, electrons: &Electrons<S>);

    fn value(&self, electrons: &Electrons<S>) -> Scaled<S>;

    fn ladders(&mut self, electrons: &Electrons<S>) -> Vec<Ladder<S>>;

    /// ∇ln|Φ| at each electron.
    fn gradient(&mut self, electrons: &Electrons<S>) -> Vec<Vector<S>> {
        let mut gradient = vec![Vector::zero(); electrons.count()];
        Ladder::add_gradient(&self.ladders(electrons), electrons, &mut gradient);
        gradient
    }
}

/// What the fast estimator of the gap needs.
pub struct Guided<S: Isa> {
    pub guide: Real<S>,
    /// |Φ_exciton/Φ|², averaged over the direction of the poles.
    pub weight: Real<S>,
    /// Those of √weight, where the state has them.
    pub ladders: Option<Vec<Ladder<S>>>,
}

/// A state that can be sampled, in whole sweeps of the electrons in order.
/// A guided one samples |Φ|² g, for the fast estimator of the gap.
pub trait Wavefunction<S: Isa>: Amplitude<S> {
    /// The sampled density after the move, over that before it.
    fn propose(&mut self, electrons: &Electrons<S>, proposal: &Move<S>) -> Real<S>;

    /// Ends the last proposal, and keeps it in the `accepted` lanes.
    fn accept(&mut self, proposal: &Move<S>, accepted: Mask<S>);

    /// Nothing, unless the state is guided.
    fn guided(&mut self, _electrons: &Electrons<S>) -> Option<Guided<S>> {
        None
    }
}
