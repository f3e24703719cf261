use super::support::on_every_set;
use crate::evaluate::uniforms;
use crate::lanes::{Complex, Isa, Kernel, Real, Scalar};
use crate::numerics::matrix::{Matrix, dot};
use crate::numerics::series::{BATCH, Series};
use num_complex::Complex64;
use std::f64::consts::TAU;

#[test]
#[cfg(target_arch = "aarch64")]
fn arm_runs_on_neon() {
    assert_eq!(crate::lanes::InstructionSet::available()[0].name(), "neon");
}

#[test]
fn philox_gives_the_published_block() {
    // Random123's answer for a zero key and counter begins with 0x16554d9eca36314c.
    let bits: Vec<_> = uniforms((0, 0), 0, 0, 2).iter().map(|x| (x * 2f64.powi(32)) as u64).collect();
    assert_eq!(bits, [0xca36_314c, 0x1655_4d9e]);
}

#[test]
fn elementary_functions_match_the_standard_library() {
    #[derive(Clone, Copy)]
    struct Check;
    impl Kernel for Check {
        type Output = ();
        fn run<S: Isa>(self) {
            for fraction in uniforms((5, 6), 0, 0, 2000) {
                let x = (20.0 * fraction - 10.0).exp();
                let lanes = Real::<S>::splat(x);
                let pairs = [
                    (lanes.reciprocal(), 1.0 / x, 1e-12),
                    (lanes.inverse_sqrt(), x.powf(-0.5), 1e-12),
                    (lanes.fourth_root(), x.powf(0.25), 5e-11),
                    (lanes.rough_fourth_root(), x.powf(0.25), 1e-4),
                    (Real::splat(x.ln()).exp(), x, 1e-12),
                    (lanes.ln(), x.ln(), 1e-15),
                    (Real::splat(1.0 - 1e-6 * fraction).ln(), (1.0 - 1e-6 * fraction).ln(), 1e-15),
                ];
                for (found, exact, tolerance) in pairs {
                    assert!((found.lanes()[0] / exact - 1.0).abs() < tolerance, "{found:?} is not {exact}");
                }
                let phase = Complex::<S>::turn(Real::splat(fraction)).lane(0);
                assert!((phase - Complex64::cis(TAU * fraction)).norm() < 1e-14);
            }
        }
    }
    on_every_set(Check);
}

#[test]
fn series_meet_their_tolerance_whether_gentle_or_steep() {
    for steepness in [1.0, 300.0] {
        let function = |x: f64| (-steepness * x * x).exp();
        let series = Series::fit(function, 1.0, 1e-12).unwrap();
        for x in uniforms((7, 8), 0, 0, 200) {
            let found = series.at([Real::<Scalar>::splat(x); BATCH])[0].lanes()[0];
            assert!((found - function(x)).abs() < 1e-11);
        }
    }
}

#[test]
fn each_lane_inverts_its_own_matrix() {
    #[derive(Clone, Copy)]
    struct Check;
    impl Kernel for Check {
        type Output = ();
        fn run<S: Isa>(self) {
            let (size, lanes) = (7, Real::<S>::LANES);
            let mut matrix = Matrix::<S>::zeros(size, size);
            for (index, [re, im]) in
                uniforms((11, 12), 0, 0, 2 * lanes * size * size).as_chunks().0.iter().enumerate()
            {
                let element = index / lanes;
                matrix[element / size][element % size]
                    .set_lane(index % lanes, Complex64::new(re - 0.5, im - 0.5));
            }
            let mut inverse = matrix.clone();
            inverse.invert_transpose();
            for lane in 0..lanes {
                for (i, j) in (0..size * size).map(|k| (k / size, k % size)) {
                    assert!((dot(&matrix[i], &inverse[j]).lane(lane) - f64::from(i == j)).norm() < 1e-9);
                }
            }
        }
    }
    on_every_set(Check);
}

#[test]
fn a_series_that_does_not_converge_says_so() {
    assert!(Series::fit(|x| (x - 0.3).abs(), 1.0, 1e-12).is_none());
    assert!(Series::fit(|_| f64::NAN, 1.0, 1e-12).is_none());
}
