//! The point that a pattern's phase fronts spread from.
//!
//! An export's origin may be wavelengths away from it, and the phase then turns too fast to interpolate. The
//! centre is the weighted least-squares fit of the phase steps between neighbouring nodes.

use crate::array::Vector;
use crate::math::{Complex, hermitian};

/// Two neighbouring nodes: the step between their directions, and the product of one field's conjugate
/// with the other, times their share of the sphere.
pub struct NodePair {
    pub step: Vector,
    pub product: Complex,
}

impl NodePair {
    /// The phase step that a centre leaves.
    fn rest(&self, centre: Vector) -> f64 {
        (self.product * Complex::cis(-centre.dot(self.step))).arg()
    }
}

/// The centre in radians of phase, which is its place times the wavenumber. Each pass fits what the last one
/// left, and skips the half turns at nulls. Any centre is valid; a good one only interpolates better.
pub fn fit(links: &[NodePair]) -> Vector {
    let mut centre = Vector::default();
    for widest in [3.0, 1.5, 1.5] {
        let mut normal = [Vector::default(); 3];
        let mut target = Vector::default();
        for (link, rest) in links
            .iter()
            .map(|link| (link, link.rest(centre)))
            .filter(|pair| pair.1.abs() < widest)
        {
            let weighted = link.step * link.product.norm_sqr().sqrt();
            normal = [0, 1, 2].map(|axis| normal[axis] + weighted * link.step.0[axis]);
            target = target + weighted * rest;
        }
        let ridge = 1e-9 * (0..3).map(|axis| normal[axis].0[axis]).sum::<f64>();
        let entry = |row: usize, column: usize| {
            Complex::from(normal[row].0[column] + f64::from(row == column) * ridge)
        };
        let change =
            hermitian::solve(entry, &target.0.map(Complex::from)).unwrap_or(vec![Complex::ZERO; 3]);
        centre = centre + Vector([0, 1, 2].map(|axis| change[axis].re));
    }
    centre
}

/// Whether a fiftieth of the power lies where the phase still steps by over 30°, or where the centre alone
/// steps it by nearly half a turn, so that the fit may be an alias. Half turns are taken for nulls.
pub fn is_coarse(links: &[NodePair], centre: Vector) -> bool {
    let power = |link: &NodePair| link.product.norm_sqr().sqrt();
    let is_fast = |link: &&NodePair| {
        (0.52..3.0).contains(&link.rest(centre).abs()) || centre.dot(link.step).abs() > 2.3
    };
    links.iter().filter(is_fast).map(power).sum::<f64>()
        > 0.02 * links.iter().map(power).sum::<f64>()
}
