//! Checks the fast determinant of composite fermions, at sizes beyond the examples.

use super::support::{GAP, measuring, sampled, setup, spirals};
use crate::evaluate::uniforms;
use crate::lanes::{Complex, Real, Scalar};
use crate::sphere::Electrons;
use crate::sphere::harmonics::Orbitals;
use crate::states::{self, Amplitude, dense::Dense};

#[test]
fn the_fast_determinant_equals_the_dense_one_with_its_constant() {
    for (flux, levels) in (-8..=8i64).flat_map(|flux| (2..=6).map(move |levels| (flux, levels))) {
        let orbitals = Orbitals::levels(flux, 0..levels);
        let n = orbitals.members.len();
        let electrons = Electrons::<Scalar>::load(&spirals(n, 1), n);
        let mut fast = states::ground(&setup("composite", &[2, flux, levels as i64, 0], n)).unwrap();
        let mut dense = Dense::new(&orbitals, &[n], 2);
        fast.recompute(&electrons);
        dense.recompute(&electrons);
        let (fast, dense) = (fast.value(&electrons), dense.value(&electrons));
        let turn = fast.phase(0) - dense.phase(0);
        assert!((fast.ratio_sqr(dense).lanes()[0] * turn.cos() - 1.0).abs() < 1e-9, "{flux} {levels}");
    }
}

#[test]
fn rounding_does_not_build_up_in_a_large_state() {
    for (numbers, n) in [([1, 58, 2, 0], 120), ([2, 14, 6, 0], 120), ([1, -28, 2, 0], 60), ([1, 0, 8, 0], 64)]
    {
        let setup = measuring(GAP, setup("composite", &numbers, n));
        let mut electrons = Electrons::<Scalar>::load(&spirals(n, 1), n);
        let mut state = sampled(&setup);
        let ln_density = |state: &mut dyn states::Wavefunction<Scalar>, electrons: &Electrons<Scalar>| {
            state.recompute(electrons);
            let umbrella = state.average(electrons).unwrap().umbrella.map(f64::ln);
            (state.value(electrons).ln_modulus() * 2.0 + umbrella).lanes()[0]
        };
        let mut expected = ln_density(state.as_mut(), &electrons);
        for (index, angle) in uniforms((15, 16), 0, 0, 2 * n).into_iter().enumerate() {
            let proposal = electrons.lift(index % n, Complex::turn(Real::splat(angle)) * 0.08);
            let ratio = state.propose(&electrons, &proposal);
            let accepted = Real::splat(0.5).less_than(ratio);
            state.accept(&proposal, accepted);
            electrons.settle(&proposal, accepted);
            expected += accepted.select(ratio.map(f64::ln), Real::zero()).lanes()[0];
        }
        let error = ln_density(state.as_mut(), &electrons) - expected;
        assert!(error.abs() < 1e-8, "{error}: {setup:?}");
    }
}
