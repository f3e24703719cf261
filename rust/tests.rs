//! Checks that need no Python. The physics is tested from there, in both back ends.

use crate::estimators::columns;
use crate::evaluate::{evaluate, uniforms};
use crate::jastrow::{Jastrow, Pseudopotential, pseudopotential};
use crate::lanes::{Complex, InstructionSet, Isa, Kernel, Real, Scalar};
use crate::model::{Estimator, Family, Model, Task, Walk};
use crate::numerics::matrix::{Matrix, dot};
use crate::numerics::series::{BATCH, Series};
use crate::sphere::Electrons;
use crate::states;
use crate::walkers::{Advance, Advanced, Interrupted};
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::sync::atomic::AtomicBool;

const STATES: [(Family, usize, usize); 5] = [
    (Family::Laughlin, 1, 7),
    (Family::Laughlin, 3, 13),
    (Family::Filled, 2, 14),
    (Family::Filled, 3, 9),
    (Family::Jain, 2, 8),
];

fn model((family, order, electrons): (Family, usize, usize), task: Task, estimator: Estimator) -> Model {
    Model {
        family,
        order,
        electrons,
        alpha: 1.5,
        jastrow_f: 0.5,
        softenings: vec![0.0, 0.5],
        estimator,
        task,
    }
}

/// A jittered spiral for each chain.
fn spirals(electrons: usize, chains: usize) -> Vec<Complex64> {
    let noise = uniforms((1, 2), 0, 0, electrons * chains);
    let spinor = |(index, noise): (usize, &f64)| {
        let i = (index % electrons) as f64 + 0.3 + 0.4 * noise;
        let south = i / electrons as f64;
        [(1.0 - south).sqrt().into(), Complex64::from_polar(south.sqrt(), 2.4 * i)]
    };
    noise.iter().enumerate().flat_map(spinor).collect()
}

fn advance(
    set: InstructionSet,
    model: &Model,
    threads: usize,
    stopped: bool,
) -> Result<Advanced, Interrupted> {
    let step = if model.task == Task::Diffusion { 0.1 } else { 0.8 };
    let walk = Walk { key: (3, 4), first_chain: 5, first_sweep: 20, step, records: 10, interval: 2 };
    let (spinors, stop) = (&spirals(model.electrons, 11), &AtomicBool::new(stopped));
    set.dispatch(Advance { model, walk, spinors, threads, stop })
}

fn on_every_set<K: Kernel + Copy>(kernel: K) {
    for set in InstructionSet::available() {
        set.dispatch(kernel);
    }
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
        let series = Series::fit(function, 1.0, 1e-12);
        for x in uniforms((7, 8), 0, 0, 200) {
            let found = series.at([Real::<Scalar>::splat(x); BATCH])[0].lanes()[0];
            assert!((found - function(x)).abs() < 1e-11);
        }
    }
}

#[test]
fn pseudopotential_has_the_right_derivatives_on_both_branches() {
    for d in [0.01, 0.3, 0.4999, 0.5001, 4.0] {
        let ([below, here, above], h) = ([-1e-6, 0.0, 1e-6].map(|h| pseudopotential(d + h, 0.5)), 2e-6);
        assert!((here[0] - (1.0 - (-(2.0 * d).sqrt() - d).exp()) / d.sqrt()).abs() < 1e-13);
        for order in 0..2 {
            assert!(((above[order] - below[order]) / h - here[order + 1]).abs() < 1e-7);
        }
    }
}

#[test]
fn rough_jastrow_ratios_stay_far_inside_their_margin() {
    #[derive(Clone, Copy)]
    struct Check;
    impl Kernel for Check {
        type Output = ();
        fn run<S: Isa>(self) {
            for (electrons, jastrow_f) in
                [2, 6, 66, 600].into_iter().flat_map(|n| [(n, 0.05), (n, 0.5), (n, 20.0)])
            {
                let model = Model {
                    jastrow_f,
                    ..model((Family::Laughlin, 1, electrons), Task::Energy, Estimator::Fast)
                };
                let series = Pseudopotential::new(&model, Pseudopotential::WALK);
                let mut jastrow = Jastrow::<S>::new(&model, &series);
                let mut electrons = Electrons::load(&spirals(electrons, 8), electrons);
                let mut errors = vec![];
                for angle in uniforms((9, 10), 0, 0, 300) {
                    let delta = Complex::turn(Real::splat(angle)) * (0.2 + angle);
                    let proposal = electrons.lift(0, delta);
                    let error =
                        jastrow.rough_ratio(&electrons, &proposal) / jastrow.ratio(&electrons, &proposal);
                    errors.extend(error.lanes().iter().map(|x| x.ln().powi(2)));
                    electrons.settle(&proposal, Real::zero().less_than(Real::splat(1.0)));
                }
                let deviations = jastrow.margin / (errors.iter().sum::<f64>() / errors.len() as f64).sqrt();

                assert!(
                    deviations > 10.0,
                    "the margin is only {deviations} standard deviations for {model:?}"
                );
            }
        }
    }
    on_every_set(Check);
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
            let (first, second) = (inverse.invert_transpose(), matrix.clone().determinant());
            for lane in 0..lanes {
                assert!((first.ratio_sqr(second).lanes()[lane] - 1.0).abs() < 1e-9);
                assert!((first.phase(lane) - second.phase(lane)).abs() < 1e-9);
                for (i, j) in (0..size * size).map(|k| (k / size, k % size)) {
                    assert!((dot(&matrix[i], &inverse[j]).lane(lane) - f64::from(i == j)).norm() < 1e-9);
                }
            }
        }
    }
    on_every_set(Check);
}

#[test]
fn ratio_update_and_recomputation_agree_for_every_state() {
    let unprojected = model(STATES[1], Task::Gap, Estimator::Paper);
    for model in
        STATES.map(|state| model(state, Task::Energy, Estimator::Fast)).into_iter().chain([unprojected])
    {
        let n = model.electrons;
        let mut electrons = Electrons::<Scalar>::load(&spirals(n, 1), n);
        let (mut state, mut fresh) = (states::sampled(&model), states::sampled(&model));
        state.recompute(&electrons);
        let mut before = state.value(&electrons);
        for (index, angle) in uniforms((13, 14), 0, 0, 3 * n).into_iter().enumerate() {
            let proposal = electrons.lift(index % n, Complex::turn(Real::splat(angle)) * 0.05);
            let ratio = state.propose(&electrons, &proposal).lanes()[0];
            let accepted = Real::splat(angle).less_than(Real::splat(0.7));
            state.accept(&proposal, accepted);
            electrons.settle(&proposal, accepted);

            fresh.recompute(&electrons);
            let after = fresh.value(&electrons);
            let expected = if accepted.any() { ratio } else { 1.0 };
            assert!((after.ratio_sqr(before).lanes()[0] / expected - 1.0).abs() < 1e-9, "{model:?}");
            before = after;
        }
        assert!((state.value(&electrons).ratio_sqr(before).lanes()[0] - 1.0).abs() < 1e-9);
        for (kept, new) in state.ladders(&electrons).iter().zip(fresh.ladders(&electrons)) {
            assert!((kept.lowered - new.lowered).lane(0).norm() < 1e-8, "{model:?}");
        }
    }
}

#[test]
fn every_instruction_set_walks_the_path_of_the_scalar_one() {
    let sets = InstructionSet::available();
    let structure = Task::Structure { bins: 12, moments: 5 };
    let schemes = [Task::Energy, Task::Gap, structure, Task::Diffusion].map(|task| (task, Estimator::Fast));
    for state in STATES {
        for (task, estimator) in schemes.into_iter().chain([(Task::Gap, Estimator::Paper)]) {
            let model = model(state, task, estimator);
            let scalar = advance(sets[sets.len() - 1], &model, 1, false).unwrap();
            assert_eq!(scalar.records.len(), 11 * 10 * columns(&model));
            assert!(scalar.acceptance.iter().all(|&fraction| fraction > 0.0 && fraction <= 1.0));
            for &set in &sets {
                let vector = advance(set, &model, 2, false).unwrap();
                assert_eq!(vector.acceptance, scalar.acceptance, "{set:?} {model:?}");
                for (a, b) in vector.records.iter().zip(&scalar.records) {
                    assert!((a - b).abs() < 1e-8 * (1.0 + b.abs()), "{a} is not {b}: {set:?} {model:?}");
                }
            }
        }
    }
}

#[test]
fn a_stopped_walk_says_so() {
    let model = model(STATES[0], Task::Energy, Estimator::Fast);
    assert_eq!(advance(InstructionSet::available()[0], &model, 2, true).unwrap_err(), Interrupted);
}

#[test]
fn the_projection_by_operators_equals_the_closed_form() {
    for state in [(Family::Laughlin, 1, 9), (Family::Laughlin, 3, 40), (Family::Laughlin, 7, 12)] {
        let [fast, paper] = [Estimator::Fast, Estimator::Paper]
            .map(|estimator| evaluate(&model(state, Task::Gap, estimator), &spirals(state.2, 1), true));
        assert!(((fast.0 - paper.0).exp() - 1.0).norm() < 1e-9);
        assert!((fast.2 / paper.2 - 1.0).abs() < 1e-9);
    }
}
