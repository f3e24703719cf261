//! The ways in which a call ends without a result.

#[derive(Debug, PartialEq)]
pub enum Error {
    /// What was asked for cannot be computed, and why.
    Refused(String),
    Interrupted,
}

pub type Result<T> = std::result::Result<T, Error>;
