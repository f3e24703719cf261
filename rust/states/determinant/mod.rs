//! Several families are built from these determinants of orbitals.

mod multiplet;
mod rows;
mod slater;
mod spins;

pub use multiplet::Multiplet;
pub use rows::{Plain, Rows};
pub use slater::Slater;
pub use spins::BothSpins;
