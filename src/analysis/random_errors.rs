//! The errors of random arrays.
//!
//! A sample's errors come from a stream that only the seed and its number fix, so no thread's work
//! depends on another's. Their order is fixed too: elements, modules, the dead, coupled pairs and distortions.
//! Changing it would change every stored seed's arrays.
//!
//! An array may pass a limit that the study has not written. No bound holds for such an array, so the self-check takes its
//! *clipped* twin, whose errors are cut back to the limits.

use crate::array::system::SystemErrors;
use std::ops::Range;
use std::sync::OnceLock;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::analysis::Job;
use crate::array::Vector;
use crate::array::beamformer::{ElementError, ErrorSet, Leak, ModuleError};
use crate::array::errors::coupling::Pair;
use crate::array::errors::distortion::{Distortion, DistortionState};
use crate::array::errors::distribution::Distribution;
use crate::array::errors::kind::ErrorKind;
use crate::array::errors::tolerance::Limits;
use crate::array::system::{System, TRANSMITTER, Tone};
use crate::engine::Model;
use crate::engine::{Engine, SystemEngine};
use crate::interval::Interval;
use crate::math::{Degrees, Radians, Seconds};
use crate::pattern::built_array::Factors;
use crate::pattern::{BuiltSystem, SystemBuilder, SystemPattern};

/// The factors of a job's random arrays, so that its patterns and its statistics draw them only once. It is
/// empty where they would be too many, or would not say all that was drawn.
#[derive(Default)]
pub struct DrawnFactors(Vec<OnceLock<(System<Vec<Factors>>, bool)>>);

impl DrawnFactors {
    pub fn new(job: &Job) -> Self {
        let samples = job
            .questions
            .monte_carlo
            .map_or(0, |sampling| sampling.samples);
        // A side's vectors take as much room as a dozen factors.
        let of_tone: usize = job
            .system
            .sides()
            .map(|(spec, _)| spec.geometry.len() + 12)
            .sum();
        let is_kept = job.system.virtual_array().is_none()
            && !job.system.moves()
            && samples * of_tone * job.system.band.len().max(1) <= 2_000_000;
        Self(vec![OnceLock::new(); samples * usize::from(is_kept)])
    }
}

/// Pairs below this share of the strongest do not leak. Random leaks add in power, so they would hardly show.
const FAINTEST: f64 = 1e-4;
/// The stream's 32-bit words that a pair takes, and that are made at once.
const PAIR_WORDS: usize = 8;
const BLOCK_WORDS: usize = 64;

pub struct ErrorSampler<'a> {
    model: &'a Model,
    /// Each with the number of faint ones just before it, whose draws are passed over.
    pairs: Vec<(usize, Pair)>,
    seed: u64,
    /// Each round has draws of its own; the tables show round 0.
    round: u64,
}

/// What becomes of an error that passes a limit which serves the bounds alone.
#[derive(Clone, Copy, PartialEq)]
pub enum Excess {
    Kept,
    Clipped,
}

/// One array's stream of random numbers.
struct Draws {
    random: ChaCha8Rng,
    excess: Excess,
    /// No error so far has passed its limits.
    is_within_limits: bool,
}

impl Draws {
    /// An error that was drawn, and the nearest to it within its limits.
    fn settle<T: PartialEq>(&mut self, drawn: T, clipped: T) -> T {
        self.is_within_limits &= drawn == clipped;
        if self.excess == Excess::Kept {
            drawn
        } else {
            clipped
        }
    }

    /// None for a uniform error. The planner keeps a limit above a tenth of its sigma, so one draw in 13 at least is kept.
    fn normal(&mut self, distribution: Distribution, range: Interval) -> Option<f64> {
        if distribution == Distribution::Uniform {
            return None;
        }
        loop {
            let error = distribution.error(self.random.sample(StandardNormal))?;
            if range.contains(error) || !distribution.is_screened() {
                return Some(self.settle(error, range.clamp(error)));
            }
        }
    }
}

#[inline(always)]
fn draw(limits: &Limits, draws: &mut Draws) -> ModuleError {
    let random = &mut draws.random;
    // Every field is named, so that a new kind of error cannot go undrawn.
    let Limits {
        distributions,
        gain: _,
        phase_alone: _,
        delay: _,
        delay_frequency: _,
        shift: _,
        tilt: _,
    } = limits;
    let mut shares = [0.0; 7];
    shares.fill_with(|| random.random::<f64>());
    let [gain, phase, x, y, z, tilt, heading] = shares;
    // A study without delays draws no number for one, so that its seed keeps its arrays.
    let delay = (limits.delay.width().0 > 0.0).then(|| random.random::<f64>());
    let mut normal = |kind: ErrorKind| draws.normal(distributions[kind as usize], limits.get(kind));
    let gain = normal(ErrorKind::Gain).map_or(limits.gain_factor().at(gain), |error| {
        (1.0 + error).max(0.0)
    });
    let phase = normal(ErrorKind::Phase).map_or(limits.phase_alone.at(phase), Degrees);
    let delay = normal(ErrorKind::Delay).map_or(limits.delay.at(delay.unwrap_or(0.0)), Seconds);
    let phase = phase + limits.phase_of_delay(delay);
    let mut along =
        |kind: ErrorKind, share: f64| normal(kind).unwrap_or(limits.get(kind).at(share));
    ModuleError {
        gain,
        phase,
        shift: if limits.shift == [Interval::default(); 3] {
            Vector::default()
        } else {
            Vector([
                along(ErrorKind::X, x),
                along(ErrorKind::Y, y),
                along(ErrorKind::Z, z),
            ])
        },
        // Even over the cone's cap.
        tilt: if limits.tilt.0 == 0.0 {
            Degrees(0.0)
        } else {
            Radians(2.0 * (tilt.sqrt() * (limits.tilt * 0.5).phasor().im).asin()).degrees()
        },
        heading: Degrees(360.0 * heading - 180.0),
    }
}

/// The scale, the phase and the period are each uniform.
fn draw_state(distortion: &Distortion, random: &mut ChaCha8Rng) -> DistortionState {
    let [scale, turns, frequency] = distortion.ranges;
    let [scale, turns] = [scale, turns].map(|range| range.at(random.random()));
    let drawn_frequency = distortion
        .ripple
        .as_ref()
        .map(|_| frequency.clamp(frequency.map(f64::recip).at(random.random()).recip()));
    DistortionState([scale, turns, drawn_frequency.unwrap_or(0.0)])
}

impl<'a> ErrorSampler<'a> {
    pub fn new(model: &'a Model, seed: u64, round: u64) -> Self {
        let coupling = &model.tolerances.coupling;
        let size = |pair: &Pair| pair.into_first.max(pair.into_second);
        let mut strongest: f64 = 0.0;
        coupling.each_pair(&model.design.geometry, |pair| {
            strongest = strongest.max(size(&pair))
        });
        let mut pairs = Vec::new();
        let mut faint = 0;
        coupling.each_pair(&model.design.geometry, |pair| {
            match size(&pair) < FAINTEST * strongest {
                true => faint += 1,
                false => pairs.push((std::mem::take(&mut faint), pair)),
            }
        });
        Self {
            model,
            pairs,
            seed,
            round,
        }
    }

    /// Each element and module draws a lot, and the highest die. So a larger count kills the same and more.
    fn kill(&self, errors: &mut ErrorSet, draws: &mut Draws) {
        let random = &mut draws.random;
        let tolerances = &self.model.tolerances;
        let mut lots: Vec<f64> = errors
            .elements
            .iter()
            .map(|_| 1.0 - random.random::<f64>())
            .collect();
        self.model
            .design
            .disabled
            .iter()
            .for_each(|index| lots[*index] = 0.0);
        let of_modules: Vec<f64> = errors
            .modules
            .iter()
            .map(|_| 1.0 - random.random::<f64>())
            .collect();
        let mut dead = tolerances.dead;
        for (count, rate) in [
            (&mut dead.elements, dead.element_rate),
            (&mut dead.modules, dead.module_rate),
        ] {
            if let Some(rate) = rate {
                let drawn = rate.count_at(*count, draws.random.random());
                *count = draws.settle(drawn, drawn.min(*count));
            }
        }
        errors.kill(&tolerances.deaths(dead, of_modules.into_iter(), |index| lots[index]));
    }

    /// With whether all the errors, as they were drawn, lie within their limits.
    pub fn errors(&self, sample: usize, excess: Excess) -> (ErrorSet, bool) {
        let geometry = &self.model.design.geometry;
        let tolerances = &self.model.tolerances;
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(self.round << 32 | sample as u64);
        let mut draws = Draws {
            random,
            excess,
            is_within_limits: true,
        };
        let mut errors = ErrorSet {
            elements: Vec::with_capacity(geometry.len()),
            modules: Vec::new(),
            distortions: Vec::new(),
            leaks: Vec::with_capacity(2 * self.pairs.len()),
        };
        for (element, limits) in geometry.elements.iter().zip(&tolerances.elements) {
            let ModuleError {
                gain,
                phase,
                shift,
                tilt,
                heading,
            } = draw(limits, &mut draws);
            let normal = if tilt.0 == 0.0 {
                element.normal
            } else {
                element.normal.turned(
                    geometry.broadside.tilt_axis(element.normal, heading),
                    tilt.radians(),
                )
            };
            errors.elements.push(ElementError {
                gain,
                phase,
                shift,
                normal,
            });
        }
        for module in &tolerances.modules {
            errors.add_module(module, draw(&module.limits, &mut draws), geometry);
        }
        let rates = [tolerances.dead.element_rate, tolerances.dead.module_rate];
        if tolerances.has_dead()
            || rates
                .iter()
                .flatten()
                .any(|rate| rate.probability > 0.0 && !rate.is_limit_given)
        {
            self.kill(&mut errors, &mut draws);
        }
        let mut random = draws.random;
        for (faint, pair) in &self.pairs {
            match faint * PAIR_WORDS {
                words @ ..BLOCK_WORDS => (0..words / 2).for_each(|_| _ = random.random::<u64>()),
                words => random.set_word_pos(random.get_word_pos() + words as u128),
            }
            let mut leak = |from: usize, to: usize, bound: f64| Leak {
                from,
                to,
                magnitude: bound * random.random::<f64>(),
                phase: Degrees(360.0 * random.random::<f64>() - 180.0),
            };
            let there = leak(pair.first, pair.second, pair.into_second);
            let back = leak(pair.second, pair.first, pair.into_first);
            errors.leaks.extend([
                there,
                if tolerances.coupling.reciprocal {
                    Leak {
                        from: back.from,
                        to: back.to,
                        ..there
                    }
                } else {
                    back
                },
            ]);
        }
        if !tolerances.distortions.is_empty() {
            let states = tolerances
                .distortions
                .iter()
                .map(|distortion| draw_state(distortion, &mut random));
            errors.distort(&tolerances.distortions, states.collect());
        }
        (errors, draws.is_within_limits)
    }
}

/// A batch of random arrays.
pub struct Drawn<T> {
    /// One for each sample, and then the clipped twins.
    pub arrays: Vec<T>,
    /// For each array, its sample's number if the bounds hold for that array.
    pub checked: Vec<Option<usize>>,
    pub samples: usize,
    /// For each array, how it was drawn.
    pub draws: Vec<(usize, Excess)>,
}

impl<T> Drawn<T> {
    /// `draw` gives a sample's array, and whether its errors were drawn within their limits.
    pub fn new(samples: Range<usize>, draw: &dyn Fn(usize, Excess) -> (T, bool)) -> Self {
        let (mut arrays, mut checked, mut beyond) = (Vec::new(), Vec::new(), Vec::new());
        for sample in samples.clone() {
            let (array, is_within_limits) = draw(sample, Excess::Kept);
            arrays.push(array);
            checked.push(is_within_limits.then_some(sample));
            if !is_within_limits {
                beyond.push(sample);
            }
        }
        let kept = samples.clone().map(|sample| (sample, Excess::Kept));
        let draws = kept
            .chain(beyond.iter().map(|sample| (*sample, Excess::Clipped)))
            .collect();
        for sample in beyond {
            arrays.push(draw(sample, Excess::Clipped).0);
            checked.push(Some(sample));
        }
        Self {
            arrays,
            checked,
            samples: samples.len(),
            draws,
        }
    }
}

/// Draws whole systems. Every frequency takes the same random numbers, so a built system has one set of errors across its
/// band. An independent transmitter has a stream of its own.
pub struct SystemSampler<'a> {
    samplers: System<ErrorSampler<'a>>,
    nominal: &'a SystemPattern,
    pub builder: SystemBuilder<'a>,
}

impl<'a> SystemSampler<'a> {
    pub fn new(engine: &'a SystemEngine, seed: u64, round: u64) -> Self {
        /// No budget takes this many rounds, so the transmitter's streams are not the receiver's of any round.
        const TRANSMITTER_ROUNDS: u64 = 1 << 31;
        let engines = &engine.engines;
        let of_side = |(side, own): (usize, &'a Engine)| {
            ErrorSampler::new(
                &own.model,
                seed,
                round
                    + TRANSMITTER_ROUNDS * u64::from(side == TRANSMITTER && !engines.shares_errors),
            )
        };
        Self {
            samplers: engines.with_tones(
                engines
                    .tones
                    .iter()
                    .map(|tone| {
                        tone.with_sides(tone.sides.iter().enumerate().map(of_side).collect())
                    })
                    .collect(),
            ),
            nominal: engine.nominal(),
            builder: builder_of(engine),
        }
    }

    pub fn only(&self) -> Option<&ErrorSampler<'a>> {
        self.samplers.only()
    }

    /// The arrays of these samples, and then the clipped twin of each one that passes a limit. `beam` is as for
    /// [`crate::pattern::builder::ArrayBuilder::build`]. What is `drawn` must be of this round.
    pub fn batch<'b>(
        &'b self,
        samples: Range<usize>,
        beam: Vector,
        drawn: &'b DrawnFactors,
    ) -> Drawn<BuiltSystem<'b>> {
        Drawn::new(samples, &|sample, excess| match drawn
            .0
            .get(sample)
            .filter(|_| excess == Excess::Kept)
        {
            Some(kept) => self.built_from(kept.get_or_init(|| {
                let (built, is_within_limits) = self.draw(sample, beam, excess);
                (built.map(|side| side.factors.to_vec()), is_within_limits)
            })),
            None => self.draw(sample, beam, excess),
        })
    }

    /// The errors of one array, drawn again.
    pub fn errors(&self, sample: usize, excess: Excess) -> SystemErrors {
        let of_tone = |tone: &Tone<ErrorSampler>| {
            tone.sides
                .iter()
                .map(|sampler| sampler.errors(sample, excess).0)
                .collect()
        };
        SystemErrors(self.samplers.tones.iter().map(of_tone).collect())
    }

    fn built_from<'b>(
        &'b self,
        (kept, is_within_limits): &'b (System<Vec<Factors>>, bool),
    ) -> (BuiltSystem<'b>, bool) {
        let tones = self.builder.tones.iter().zip(&kept.tones);
        let tones = tones.map(|(builders, kept)| {
            let sides = builders.sides.iter().zip(&kept.sides);
            let sides = sides.map(|(builder, factors)| builder.with_factors(factors.into()));
            kept.with_sides(sides.collect())
        });
        (kept.with_tones(tones.collect()), *is_within_limits)
    }

    fn draw(&self, sample: usize, beam: Vector, excess: Excess) -> (BuiltSystem<'_>, bool) {
        let mut is_within_limits = true;
        let of_tone = |(place, tone): (usize, &Tone<ErrorSampler>)| {
            let (errors, are_within): (Vec<ErrorSet>, Vec<bool>) = tone
                .sides
                .iter()
                .map(|sampler| sampler.errors(sample, excess))
                .unzip();
            is_within_limits &= !are_within.contains(&false);
            self.nominal.tones[place].built_by(&errors, |side, errors| {
                self.builder.tones[place].sides[side].build(errors, beam)
            })
        };
        let tones = self
            .samplers
            .tones
            .iter()
            .enumerate()
            .map(of_tone)
            .collect();
        (self.samplers.with_tones(tones), is_within_limits)
    }
}

pub fn builder_of(engine: &SystemEngine) -> SystemBuilder<'_> {
    engine.engines.map(|side| {
        crate::pattern::builder::ArrayBuilder::new(&side.model.design, &side.model.tolerances)
    })
}
