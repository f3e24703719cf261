//! Advancing chains: one vector's worth at a time, with rayon across the vectors.

mod diffusion;
mod metropolis;
mod team;

use crate::error::Result;
use crate::estimators;
use crate::jastrow::{Jastrow, Pseudopotentials};
use crate::lanes::{Isa, Kernel, Real};
use crate::setup::{Setup, Walk, Walker};
use crate::sphere::Electrons;
use crate::states;
use diffusion::Diffusion;
use metropolis::Metropolis;
use num_complex::Complex64;
use rayon::prelude::*;
use std::sync::atomic::AtomicBool;
use team::{Team, check};

/// The arrays are in C order, with the chain as their first axis.
#[derive(Debug)]
pub struct Advanced {
    pub spinors: Vec<Complex64>,
    pub records: Vec<f64>,
    pub acceptance: Vec<f64>,
}

pub struct Advance<'a> {
    pub setup: &'a Setup<'a>,
    pub walk: Walk,
    pub spinors: &'a [Complex64],
    pub threads: usize,
    pub stop: &'a AtomicBool,
}

impl Kernel for Advance<'_> {
    type Output = Result<Advanced>;

    fn run<S: Isa>(self) -> Self::Output {
        states::find::<S>(self.setup)?;
        let lanes = Real::<S>::LANES;
        let teams: Vec<_> = self.spinors.chunks(lanes * 2 * self.setup.electrons).enumerate().collect();
        let series = Pseudopotentials::new(self.setup, Pseudopotentials::WALK)?;
        let advance = |&(team, spinors): &(usize, &[Complex64])| {
            self.team::<S>(&series, (team * lanes) as u64, spinors)
        };

        // A pool of its own, since rayon's global one hangs in a forked child.
        let threads = self.threads.min(teams.len());
        let pool = (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
        let parts: Result<Vec<_>> = match pool {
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
        series: &Pseudopotentials,
        offset: u64,
        spinors: &[Complex64],
    ) -> Result<Advanced> {
        check(self.stop)?;
        let (setup, walk) = (self.setup, Walk { first_chain: self.walk.first_chain + offset, ..self.walk });
        let electrons = Electrons::<S>::load(spinors, setup.electrons);
        let jastrow = Jastrow::new(setup, series);
        let mut walker: Box<dyn Team<S>> = match walk.walker {
            Walker::Diffusion => Box::new(Diffusion::new(setup, &walk, jastrow, electrons)?),
            Walker::Metropolis => Box::new(Metropolis::new(setup, &walk, jastrow, electrons)?),
        };

        let (chains, columns) = (spinors.len() / (2 * setup.electrons), estimators::columns(setup));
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
