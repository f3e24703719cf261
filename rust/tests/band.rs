//! Checks the excitons of a band against determinants with one orbital replaced, and their derivatives.

use super::states::{assert_slope, logarithm, slopes, start};
use super::support::{measuring, setup};
use crate::error::Error;
use crate::evaluate::uniforms;
use crate::lanes::Scalar;
use crate::setup::{Band, Estimator, Exciton, Setup};
use crate::states::{self, Set};

/// Any coefficients serve for these identities. Each exciton is a spin, two levels and the number of holes.
fn with_band(
    setup: Setup<'static>,
    momentum: usize,
    turned: bool,
    excitons: &[[usize; 4]],
) -> Setup<'static> {
    let exciton = |&[spin, hole, particle, holes]: &[usize; 4]| {
        let coefficients = uniforms((5, 6), spin as u64, hole as u64, (2 * momentum + 1) * holes).into();
        Exciton { spin, hole, particle, coefficients }
    };
    let excitons = excitons.iter().map(exciton).collect();
    Setup { band: Some(Band { momenta: vec![momentum], excitons, turned, close: turned }), ..setup }
}

pub fn bands() -> Vec<Setup<'static>> {
    vec![
        with_band(setup("laughlin", &[3], 7), 4, false, &[[0, 0, 1, 7]]),
        with_band(setup("filled", &[1, 1], 8), 2, false, &[[0, 0, 1, 4], [1, 0, 1, 4]]),
        with_band(setup("composite", &[1, 2, 2, 0], 8), 2, true, &[[0, 1, 0, 5], [0, 1, 1, 5], [0, 0, 0, 3]]),
        with_band(setup("composite", &[2, -1, 2, 1], 8), 3, false, &[[0, 1, 2, 4], [1, 0, 1, 2]]),
    ]
}

#[test]
fn the_ladders_of_a_member_are_its_derivatives() {
    for setup in bands() {
        let (mut state, electrons) = (states::exciton(&setup, Estimator::Fast).unwrap(), start(&setup));
        for (i, ladder) in state.ladders(&electrons).into_iter().enumerate() {
            let slopes = slopes(&electrons, i, |moved| logarithm(state.as_mut(), moved));
            assert_slope((ladder.lowered - ladder.raised).lane(0), slopes[0], &setup);
        }
    }
}

#[test]
fn the_top_member_of_the_largest_momentum_is_the_polar_exciton() {
    for (family, numbers) in [("filled", &[2, 0][..]), ("composite", &[1, -2, 2, 0])] {
        let polar = setup(family, numbers, 8);
        let (band, electrons) = (with_band(polar.clone(), 5, false, &[[0, 1, 2, 5]]), start(&polar));
        let [found, expected] = [&band, &polar]
            .map(|setup| logarithm(states::exciton(setup, Estimator::Fast).unwrap().as_mut(), &electrons));
        let coefficient = band.band.unwrap().excitons[0].coefficients[10 * 5];
        assert!(((found - expected).exp() / coefficient - 1.0).norm() < 1e-9, "{polar:?}");
    }
}

#[test]
fn a_band_that_does_not_fit_is_refused() {
    let laughlin = || setup("laughlin", &[3], 7);
    let mut setups: Vec<_> = [[1, 0, 1, 7], [0, 1, 1, 9], [0, 0, 2, 7], [0, 0, 1, 6]]
        .map(|exciton| with_band(laughlin(), 2, false, &[exciton]))
        .into();
    setups.push(with_band(laughlin(), 2, false, &[]));
    setups.push(with_band(setup("pfaffian", &[], 6), 2, false, &[[0, 0, 1, 6]]));
    setups.push(with_band(setup("filled", &[1, 1], 8), 2, true, &[[0, 0, 0, 4]]));
    setups.push(measuring(&["ground", "exciton"], bands().remove(0)));
    for setup in setups {
        assert!(matches!(Set::<Scalar>::new(&setup), Err(Error::Refused(_))), "{setup:?}");
    }
}
