//! How a random error is spread over its tolerance. The bounds never look at this.

use crate::interval::Interval;
use crate::math::quadrature::gauss_legendre;

/// A normal error `is_screened` if the study writes its limit. Parts beyond that limit are then drawn again. Otherwise the
/// limit serves the bounds alone.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Distribution {
    #[default]
    Uniform,
    /// In the error's own unit.
    Normal {
        mean: f64,
        sigma: f64,
        is_screened: bool,
    },
    /// A gain that is normal in dB. Both numbers are of its natural logarithm.
    LogNormal {
        mean: f64,
        sigma: f64,
        is_screened: bool,
    },
}

/// One error's limits and its distribution.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tolerance {
    pub range: Interval,
    pub distribution: Distribution,
}

impl From<Interval> for Tolerance {
    fn from(range: Interval) -> Self {
        Self {
            range,
            distribution: Distribution::Uniform,
        }
    }
}

impl Distribution {
    pub fn is_screened(self) -> bool {
        matches!(
            self,
            Self::Normal {
                is_screened: true,
                ..
            } | Self::LogNormal {
                is_screened: true,
                ..
            }
        )
    }

    /// The error that a standard normal variable stands for; none under the uniform distribution.
    pub fn error(self, standard: f64) -> Option<f64> {
        match self {
            Self::Uniform => None,
            Self::Normal { mean, sigma, .. } => Some(mean + sigma * standard),
            Self::LogNormal { mean, sigma, .. } => Some((mean + sigma * standard).exp_m1()),
        }
    }
}

impl Tolerance {
    /// Whether a gain's range is as many dB down as up, as it is when it was written in dB.
    pub fn is_even_in_decibels(self) -> bool {
        let [down, up] = self.range.ends().map(f64::ln_1p);
        up > 0.0 && (up + down).abs() <= 1e-15 * (1.0 + up) && self.range.lo() != -self.range.hi()
    }

    pub fn scales_in_decibels(self) -> bool {
        self.is_even_in_decibels()
            || matches!(self.distribution, Distribution::LogNormal { mean, .. } if mean != 0.0)
    }

    /// A normal error's mean, as an error; 0 for any other.
    pub fn mean(self) -> f64 {
        self.distribution.error(0.0).unwrap_or(0.0)
    }

    /// The same error about another mean, with limits that count from there. A gain in dB keeps its limits in dB.
    pub fn about(self, mean: f64) -> Self {
        let old = self.mean();
        let added = self.range.plus(Interval::point(mean - old));
        match self.distribution {
            _ if mean == old => self,
            Distribution::Uniform => added.into(),
            Distribution::Normal {
                sigma, is_screened, ..
            } => Self {
                range: added,
                distribution: Distribution::Normal {
                    mean,
                    sigma,
                    is_screened,
                },
            },
            Distribution::LogNormal {
                sigma, is_screened, ..
            } => Self {
                range: self
                    .range
                    .map(|end| (end.ln_1p() + mean.ln_1p() - old.ln_1p()).exp_m1()),
                distribution: Distribution::LogNormal {
                    mean: mean.ln_1p(),
                    sigma,
                    is_screened,
                },
            },
        }
    }

    /// A gain that was written in dB is scaled in dB, so that the result can be written so too.
    pub fn scaled_as_gain(self, factor: f64) -> Self {
        let scaled = self.scaled(factor);
        if !self.scales_in_decibels() || factor == 1.0 {
            return scaled;
        }
        Self {
            range: self.range.map(|end| (factor * end.ln_1p()).exp_m1() + 0.0),
            ..scaled
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        let distribution = match self.distribution {
            Distribution::Normal {
                mean,
                sigma,
                is_screened,
            } if factor > 0.0 => Distribution::Normal {
                mean: mean * factor,
                sigma: sigma * factor,
                is_screened,
            },
            Distribution::LogNormal {
                mean,
                sigma,
                is_screened,
            } if factor > 0.0 => Distribution::LogNormal {
                mean: mean * factor,
                sigma: sigma * factor,
                is_screened,
            },
            _ => Distribution::Uniform,
        };
        Self {
            range: self.range.scaled(factor),
            distribution,
        }
    }

    /// The limits in standard deviations from the mean; none unless parts beyond them are screened out.
    fn screening(self) -> Option<Interval> {
        match self.distribution {
            Distribution::Normal {
                mean,
                sigma,
                is_screened: true,
            } => Some(self.range.map(|error| (error - mean) / sigma)),
            Distribution::LogNormal {
                mean,
                sigma,
                is_screened: true,
            } => Some(self.range.map(|error| (error.ln_1p() - mean) / sigma)),
            _ => None,
        }
    }

    /// Whether the same random numbers give both errors the same share of their tolerance.
    pub fn is_drawn_like(self, other: Self) -> bool {
        let are_screened_alike = match (self.screening(), other.screening()) {
            (Some(own), Some(other)) => {
                (own.lo() - other.lo()).abs() + (own.hi() - other.hi()).abs() < 1e-9
            }
            (own, other) => own == other,
        };
        are_screened_alike
            && std::mem::discriminant(&self.distribution)
                == std::mem::discriminant(&other.distribution)
    }

    /// This share of the way to a tolerance that [is drawn alike](Self::is_drawn_like). Gains in dB at both ends move in dB.
    pub fn toward(self, other: Self, share: f64, is_gain: bool) -> Self {
        let between = |from: f64, to: f64| from * (1.0 - share) + to * share;
        let is_in_decibels = is_gain
            && (matches!(self.distribution, Distribution::LogNormal { .. })
                || (self.is_even_in_decibels() && other.is_even_in_decibels()));
        let [lo, hi] = [0, 1].map(|end| {
            let (from, to) = (self.range.ends()[end], other.range.ends()[end]);
            if is_in_decibels {
                between(from.ln_1p(), to.ln_1p()).exp_m1()
            } else {
                between(from, to)
            }
        });
        let mut distribution = self.distribution;
        if let (
            Distribution::Normal { mean, sigma, .. } | Distribution::LogNormal { mean, sigma, .. },
            Distribution::Normal {
                mean: to_mean,
                sigma: to_sigma,
                ..
            }
            | Distribution::LogNormal {
                mean: to_mean,
                sigma: to_sigma,
                ..
            },
        ) = (&mut distribution, other.distribution)
        {
            (*mean, *sigma) = (between(*mean, to_mean), between(*sigma, to_sigma));
        }
        Self {
            range: Interval::new(lo, hi),
            distribution,
        }
    }

    /// The share of parts that are screened out.
    pub fn screened_share(self) -> f64 {
        let beyond = |deviations: f64| 0.5 * libm::erfc(deviations / std::f64::consts::SQRT_2);
        self.screening()
            .map_or(0.0, |limits| beyond(-limits.lo()) + beyond(limits.hi()))
    }

    /// Errors with probabilities that sum to 1, by Gauss's rule. Means over them are good to 1e-12.
    pub fn nodes(self) -> Vec<(f64, f64)> {
        let all = Interval::around(
            0.0,
            if self.distribution == Distribution::Uniform {
                0.0
            } else {
                9.0
            },
        );
        let standard = self
            .screening()
            .map_or(all, |limits| limits.map(|end| all.clamp(end)));
        let node = |(place, weight): (f64, f64)| {
            let share = 0.5 + 0.5 * place;
            let variable = standard.at(share);
            (
                self.distribution
                    .error(variable)
                    .unwrap_or(self.range.at(share)),
                weight * (-0.5 * variable * variable).exp(),
            )
        };
        let nodes: Vec<(f64, f64)> = gauss_legendre(64).into_iter().map(node).collect();
        let total: f64 = nodes.iter().map(|node| node.1).sum();
        nodes
            .into_iter()
            .map(|(error, weight)| (error, weight / total))
            .collect()
    }
}
