//! What to sample and for how long: the counterparts of `hallmc.backend.protocol`.

use crate::interaction::Interaction;
use crate::numerics::random::Key;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Estimator {
    Fast,
    Paper,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Observable {
    Energy,
    Gap,
    /// The energy of the exciton with fixed poles, whose density the walk follows.
    Exciton,
    Structure {
        bins: usize,
        moments: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Walker {
    Metropolis,
    Diffusion,
}

#[derive(Clone, Debug)]
pub struct Setup<'a> {
    /// The name under which `states` registers the trial state.
    pub family: String,
    /// Which of that family it is. Only the family reads them.
    pub numbers: Vec<i64>,
    pub electrons: usize,
    /// The last so many electrons have spin down.
    pub down: usize,
    pub alpha: f64,
    /// F between equal spins, and between opposite ones.
    pub jastrow_f: f64,
    pub opposite_f: f64,
    pub interactions: Vec<Interaction<'a>>,
    pub estimator: Estimator,
    pub observable: Observable,
}

impl Setup<'_> {
    /// The number of electrons with spin up.
    pub fn up(&self) -> usize {
        self.electrons - self.down
    }

    /// Whether the gap comes from reweighting to one exciton with fixed poles.
    pub fn is_papers_gap(&self) -> bool {
        (self.observable, self.estimator) == (Observable::Gap, Estimator::Paper)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Walk {
    pub key: Key,
    pub first_chain: u64,
    pub first_sweep: u64,
    pub step: f64,
    pub records: usize,
    /// Sweeps before each record.
    pub interval: usize,
    pub walker: Walker,
}
