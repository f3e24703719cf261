//! The pair distribution: a histogram of the chords weighted by 1/d, and its Legendre moments.

use crate::lanes::{Isa, Real};
use crate::sphere::Electrons;

pub fn measure<S: Isa>(electrons: &Electrons<S>, bins: usize, record: &mut [Real<S>]) {
    vectorized!({
        record.fill(Real::zero());
        let (histogram, moments) = record.split_at_mut(bins);
        let n = electrons.count();
        let mut buffer = vec![Real::zero(); n];
        // cos θ, P_L and P_(L−1) of each pair.
        let mut legendre = vec![[Real::zero(); 3]; n];
        for i in 1..n {
            for (square, terms) in electrons.squared_distances(i, &mut buffer).iter().zip(&mut legendre) {
                let inverse = square.inverse_sqrt();
                let position = *square * inverse * (bins as f64 / (2.0 * electrons.radius));
                for (lane, (&position, weight)) in position.lanes().iter().zip(inverse.lanes()).enumerate() {
                    if let Some(bin) = histogram.get_mut((position as usize).min(bins.saturating_sub(1))) {
                        bin.lanes_mut()[lane] += weight;
                    }
                }
                *terms = [square.polynomial([1.0, -2.0 / n as f64]), Real::splat(1.0), Real::zero()];
            }
            for (l, moment) in moments.iter_mut().enumerate() {
                let back = l as f64 / (l + 1) as f64;
                let mut sum = Real::zero();
                for [cosine, current, previous] in &mut legendre[..i] {
                    (*previous, *current) = (*current, *cosine * *current * (1.0 + back) - *previous * back);
                    sum += *current;
                }
                *moment += sum;
            }
        }
    })
}
