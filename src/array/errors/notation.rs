//! The forms in which a study can write a tolerance, so that a budget can answer in the same one.

use strum::EnumCount;

use super::coupling::Magnitudes;
use super::distribution::{Distribution, Tolerance};
use super::kind::{ErrorKind, ErrorSource};
use super::tolerance::Tolerances;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Notation {
    /// One half-width, count or γ says all of the limits. Otherwise they are one-sided, or differ between elements.
    pub is_one_number: bool,
    /// That half-width is a gain in dB.
    pub is_in_decibels: bool,
    /// The error is normal, and the half-width is its limit.
    pub sigma: Option<SigmaUnit>,
    /// That limit counts from a mean.
    pub has_mean: bool,
    /// The count is the limit of a probability of failure.
    pub has_probability: bool,
    /// The amounts that a distortion lists, each with whether it is in dB.
    pub amounts: [Option<(ErrorKind, bool)>; ErrorKind::COUNT],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SigmaUnit {
    OfTheError,
    Decibels,
}

impl Tolerance {
    /// A normal error's standard deviation.
    pub fn sigma(self) -> Option<(f64, SigmaUnit)> {
        match self.distribution {
            Distribution::Uniform => None,
            Distribution::Normal { sigma, .. } => Some((sigma, SigmaUnit::OfTheError)),
            Distribution::LogNormal { sigma, .. } => {
                Some((sigma * 20.0 / std::f64::consts::LN_10, SigmaUnit::Decibels))
            }
        }
    }
}

impl Notation {
    pub fn of(tolerances: &Tolerances, source: ErrorSource) -> Self {
        let each = tolerances.each(source);
        let first = each.first().copied().unwrap_or_default();
        let is_even = each.iter().all(|tolerance| *tolerance == first);
        let has_mean = is_even && first.mean() != 0.0;
        let is_in_decibels = is_even && source.is_gain() && first.scales_in_decibels();
        let is_one_number = match source {
            ErrorSource::Element(_) | ErrorSource::Module(_) => {
                is_even && (is_in_decibels || has_mean || first.range.mid() == 0.0)
            }
            ErrorSource::Coupling => {
                !matches!(tolerances.coupling.magnitudes, Magnitudes::Matrix { .. })
            }
            ErrorSource::Dead | ErrorSource::DeadModules | ErrorSource::Distortion(_) => true,
        };
        let mut amounts = [None; ErrorKind::COUNT];
        if let ErrorSource::Distortion(name) = source {
            let stated = tolerances
                .distortion(name)
                .into_iter()
                .flat_map(|distortion| &distortion.stated);
            stated.for_each(|stated| {
                amounts[stated.kind as usize] = Some((stated.kind, stated.is_in_decibels))
            });
        }
        Self {
            is_one_number,
            is_in_decibels,
            has_mean,
            amounts,
            has_probability: tolerances.dead.rate_of(source).is_some(),
            sigma: first.sigma().filter(|_| is_even).map(|(_, unit)| unit),
        }
    }
}
