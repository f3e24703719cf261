//! The determinants of orbitals from which several families are built.

mod multiplet;
mod rows;
mod slater;

pub use multiplet::Multiplet;
pub use rows::Rows;
pub use slater::Slater;
