use super::support::{examples, excitons, gaps, has_exciton, setup, spirals};
use crate::error::{Error, Result};
use crate::estimators::{KINETIC, POTENTIALS, columns};
use crate::evaluate::evaluate;
use crate::lanes::InstructionSet;
use crate::setup::{Estimator, Observable, Setup, Walk, Walker};
use crate::walkers::{Advance, Advanced};
use std::sync::atomic::AtomicBool;

const STRUCTURE: Observable = Observable::Structure { bins: 12, moments: 5 };

fn advance(
    set: InstructionSet,
    setup: &Setup,
    walker: Walker,
    threads: usize,
    stopped: bool,
) -> Result<Advanced> {
    let step = if walker == Walker::Diffusion { 0.1 } else { 0.8 };
    let walk = Walk { key: (3, 4), first_chain: 5, first_sweep: 20, step, records: 10, interval: 2, walker };
    let (spinors, stop) = (&spirals(setup.electrons, 11), &AtomicBool::new(stopped));
    set.dispatch(Advance { setup, walk, spinors, threads, stop })
}

fn refusal(setup: &Setup, walker: Walker) -> String {
    match advance(InstructionSet::available()[0], setup, walker, 2, false) {
        Err(Error::Refused(reason)) => reason,
        _ => panic!("{setup:?} is not refused"),
    }
}

#[test]
fn every_instruction_set_walks_the_path_of_the_scalar_one() {
    let sets = InstructionSet::available();
    let structures = examples().into_iter().map(|setup| Setup { observable: STRUCTURE, ..setup });
    let metropolis = structures.chain(examples()).chain(gaps()).map(|setup| (setup, Walker::Metropolis));
    let diffusion = examples().into_iter().chain(excitons()).map(|setup| (setup, Walker::Diffusion));
    for (setup, walker) in metropolis.chain(diffusion) {
        let scalar = advance(sets[sets.len() - 1], &setup, walker, 1, false).unwrap();
        assert_eq!(scalar.records.len(), 11 * 10 * columns(&setup));
        assert!(scalar.acceptance.iter().all(|&fraction| fraction > 0.0 && fraction <= 1.0));
        for &set in &sets {
            let vector = advance(set, &setup, walker, 2, false).unwrap();
            assert_eq!(vector.acceptance, scalar.acceptance, "{set:?} {setup:?}");
            for (a, b) in vector.records.iter().zip(&scalar.records) {
                assert!((a - b).abs() < 1e-8 * (1.0 + b.abs()), "{a} is not {b}: {set:?} {setup:?}");
            }
        }
    }
}

#[test]
fn diffusion_records_the_state_that_it_walks() {
    // These have several blocks of pairs.
    let large = [setup("laughlin", &[3], 40), setup("composite", &[1, 19, 1, 1], 40)];
    for setup in examples().into_iter().chain(excitons()).chain(large) {
        let walked = advance(InstructionSet::available()[0], &setup, Walker::Diffusion, 1, false).unwrap();
        let (last, exciton) =
            (&walked.records[9 * columns(&setup)..], setup.observable == Observable::Exciton);
        let (_, potentials, kinetic) =
            evaluate(&setup, &walked.spinors[..2 * setup.electrons], exciton).unwrap();
        for (a, b) in last[POTENTIALS..].iter().zip(potentials).chain([(&last[KINETIC], kinetic)]) {
            assert!((a - b).abs() < 1e-7 * (1.0 + b.abs()), "{a} is not {b}: {setup:?}");
        }
    }
}

#[test]
fn a_stopped_walk_says_so() {
    let walked =
        advance(InstructionSet::available()[0], &setup("laughlin", &[3], 7), Walker::Metropolis, 2, true);
    assert_eq!(walked.unwrap_err(), Error::Interrupted);
}

#[test]
fn each_walker_refuses_the_observables_of_the_other() {
    let only_metropolis = [Observable::Gap, STRUCTURE].map(|observable| (observable, Walker::Diffusion));
    for (observable, walker) in only_metropolis.into_iter().chain([(Observable::Exciton, Walker::Metropolis)])
    {
        let setup = Setup { observable, ..setup("laughlin", &[3], 7) };
        assert!(refusal(&setup, walker).contains("diffusion"));
    }
}

#[test]
fn a_state_without_an_exciton_has_no_gap() {
    for setup in examples().into_iter().filter(|setup| !has_exciton(setup)) {
        let exciton = Setup { observable: Observable::Exciton, ..setup.clone() };
        assert!(refusal(&exciton, Walker::Diffusion).contains("no exciton"));
        for estimator in [Estimator::Fast, Estimator::Paper] {
            let setup = Setup { observable: Observable::Gap, estimator, ..setup.clone() };
            assert!(refusal(&setup, Walker::Metropolis).contains("no exciton"));
        }
    }
}

#[test]
fn opposite_spins_that_meet_have_a_finite_weight() {
    let observable = Observable::Structure { bins: 4, moments: 0 };
    let setup = &Setup { observable, ..setup("filled", &[1, 1], 4) };
    let walker = Walker::Metropolis;
    let walk =
        Walk { key: (0, 0), first_chain: 0, first_sweep: 0, step: 0.0, records: 1, interval: 0, walker };
    // Two electrons at each of two places, and bins of width 1/2.
    let (spinors, stop) = (&spirals(2, 1).repeat(2), &AtomicBool::new(false));
    for set in InstructionSet::available() {
        let records = set.dispatch(Advance { setup, walk, spinors, threads: 1, stop }).unwrap().records;
        assert_eq!([records[0], records[4]], [8.0; 2]);
    }
}
