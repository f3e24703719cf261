//! A determinant's exciton, averaged exactly over the direction of its poles.
//!
//! The polar exciton is the top state of a multiplet of angular momentum 2l + 1, so the average of its
//! weight is the sum of the weights of all the members.

use crate::lanes::{Complex, Isa, Real};
use crate::numerics::ln_binomials;
use crate::numerics::matrix::{Matrix, subtract};
use crate::sphere::harmonics::Orbitals;

pub struct Multiplet {
    /// The first empty level.
    pub empty: Orbitals,
    /// The first orbital of the top level.
    pub start: usize,
}

impl Multiplet {
    pub fn new(filled: &Orbitals) -> Self {
        let level = filled.top_level() + 1;
        Self { empty: Orbitals::levels(filled.flux, level..level + 1), start: filled.top_level_start() }
    }

    /// g = Σ|A⁻¹|² over the top level. It diverges on the nodes of the determinant, as the weight does.
    #[inline(always)]
    pub fn guide<S: Isa>(&self, inverse: &Matrix<S>) -> Real<S> {
        let mut sum = Real::zero();
        for i in 0..inverse.rows {
            for element in &inverse[i][self.start..] {
                sum += element.norm_sqr();
            }
        }
        sum
    }

    /// Σ_M |B_M|², from the empty level's orbitals at each electron.
    pub fn weight<S: Isa>(&self, inverse: &Matrix<S>, empty: &Matrix<S>) -> Real<S> {
        vectorized!({
            let twice_l = inverse.rows - self.start - 1;
            let (holes, particles) = (ln_binomials(twice_l), ln_binomials(twice_l + 2));
            let total = ln_binomials(2 * twice_l + 2);
            let mut members = vec![Complex::zero(); total.len()];
            for (hole, of_hole) in holes.iter().enumerate() {
                // Minus the ratios of determinants, for each orbital that could replace this one.
                let mut ratios = vec![Complex::zero(); particles.len()];
                for i in 0..inverse.rows {
                    subtract(&mut ratios, inverse[i][self.start + hole], &empty[i]);
                }
                let sign = if hole % 2 == 0 { 1.0 } else { -1.0 };
                for (particle, ratio) in ratios.iter().enumerate() {
                    let member = twice_l - hole + particle;
                    members[member] +=
                        *ratio * (sign * ((of_hole + particles[particle] - total[member]) / 2.0).exp());
                }
            }
            let mut sum = Real::zero();
            for member in members {
                sum += member.norm_sqr();
            }
            sum
        })
    }
}
