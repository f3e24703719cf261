//! The interaction V(d) between two electrons.

use crate::numerics::table::Table;

#[derive(Clone, Copy, Debug)]
pub enum Interaction<'a> {
    /// 1/√(d² + λ²), with this λ.
    Softened(f64),
    /// Any function of x = d²/N.
    Tabulated(Table<'a>),
}
