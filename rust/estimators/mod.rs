//! An estimator declares the columns of its record, and fills them at a configuration.

mod band;
mod controls;
mod energy;
pub mod kinetic;
pub mod potential;
mod structure;
mod triples;

use crate::error::{Error, Result};
use crate::jastrow::Jastrow;
use crate::lanes::{Isa, Real};
use crate::setup::{Observable, Setup};
use crate::sphere::Electrons;
use crate::states::Set;

/// A record holds its columns end to end, each in C order.
#[derive(Debug)]
pub struct Column {
    pub name: String,
    pub shape: Vec<usize>,
}

impl Column {
    pub fn new(name: &str, shape: &[usize]) -> Self {
        Self { name: name.into(), shape: shape.into() }
    }

    pub fn width(&self) -> usize {
        self.shape.iter().product()
    }
}

/// Returns the columns of a Metropolis walk's record.
pub fn columns(setup: &Setup) -> Result<Vec<Column>> {
    match setup.observable {
        Observable::Energy => {
            Ok(energy::columns(setup).into_iter().chain(setup.band.iter().flat_map(band::columns)).collect())
        }
        Observable::Structure { bins, moments, rings }
            if setup.states == ["ground"] && setup.band.is_none() =>
        {
            Ok(structure::columns(setup, bins, moments + rings))
        }
        _ => Err(Error::Refused("the structure is measured only in the ground state".into())),
    }
}

/// Fills those columns. The sampled state must be up to date.
pub fn measure<S: Isa>(
    setup: &Setup,
    electrons: &Electrons<S>,
    set: &mut Set<S>,
    jastrow: &mut Jastrow<S>,
    record: &mut [Real<S>],
) {
    match setup.observable {
        Observable::Energy => {
            let overlaps =
                setup.band.iter().flat_map(band::columns).map(|column| column.width()).sum::<usize>();
            let (record, overlaps) = record.split_at_mut(record.len() - overlaps);
            energy::measure(setup, electrons, set, jastrow, record);
            if let Some(excitons) = &mut set.band {
                band::measure(electrons, excitons, overlaps);
            }
        }
        Observable::Structure { bins, moments, rings } => {
            let (pairs, rings) = record.split_at_mut(record.len() - rings);
            structure::measure(electrons, setup.up(), bins, moments, pairs);
            structure::profile(electrons, rings);
        }
    }
}
