//! What one built array makes of a scene: its weights, its SINR and its signal's loss. These are plain sums, with no bound.

use super::covariance::{Column, Covariance, norm};
use super::scene::Scene;
use crate::array::beamformer::ErrorSet;
use crate::array::hardware::SystemSpec;
use crate::array::system::{RECEIVER, SystemErrors};
use crate::array::taper::Taper;
use crate::array::{ArraySpec, Design, Vector};
use crate::engine::power::sphere_quadrature::paired_rule;
use crate::engine::ratio::ascent::Gradients;
use crate::math::hermitian::inner;
use crate::math::simd::phasor;
use crate::math::{Complex, Decibels};

/// With this rule, diffuse noise has the coherence of omnidirectional elements to better than a millionth.
const FINENESS: f64 = 1.3;

/// One frequency of the receiver.
pub struct Channels {
    pub design: Design,
    /// What each channel is multiplied by before the weights: its steering and its offset, or all of a fixed weight. This also
    /// holds the root of the frequency's share of the power.
    pub multipliers: Vec<Complex>,
    /// For each source, what each element of the nominal array picks up.
    signals: Vec<Column>,
}

pub struct Reception<'a> {
    pub scene: &'a Scene,
    /// The direction and the amplitude of each source: the signal, the interferers, and then those that stand for diffuse noise.
    pub sources: Vec<(Vector, f64)>,
    pub tones: Vec<Channels>,
    /// The power of the channels' own noise at the output, for weights with a norm of 1.
    pub noise: f64,
    /// The size of the response that the design promises to a unit signal.
    pub promised: f64,
}

/// The powers at one built array's output.
pub struct Output {
    /// The output is `wᴴ` times the channels.
    pub weights: Column,
    pub signal: f64,
    pub interference_and_noise: f64,
}

/// A figure that a witness makes low.
#[derive(Clone, Copy, PartialEq)]
pub enum Sought {
    Sinr,
    Signal,
}

impl Output {
    pub fn sinr(&self) -> Decibels {
        Decibels::of((self.signal / self.interference_and_noise).sqrt())
    }
}

/// The sources that stand for diffuse noise of unit power, over the whole sphere.
pub fn diffuse_sources(spec: &ArraySpec) -> Vec<(Vector, f64)> {
    let (geometry, rate) = (
        &spec.geometry,
        spec.geometry.phase_rate(spec.wavelength) + spec.element.rate(),
    );
    let pairs = paired_rule(
        geometry.broadside,
        geometry.mounted(geometry.broadside.forward()),
        rate,
        FINENESS,
    );
    let total: f64 = pairs.iter().map(|pair| 2.0 * pair.solid_angle).sum();
    pairs
        .iter()
        .flat_map(|pair| {
            pair.directions
                .map(|direction| (direction, (pair.solid_angle / total).sqrt()))
        })
        .collect()
}

fn signals_of(design: &Design, sources: &[(Vector, f64)]) -> Vec<Column> {
    sources
        .iter()
        .map(|(direction, amplitude)| {
            (0..design.len())
                .map(|index| design.signal(index, *direction) * amplitude)
                .collect()
        })
        .collect()
}

impl<'a> Reception<'a> {
    /// The system must be one-way, with far sources. `fixed_level` is the design's level in the steering direction.
    pub fn new(scene: &'a Scene, system: &SystemSpec, fixed_level: f64) -> Self {
        let specs = || {
            system
                .tones()
                .iter()
                .map(|tone| (&tone.receiver().spec, tone.share))
        };
        let broadside = system.receiver().spec.geometry.broadside;
        let points = [&scene.signal].into_iter().chain(&scene.interferers);
        let mut sources: Vec<(Vector, f64)> = points
            .map(|source| {
                (
                    broadside.direction(source.bearing),
                    source.level.amplitude(),
                )
            })
            .collect();
        if let (Some(level), Some((finest, _))) = (scene.diffuse, specs().next_back()) {
            sources.extend(
                diffuse_sources(finest)
                    .into_iter()
                    .map(|(direction, amplitude)| (direction, amplitude * level.amplitude())),
            );
        }

        // Adaptive weights take the place of the taper, so only the steering and the offsets come before them.
        let channels = |(spec, share): (&ArraySpec, f64)| {
            let (design, scale) = match scene.adaptation {
                Some(_) => (
                    Design::new(&ArraySpec {
                        taper: Taper::Uniform,
                        weighting: Default::default(),
                        ..spec.clone()
                    }),
                    spec.geometry.len() as f64,
                ),
                None => (Design::new(spec), 1.0),
            };
            let multipliers = design
                .channels()
                .into_iter()
                .map(|channel| channel * scale * share.sqrt())
                .collect();
            Channels {
                signals: signals_of(&design, &sources),
                multipliers,
                design,
            }
        };
        let tones: Vec<Channels> = specs().map(channels).collect();
        let fixed_noise = specs()
            .zip(&tones)
            .map(|((_, share), tone)| {
                share * tone.design.noise().powi(2) / tone.design.len() as f64
            })
            .sum();
        let (noise, promised) = scene
            .adaptation
            .as_ref()
            .map_or((fixed_noise, fixed_level), |adaptation| {
                (1.0, adaptation.promised)
            });
        Self {
            scene,
            sources,
            tones,
            noise,
            promised,
        }
    }

    pub fn no_errors(&self) -> SystemErrors {
        SystemErrors(
            self.tones
                .iter()
                .map(|tone| vec![ErrorSet::none(&tone.design)])
                .collect(),
        )
    }

    /// What the channels receive from each source at each frequency. The signal's columns come first.
    fn columns(&self, errors: &SystemErrors) -> Vec<Column> {
        let (mut of_signal, mut others) = (Vec::new(), Vec::new());
        for (tone, errors) in self.tones.iter().zip(&errors.0) {
            let errors = &errors[RECEIVER];
            let mut elements = errors.elements.iter().zip(&tone.design.geometry.elements);
            let has_moved = elements.any(|(error, element)| {
                error.shift != Vector::default() || error.normal != element.normal
            });
            let moved = has_moved.then(|| signals_of(&errors.built(&tone.design), &self.sources));
            let factors: Vec<Complex> = errors
                .elements
                .iter()
                .map(|error| phasor(error.phase.turns()) * error.gain)
                .collect();
            let leaks: Vec<Complex> = errors
                .leaks
                .iter()
                .map(|leak| phasor(leak.phase.turns()) * leak.magnitude * factors[leak.from])
                .collect();
            for (source, signals) in moved.as_ref().unwrap_or(&tone.signals).iter().enumerate() {
                let mut column: Column = signals
                    .iter()
                    .zip(&factors)
                    .map(|(signal, factor)| signal * factor)
                    .collect();
                errors
                    .leaks
                    .iter()
                    .zip(&leaks)
                    .for_each(|(leak, factor)| column[leak.to] += signals[leak.from] * factor);
                column
                    .iter_mut()
                    .zip(&tone.multipliers)
                    .for_each(|(part, multiplier)| *part *= multiplier);
                if source == 0 {
                    &mut of_signal
                } else {
                    &mut others
                }
                .push(column);
            }
        }
        of_signal.extend(others);
        of_signal
    }

    /// Applies the inverse of the loaded covariance that the weights adapt to. None for fixed weights.
    fn solved(&self, columns: &[Column], target: &[Complex]) -> Option<Column> {
        let adaptation = self.scene.adaptation.as_ref()?;
        let trained = &columns[if adaptation.trains_with_signal {
            0
        } else {
            self.tones.len()
        }..];
        Some(Covariance::new(&vec![1.0 + adaptation.loading; target.len()], trained)?.solve(target))
    }

    fn output_from(&self, columns: &[Column]) -> Output {
        let adapted = self.scene.adaptation.as_ref().and_then(|adaptation| {
            let weights = self.solved(columns, &adaptation.constraint)?;
            let response = inner(&adaptation.constraint, &weights).re;
            Some(
                weights
                    .into_iter()
                    .map(|weight| weight / response)
                    .collect(),
            )
        });
        let weights: Column = adapted.unwrap_or_else(|| vec![Complex::ONE; columns[0].len()]);
        let power = |columns: &[Column]| {
            columns
                .iter()
                .map(|column| inner(&weights, column).norm_sqr())
                .sum::<f64>()
        };
        let (of_signal, others) = columns.split_at(self.tones.len());
        Output {
            signal: power(of_signal),
            interference_and_noise: power(others) + self.noise * norm(&weights).powi(2),
            weights,
        }
    }

    pub fn output(&self, errors: &SystemErrors) -> Output {
        self.output_from(&self.columns(errors))
    }

    /// How far a signal of this power at the output lies below what the design promises.
    pub fn loss(&self, signal: f64) -> Decibels {
        Decibels::of(self.promised * self.sources[0].1) - Decibels::of(signal.sqrt())
    }

    /// The gradients of minus the logarithm of the sought figure.
    pub fn gradients(&self, errors: &SystemErrors, sought: Sought) -> Gradients {
        let (columns, tones) = (self.columns(errors), self.tones.len());
        let Output {
            weights,
            signal,
            interference_and_noise,
        } = self.output_from(&columns);

        // Each column's output power counts by this in the figure's logarithm.
        let of_others = f64::from(sought == Sought::Sinr) / interference_and_noise;
        let count = |is_signal: bool| {
            if is_signal {
                1.0 / signal.max(1e-200)
            } else {
                -of_others
            }
        };

        // A change dR of the covariance changes the weights by -R⁻¹ dR w, which one more solution carries to the figure.
        let mut by_weights: Column = match (&self.scene.adaptation, sought) {
            (Some(adaptation), Sought::Signal) => {
                adaptation.constraint.iter().map(|part| -part).collect()
            }
            _ => weights
                .iter()
                .map(|weight| -weight * self.noise * of_others)
                .collect(),
        };
        for (place, column) in columns.iter().enumerate() {
            let amount = inner(column, &weights) * count(place < tones);
            by_weights
                .iter_mut()
                .zip(column)
                .for_each(|(sum, part)| *sum += part * amount);
        }
        let adjoint = self
            .solved(&columns, &by_weights)
            .unwrap_or_else(|| vec![Complex::ZERO; weights.len()]);
        let trains_with_signal = self
            .scene
            .adaptation
            .as_ref()
            .is_some_and(|adaptation| adaptation.trains_with_signal);

        let of_tone = |(place, tone): (usize, &Channels)| {
            let mut gradients = vec![Complex::ZERO; weights.len()];
            for (source, signals) in tone.signals.iter().enumerate() {
                let column = &columns[if source == 0 {
                    place
                } else {
                    tones + place * (self.sources.len() - 1) + source - 1
                }];
                let (output, trained) = (
                    inner(column, &weights),
                    f64::from(source > 0 || trains_with_signal),
                );
                let along_weights = output * count(source == 0) - inner(column, &adjoint) * trained;
                for (index, gradient) in gradients.iter_mut().enumerate() {
                    let by_column = weights[index].conj() * along_weights
                        - adjoint[index].conj() * output * trained;
                    *gradient -= by_column * tone.multipliers[index] * signals[index];
                }
            }
            vec![gradients]
        };
        self.tones.iter().enumerate().map(of_tone).collect()
    }
}
