//! Drift and diffusion of all electrons at once, with a Metropolis test.

use super::team::{Team, check};
use crate::error::{Error, Result};
use crate::estimators::{self, kinetic::Gradients};
use crate::jastrow::Jastrow;
use crate::lanes::{Complex, Isa, Real};
use crate::numerics::random::Uniforms;
use crate::setup::{Estimator, Observable, Setup, Walk};
use crate::sphere::{Electrons, Spinor};
use crate::states::{self, Amplitude};
use std::sync::atomic::AtomicBool;

/// A configuration, and all that a step needs to know of it.
#[derive(Clone)]
struct Site<S: Isa> {
    electrons: Electrons<S>,
    ln_psi: Real<S>,
    /// σ g for each electron, with g the limited drift.
    drift: Vec<Complex<S>>,
    record: Vec<Real<S>>,
}

struct Surveyor<'a, S: Isa> {
    setup: &'a Setup<'a>,
    state: Box<dyn Amplitude<S>>,
    jastrow: Jastrow<'a, S>,
    sigma: f64,
}

impl<S: Isa> Surveyor<'_, S> {
    /// Brings a site up to date with its electrons.
    fn survey(&mut self, site: &mut Site<S>) {
        let electrons = &site.electrons;
        self.state.recompute(electrons);
        let gradients = Gradients::new(electrons, self.state.as_mut(), &mut self.jastrow);
        estimators::record_energy(self.setup, electrons, &gradients, None, &mut site.record);
        vectorized!({
            site.ln_psi = self.state.value(electrons).ln_modulus() + self.jastrow.logarithm(electrons);
            for ((drift, gradient), spinor) in
                site.drift.iter_mut().zip(&gradients.drift).zip(&electrons.spinors)
            {
                let (real, imaginary) = spinor.frame();
                let full = Complex { re: gradient.dot(real), im: gradient.dot(imaginary) } * self.sigma;
                *drift = full * (((full.norm_sqr() + 1.0).sqrt() + 1.0).reciprocal() * 2.0);
            }
        })
    }
}

pub struct Diffusion<'a, S: Isa> {
    surveyor: Surveyor<'a, S>,
    here: Site<S>,
    there: Site<S>,
    /// √N δ/σ for each electron.
    steps: Vec<Complex<S>>,
    uniforms: Uniforms<S>,
}

impl<'a, S: Isa> Diffusion<'a, S> {
    pub fn new(
        setup: &'a Setup,
        walk: &Walk,
        jastrow: Jastrow<'a, S>,
        electrons: Electrons<S>,
    ) -> Result<Self> {
        let state = match setup.observable {
            Observable::Energy => states::ground(setup)?,
            Observable::Exciton => states::exciton(setup, Estimator::Fast)?,
            _ => return Err(Error::Refused("diffusion measures only \"energy\" and \"exciton\"".into())),
        };
        let mut surveyor = Surveyor { setup, state, jastrow, sigma: walk.step };
        let (steps, record) =
            (vec![Complex::zero(); setup.electrons], vec![Real::zero(); estimators::columns(setup)]);
        let mut here = Site { electrons, ln_psi: Real::zero(), drift: steps.clone(), record };
        surveyor.survey(&mut here);
        let uniforms = Uniforms::new(walk.key, walk.first_chain, 2 * setup.electrons + 1);
        Ok(Self { surveyor, there: here.clone(), here, steps, uniforms })
    }
}

impl<S: Isa> Team<S> for Diffusion<'_, S> {
    fn sweep(&mut self, number: u64, stop: &AtomicBool) -> Result<Real<S>> {
        check(stop)?;
        let (here, there, uniforms) = (&mut self.here, &mut self.there, self.uniforms.draw(number));
        vectorized!({
            let (n, scale) = (self.steps.len(), self.surveyor.sigma / (2.0 * here.electrons.radius));
            let mut squares = Real::zero();
            for (i, step) in self.steps.iter_mut().enumerate() {
                // Two normal numbers, after Box and Muller.
                let noise = Complex::turn(uniforms[2 * i + 1]) * (uniforms[2 * i].map(f64::ln) * -2.0).sqrt();
                squares += noise.norm_sqr();
                *step = here.drift[i] + noise;
                there.electrons.place(i, here.electrons.spinors[i].moved(*step * scale));
            }
            self.surveyor.survey(there);
            for (step, drift) in self.steps.iter().zip(&there.drift) {
                squares -= (*step + *drift).norm_sqr();
            }
            let accepted =
                uniforms[2 * n].less_than(((there.ln_psi - here.ln_psi) * 2.0 + squares * 0.5).exp());

            here.ln_psi = accepted.select(there.ln_psi, here.ln_psi);
            for i in 0..n {
                let spinor = Spinor::select(accepted, there.electrons.spinors[i], here.electrons.spinors[i]);
                here.electrons.place(i, spinor);
                here.drift[i] = Complex::select(accepted, there.drift[i], here.drift[i]);
            }
            for (kept, proposed) in here.record.iter_mut().zip(&there.record) {
                *kept = accepted.select(*proposed, *kept);
            }
            Ok(accepted.count())
        })
    }

    fn measure(&mut self, record: &mut [Real<S>]) {
        record.copy_from_slice(&self.here.record);
    }

    fn electrons(&self) -> &Electrons<S> {
        &self.here.electrons
    }
}
