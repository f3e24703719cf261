use super::support::{examples, gaps, setup, spirals};
use crate::error::{Error, Result};
use crate::estimators::columns;
use crate::lanes::{InstructionSet, Scalar};
use crate::setup::{Estimator, Observable, Setup, Walk, Walker};
use crate::states;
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
    for (setup, walker) in metropolis.chain(examples().into_iter().map(|setup| (setup, Walker::Diffusion))) {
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
fn a_stopped_walk_says_so() {
    let walked =
        advance(InstructionSet::available()[0], &setup("laughlin", &[3], 7), Walker::Metropolis, 2, true);
    assert_eq!(walked.unwrap_err(), Error::Interrupted);
}

#[test]
fn diffusion_measures_only_the_energy() {
    for observable in [Observable::Gap, STRUCTURE] {
        let setup = Setup { observable, ..setup("laughlin", &[3], 7) };
        assert!(refusal(&setup, Walker::Diffusion).contains("diffusion"));
    }
}

#[test]
fn a_state_without_an_exciton_has_no_gap() {
    for setup in examples().into_iter().filter(|setup| states::exciton::<Scalar>(setup).is_err()) {
        for estimator in [Estimator::Fast, Estimator::Paper] {
            let setup = Setup { observable: Observable::Gap, estimator, ..setup.clone() };
            assert!(refusal(&setup, Walker::Metropolis).contains("no exciton"));
        }
    }
}
