//! Measures the overlaps between a band's states, and their slopes along two fields, which give controls.

use super::Column;
use crate::lanes::{Isa, Real};
use crate::setup::Band;
use crate::sphere::{Electrons, Vector};
use crate::states::Excitons;

/// The fields are ∇f with f = Σ (1 + d/2)^(−k) for these k, as in two of the ground state's controls.
const POWERS: [usize; 2] = [2, 5];
/// The slopes are differences over this step. It biases them by about itself, as rounding does.
const STEP: f64 = 1e-6;

pub fn columns(band: &Band) -> [Column; 2] {
    let (momenta, pairs) = (band.momenta.len(), band.pairs());
    [Column::new("overlaps", &[momenta, pairs]), Column::new("slopes", &[POWERS.len(), momenta, pairs])]
}

pub fn measure<S: Isa>(electrons: &Electrons<S>, excitons: &mut Excitons<S>, record: &mut [Real<S>]) {
    let (overlaps, slopes) = record.split_at_mut(record.len() / (1 + POWERS.len()));
    excitons.overlaps(electrons, overlaps);
    for (power, slopes) in POWERS.into_iter().zip(slopes.chunks_mut(overlaps.len())) {
        excitons.overlaps(&pushed(electrons, power), slopes);
        vectorized!(for (slope, overlap) in slopes.iter_mut().zip(&*overlaps) {
            *slope = (*slope - *overlap) * (1.0 / STEP);
        })
    }
}

/// Moves each electron a step along the field with this k.
fn pushed<S: Isa>(electrons: &Electrons<S>, power: usize) -> Electrons<S> {
    let (n, mut moved) = (electrons.count(), electrons.clone());
    let (mut field, mut slopes) = (vec![Vector::zero(); n], vec![Real::zero(); n]);
    vectorized!({
        for i in 1..n {
            electrons.squared_distances(i, &mut slopes);
            for slope in &mut slopes[..i] {
                let d = slope.sqrt();
                *slope = (d * (d * 0.5 + 1.0).powi(power + 1)).reciprocal() * (-0.5 * power as f64);
            }
            electrons.add_pair_gradients(i, &slopes, &mut field);
        }
        for (i, (spinor, vector)) in electrons.spinors.iter().zip(field).enumerate() {
            moved.place(i, spinor.moved(vector.in_frame(spinor.frame()) * (STEP / (2.0 * electrons.radius))));
        }
    });
    moved
}
