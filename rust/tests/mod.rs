//! These checks need no Python. The physics is tested from there, in both back ends.

mod band;
mod composite;
mod interaction;
mod jastrow;
mod numerics;
mod samplers;
mod states;
mod support;
