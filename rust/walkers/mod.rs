//! Advancing chains: one vector's worth at a time, with rayon across the vectors.

mod diffusion;
mod metropolis;

use crate::estimators;
use crate::jastrow::{Jastrow, Pseudopotential};
use crate::lanes::{Isa, Kernel, Real};
use crate::model::{Model, Task, Walk};
use crate::sphere::Electrons;
use diffusion::Diffusion;
use metropolis::Metropolis;
use num_complex::Complex64;
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Debug, PartialEq)]
pub struct Interrupted;

fn check(stop: &AtomicBool) -> Result<(), Interrupted> {
    if stop.load(Ordering::Relaxed) { Err(Interrupted) } else { Ok(()) }
}

/// One chain in each lane.
trait Walker<S: Isa> {
    /// Makes the sweep of this number, and returns the fraction of it that was accepted.
    fn sweep(&mut self, number: u64, stop: &AtomicBool) -> Result<Real<S>, Interrupted>;

    fn measure(&mut self, record: &mut [Real<S>]);

    fn electrons(&self) -> &Electrons<S>;
}

/// The arrays are in C order, with the chain as their first axis.
#[derive(Debug)]
pub struct Advanced {
    pub spinors: Vec<Complex64>,
    pub records: Vec<f64>,
    pub acceptance: Vec<f64>,
}

pub struct Advance<'a> {
    pub model: &'a Model,
    pub walk: Walk,
    pub spinors: &'a [Complex64],
    pub threads: usize,
    pub stop: &'a AtomicBool,
}

impl Kernel for Advance<'_> {
    type Output = Result<Advanced, Interrupted>;

    fn run<S: Isa>(self) -> Self::Output {
        let lanes = Real::<S>::LANES;
        let teams: Vec<_> = self.spinors.chunks(lanes * 2 * self.model.electrons).enumerate().collect();
        let series = Pseudopotential::new(self.model, Pseudopotential::WALK);
        let advance = |&(team, spinors): &(usize, &[Complex64])| {
            self.team::<S>(&series, (team * lanes) as u64, spinors)
        };

        // A pool of its own, since rayon's global one hangs in a forked child.
        let threads = self.threads.min(teams.len());
        let pool = (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
        let parts: Result<Vec<_>, _> = match pool {
            Some(Ok(pool)) => pool.install(|| teams.par_iter().map(advance).collect()),
            _ => teams.iter().map(advance).collect(),
        };

        let mut all = Advanced { spinors: vec![], records: vec![], acceptance: vec![] };
        for part in parts? {
            all.spinors.extend(part.spinors);
            all.records.extend(part.records);
            all.acceptance.extend(part.acceptance);
        }
        Ok(all)
    }
}

impl Advance<'_> {
    fn team<S: Isa>(
        &self,
        series: &Pseudopotential,
        offset: u64,
        spinors: &[Complex64],
    ) -> Result<Advanced, Interrupted> {
        check(self.stop)?;
        let (model, walk) = (self.model, Walk { first_chain: self.walk.first_chain + offset, ..self.walk });
        let electrons = Electrons::<S>::load(spinors, model.electrons);
        let jastrow = Jastrow::new(model, series);
        let mut walker: Box<dyn Walker<S>> = match model.task {
            Task::Diffusion => Box::new(Diffusion::new(model, &walk, jastrow, electrons)),
            _ => Box::new(Metropolis::new(model, &walk, jastrow, electrons)),
        };

        let (chains, columns) = (spinors.len() / (2 * model.electrons), estimators::columns(model));
        let mut records = vec![0.0; chains * walk.records * columns];
        let (mut record, mut accepted) = (vec![Real::zero(); columns], Real::zero());
        for index in 0..walk.records {
            for sweep in index * walk.interval..(index + 1) * walk.interval {
                accepted += walker.sweep(walk.first_sweep + sweep as u64, self.stop)?;
            }
            walker.measure(&mut record);
            for chain in 0..chains {
                let row = &mut records[(chain * walk.records + index) * columns..];
                for (cell, value) in row.iter_mut().zip(&record) {
                    *cell = value.lanes()[chain];
                }
            }
        }

        let mut spinors = spinors.to_vec();
        walker.electrons().store(&mut spinors);
        let acceptance = accepted / (walk.records * walk.interval).max(1) as f64;
        Ok(Advanced { spinors, records, acceptance: acceptance.lanes()[..chains].to_vec() })
    }
}
