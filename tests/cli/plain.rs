//! The model written out plainly from its definition, to check the engine against.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64 as Complex;

pub type Vector = [f64; 3];
pub type Range = [f64; 2];

pub fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

pub fn mix(a: Vector, factor: f64, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| a[axis] + factor * b[axis])
}

pub fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

pub fn unit(a: Vector) -> Vector {
    a.map(|part| part / length(a))
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [0, 1, 2]
        .map(|axis| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3])
}

pub fn angle(a: Vector, b: Vector) -> f64 {
    length(cross(a, b)).atan2(dot(a, b)).to_degrees()
}

pub fn turn(a: Vector, axis: Vector, degrees: f64) -> Vector {
    let (sin, cos) = degrees.to_radians().sin_cos();
    mix(
        mix(a, sin, cross(axis, a)),
        1.0 - cos,
        cross(axis, cross(axis, a)),
    )
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Omni,
    Piston {
        diameter: f64,
        rolloff: Option<Range>,
    },
    Cosine(f64),
    Cardioid(f64),
    Rectangular {
        sides: [f64; 2],
        is_soft: bool,
        rolloff: Option<Range>,
    },
    ThreeGpp {
        beamwidths: [f64; 2],
        floor: f64,
        gain: f64,
    },
    /// Amplitudes at even steps: from 0° to 180°, or if sided from -180° to 180°.
    Table {
        levels: Vec<f64>,
        sided: bool,
    },
    /// One for each element, or for all.
    Field(Vec<Field>),
}

/// In the study's axes: amplitudes every 30° of θ and φ, and the phase of a point off the element.
#[derive(Clone, Debug)]
pub struct Field {
    pub levels: [[f64; 12]; 7],
    pub centre: Vector,
    pub phase: f64,
}

impl Field {
    pub fn at(&self, look: Vector) -> Complex {
        let down = angle([0.0, 0.0, 1.0], look) / 30.0;
        let round = look[1].atan2(look[0]).to_degrees().rem_euclid(360.0) / 30.0;
        let ring = (down as usize).min(5);
        let along = |ring: &[f64; 12]| {
            ring[round as usize % 12] * (1.0 - round.fract())
                + ring[(round as usize + 1) % 12] * round.fract()
        };
        let [own, next] = [ring, ring + 1].map(|ring| along(&self.levels[ring]));
        Complex::from_polar(
            own + (next - own) * (down - ring as f64),
            self.phase + dot(self.centre, look),
        )
    }
}

/// Gain as a deviation, phase and tilt in degrees, shifts in metres.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub gain: Range,
    pub phase: Range,
    pub shift: [Range; 3],
    pub tilt: f64,
    /// In seconds.
    pub delay: Range,
}

/// One element's errors from a distortion. In dB, the gain is ten times the number here.
#[derive(Clone, Copy, Debug)]
pub struct Amounts {
    pub gain: f64,
    pub phase: f64,
    pub delay: f64,
    pub shift: Vector,
}

impl Amounts {
    pub fn times(self, factor: f64) -> Self {
        Self {
            gain: factor * self.gain,
            phase: factor * self.phase,
            delay: factor * self.delay,
            shift: self.shift.map(|part| factor * part),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Distortion {
    pub name: &'static str,
    /// At a scale of 1, with the shape unless that is a ripple.
    pub amounts: Vec<Amounts>,
    pub is_in_decibels: bool,
    pub scale: Range,
    /// The elements' places along its axis, and its periods.
    pub ripple: Option<(Vec<f64>, Range)>,
}

impl Distortion {
    /// With the gain as a factor.
    pub fn at(&self, element: usize, [scale, period, phase]: [f64; 3]) -> Amounts {
        let sine = self.ripple.as_ref().map_or(1.0, |(places, _)| {
            (TAU * places[element] / period + phase.to_radians()).sin()
        });
        let own = self.amounts[element].times(scale * sine);
        Amounts {
            gain: if self.is_in_decibels {
                10f64.powf(own.gain / 2.0)
            } else {
                1.0 + own.gain
            },
            ..own
        }
    }
}

#[derive(Clone, Debug)]
pub struct Array {
    pub distortions: Vec<Distortion>,
    pub wavelength: f64,
    pub broadside_z: bool,
    pub range: Option<f64>,
    pub positions: Vec<Vector>,
    pub normals: Vec<Vector>,
    /// The positions and normals hold it already.
    pub downtilt: f64,
    /// Weights with their steering, and with any offsets.
    pub channels: Vec<Complex>,
    /// The same before the offsets; empty if there are none.
    pub designed_channels: Vec<Complex>,
    /// The frequency less that of the calibration.
    pub delay_frequency: f64,
    pub pattern: Pattern,
    pub limits: Vec<Limits>,
    /// Into, from.
    pub coupling: Vec<Vec<f64>>,
    pub reciprocal: bool,
    pub modules: Vec<(Vec<usize>, Limits)>,
    /// At most this many elements, and modules, give no signal; and these never do.
    pub dead: [usize; 2],
    pub disabled: Vec<usize>,
}

/// An array as built.
#[derive(Clone)]
pub struct Built {
    pub factors: Vec<Complex>,
    pub positions: Vec<Vector>,
    pub normals: Vec<Vector>,
    pub coupling: Vec<Vec<Complex>>,
}

impl Array {
    pub fn direction(&self, azimuth: f64, elevation: f64) -> Vector {
        let azimuth = azimuth.to_radians();
        let elevation = elevation.to_radians();
        let [x, ahead, up] = [
            azimuth.sin() * elevation.cos(),
            azimuth.cos() * elevation.cos(),
            elevation.sin(),
        ];
        if self.broadside_z {
            [x, up, ahead]
        } else {
            [x, ahead, up]
        }
    }

    /// At the side of a `cos^0.5` element, the square root of an angle's rounding shows in the
    /// level.
    pub fn noise(&self) -> f64 {
        if matches!(self.pattern, Pattern::Cosine(0.5)) {
            1e-7
        } else {
            0.0
        }
    }

    /// The root of the design's `Σ|w|²`.
    pub fn white_noise(&self) -> f64 {
        let designed = if self.designed_channels.is_empty() {
            &self.channels
        } else {
            &self.designed_channels
        };
        designed
            .iter()
            .map(|channel| channel.norm_sqr())
            .sum::<f64>()
            .sqrt()
    }

    /// Turned about x, the way that takes broadside downward.
    pub fn tilted_down(&self, vector: Vector, degrees: f64) -> Vector {
        turn(
            vector,
            cross(self.direction(0.0, 90.0), self.direction(0.0, 0.0)),
            degrees,
        )
    }

    /// A direction's parts along the normal of an element that has not tilted, across it and upward.
    fn in_own_axes(&self, element: usize, look: Vector) -> Vector {
        let up = self.tilted_down(self.direction(0.0, 90.0), self.downtilt);
        let normal = self.normals[element];
        [normal, cross(up, normal), up].map(|axis| dot(axis, unit(look)))
    }

    fn response(&self, element: usize, normal: Vector, toward: Vector) -> Complex {
        let alpha = angle(normal, toward);
        let faded = |rolloff: &Option<Range>| {
            rolloff.map_or(1.0, |[from, to]| {
                0.5 + 0.5 * (PI * ((alpha - from) / (to - from)).clamp(0.0, 1.0)).cos()
            })
        };
        let untilted = || match cross(normal, self.normals[element]) {
            axis if length(axis) > 1e-15 => {
                turn(toward, unit(axis), angle(normal, self.normals[element]))
            }
            _ => toward,
        };
        Complex::from(match &self.pattern {
            Pattern::Field(fields) => return fields[element % fields.len()].at(untilted()),
            Pattern::Cardioid(part) => part + (1.0 - part) * alpha.to_radians().cos(),
            Pattern::Rectangular {
                sides,
                is_soft,
                rolloff,
            } => {
                let [ahead, u, v] = self.in_own_axes(element, untilted());
                let sinc = |x: f64| {
                    if x == 0.0 {
                        1.0
                    } else {
                        (PI * x).sin() / (PI * x)
                    }
                };
                sinc(sides[0] * u / self.wavelength)
                    * sinc(sides[1] * v / self.wavelength)
                    * if *is_soft { ahead } else { 1.0 }
                    * faded(rolloff)
            }
            // As table 7.3-1 of TR 38.901 has it.
            Pattern::ThreeGpp {
                beamwidths,
                floor,
                gain,
            } => {
                let [ahead, across, up] = self.in_own_axes(element, untilted());
                let angles = [across.atan2(ahead), up.atan2(ahead.hypot(across))];
                let [horizontal, vertical] = [0, 1].map(|plane| {
                    (12.0 * (angles[plane].to_degrees() / beamwidths[plane]).powi(2)).min(*floor)
                });
                10f64.powf((gain - (horizontal + vertical).min(*floor)) / 20.0)
            }
            Pattern::Omni => 1.0,
            Pattern::Cosine(exponent) => dot(normal, unit(toward)).max(0.0).powf(*exponent),
            Pattern::Piston { diameter, rolloff } => {
                // 2 J1(x) / x as an integral, which the midpoint rule gets to the last digit.
                let x = PI * diameter * alpha.to_radians().sin() / self.wavelength;
                let bare: f64 = (0..16)
                    .map(|step| (f64::from(step) + 0.5) * PI / 32.0)
                    .map(|t| (x * t.cos()).cos() * t.sin().powi(2))
                    .sum::<f64>()
                    / 8.0;
                bare * faded(rolloff)
            }
            Pattern::Table { levels, sided } => {
                let azimuth = |a: Vector| {
                    a[0].atan2(a[if self.broadside_z { 2 } else { 1 }])
                        .to_degrees()
                };
                let share = if *sided {
                    (azimuth(toward) - azimuth(normal) + 180.0).rem_euclid(360.0) / 360.0
                } else {
                    alpha / 180.0
                };
                let place = share * (levels.len() - 1) as f64;
                let row = (place as usize).min(levels.len() - 2);
                levels[row] + (levels[row + 1] - levels[row]) * (place - row as f64)
            }
        })
    }

    /// The plain beamformer sum.
    pub fn level(&self, built: &Built, direction: Vector) -> f64 {
        let received = self.received(built, direction);
        received
            .iter()
            .zip(&self.channels)
            .map(|(signal, weight)| signal * weight)
            .sum::<Complex>()
            .norm()
    }

    /// What each channel gives before its weight.
    pub fn received(&self, built: &Built, direction: Vector) -> Vec<Complex> {
        let signal = |c: usize| {
            let position = built.positions[c];
            let (toward, lead, spreading) = match self.range {
                None => (direction, dot(direction, position), 1.0),
                Some(range) => {
                    let ray = mix(position.map(|part| -part), range, direction);
                    (ray, range - length(ray), range / length(ray))
                }
            };
            built.factors[c]
                * self.response(c, built.normals[c], toward)
                * Complex::from_polar(spreading, TAU * lead / self.wavelength)
        };
        let signals: Vec<Complex> = (0..self.positions.len()).map(signal).collect();
        let channel = |m: usize| {
            signals[m]
                + signals
                    .iter()
                    .zip(&built.coupling[m])
                    .map(|(signal, leak)| signal * leak)
                    .sum::<Complex>()
        };
        (0..signals.len()).map(channel).collect()
    }

    /// The mean squared level over the sphere: in closed form for omnidirectional elements, and
    /// otherwise by the midpoint rule on this many rings about an oblique pole.
    pub fn mean_power(&self, built: &Built, rings: usize) -> f64 {
        let count = self.positions.len();
        if matches!(self.pattern, Pattern::Omni) {
            let factor = |c: usize| {
                built.factors[c]
                    * (self.channels[c]
                        + (0..count)
                            .map(|m| self.channels[m] * built.coupling[m][c])
                            .sum::<Complex>())
            };
            let factors: Vec<Complex> = (0..count).map(factor).collect();
            let pair = |m: usize, c: usize| {
                let phase = TAU * length(mix(built.positions[m], -1.0, built.positions[c]))
                    / self.wavelength
                    + 1e-30;
                (factors[m].conj() * factors[c]).re * phase.sin() / phase
            };
            return (0..count * count)
                .map(|at| pair(at / count, at % count))
                .sum();
        }
        let step = PI / rings as f64;
        let at = |index: usize| {
            let (sin, cos) = (step * ((index % rings) as f64 + 0.5)).sin_cos();
            let round = step * (index / rings) as f64;
            let direction = turn(
                [sin * round.cos(), sin * round.sin(), cos],
                [0.6, 0.8, 0.0],
                37.0,
            );
            self.level(built, direction).powi(2) * sin
        };
        (0..2 * rings * rings).map(at).sum::<f64>() * step * step / (2.0 * TAU)
    }

    pub fn nominal(&self) -> Built {
        let count = self.positions.len();
        Built {
            factors: (0..count)
                .map(|index| f64::from(!self.disabled.contains(&index)).into())
                .collect(),
            positions: self.positions.clone(),
            normals: self.normals.clone(),
            coupling: vec![vec![Complex::ZERO; count]; count],
        }
    }

    /// How many numbers from 0 to 1 [`Self::build`] takes.
    pub fn freedoms(&self) -> usize {
        7 * (self.limits.len() + self.modules.len())
            + self
                .limits
                .iter()
                .chain(self.modules.iter().map(|module| &module.1))
                .filter(|limits| limits.delay != [0.0; 2])
                .count()
            + 3 * self.distortions.len()
            + self.dead[0]
            + self.dead[1]
            + 2 * self
                .coupling
                .iter()
                .flatten()
                .filter(|bound| **bound > 0.0)
                .count()
    }

    pub fn module_frame(&self, members: &[usize]) -> (Vector, Vector) {
        let sum = |of: &[Vector]| {
            members.iter().fold([0.0; 3], |sum, member| {
                mix(sum, 1.0 / members.len() as f64, of[*member])
            })
        };
        (
            sum(&self.positions),
            if length(sum(&self.normals)) > 1e-9 {
                unit(sum(&self.normals))
            } else {
                self.direction(0.0, 0.0)
            },
        )
    }

    /// Any numbers from 0 to 1 give permitted errors, and 0 and 1 give the corners.
    pub fn build(&self, shares: &[f64]) -> Built {
        let mut built = self.nominal();
        let mut shares = shares.iter();
        let mut within = |[lo, hi]: Range| lo + (hi - lo) * shares.next().unwrap();
        let singles = self
            .limits
            .iter()
            .enumerate()
            .map(|(index, limits)| (vec![index], *limits));
        for (members, limits) in singles.chain(self.modules.iter().cloned()) {
            let factor =
                Complex::from_polar(1.0 + within(limits.gain), within(limits.phase).to_radians());
            let delay = if limits.delay == [0.0; 2] {
                0.0
            } else {
                within(limits.delay)
            };
            let factor = factor * Complex::cis(-TAU * self.delay_frequency * delay);
            let shift = limits.shift.map(&mut within);
            let (centre, normal) = self.module_frame(&members);
            let axis = turn(
                unit(cross(normal, [0.3, 0.5, 0.81])),
                normal,
                within([0.0, 360.0]),
            );
            let tilt = within([0.0, limits.tilt]);
            for member in members {
                let arm = mix(self.positions[member], -1.0, centre);
                built.factors[member] *= factor;
                built.positions[member] = mix(
                    mix(
                        mix(built.positions[member], 1.0, shift),
                        1.0,
                        turn(arm, axis, tilt),
                    ),
                    -1.0,
                    arm,
                );
                built.normals[member] = turn(built.normals[member], axis, tilt);
            }
        }
        for (m, row) in self.coupling.iter().enumerate() {
            for (c, bound) in row.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
                let leak = Complex::from_polar(within([0.0, *bound]), within([0.0, TAU]));
                built.coupling[m][c] = if self.reciprocal && c < m {
                    built.coupling[c][m]
                } else {
                    leak
                };
            }
        }
        for distortion in &self.distortions {
            let periods = distortion
                .ripple
                .as_ref()
                .map_or([1.0; 2], |ripple| ripple.1);
            let state = [distortion.scale, periods, [0.0, 360.0]].map(&mut within);
            for element in 0..self.positions.len() {
                let own = distortion.at(element, state);
                built.factors[element] *= Complex::from_polar(
                    own.gain,
                    own.phase.to_radians() - TAU * self.delay_frequency * own.delay,
                );
                built.positions[element] = mix(built.positions[element], 1.0, own.shift);
            }
        }
        // A share of 1 picks one past the last, and so kills none.
        for _ in 0..self.dead[0] {
            built
                .factors
                .get_mut(within([0.0, self.limits.len() as f64]) as usize)
                .into_iter()
                .for_each(|factor| *factor = Complex::ZERO);
        }
        for _ in 0..self.dead[1] {
            let module = self
                .modules
                .get(within([0.0, self.modules.len() as f64]) as usize);
            module
                .iter()
                .flat_map(|module| &module.0)
                .for_each(|member| built.factors[*member] = Complex::ZERO);
        }
        built
    }
}
