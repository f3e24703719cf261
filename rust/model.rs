//! What to sample and for how long: the counterparts of `hallmc.backend.protocol`.

use crate::numerics::random::Key;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Laughlin,
    Filled,
    Jain,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Estimator {
    Fast,
    Paper,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Energy,
    Gap,
    Structure { bins: usize, moments: usize },
    Diffusion,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub family: Family,
    /// m at ν = 1/m; otherwise the number of filled levels.
    pub order: usize,
    pub electrons: usize,
    pub alpha: f64,
    pub jastrow_f: f64,
    pub softenings: Vec<f64>,
    pub estimator: Estimator,
    pub task: Task,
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
}

impl Model {
    /// Whether the state exists at this size.
    pub fn is_valid(&self) -> bool {
        let (n, order) = (self.electrons, self.order);
        let fills = self.family == Family::Laughlin || (n.is_multiple_of(order) && n >= order * order);
        n >= 2 && order >= 1 && fills
    }
}
