//! The `distortions` block: each entry's shape, laid over the array as it was designed and before its downtilt.

use std::sync::Arc;

use super::array::fields;
use super::errors::calibrated_at;
use super::wave::Wave;
use crate::array::errors::distortion::{Amounts, Distortion, Ripple, StatedAmount};
use crate::array::errors::kind::{ErrorKind, ErrorSource};
use crate::array::{Geometry, Vector};
use crate::import::elements::channels;
use crate::import::elements::row_options::RowOptions;
use crate::import::elements::rows;
use crate::import::{Files, Named};
use crate::interval::Interval;
use crate::math::{Decibels, Degrees, Metres, Seconds, rounded};
use crate::quantity::level::LevelScale;
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::key::AXES;
use crate::study::schema::typed_key::Key;
use crate::study::schema::words::DistortionShape;
use crate::study::settings::Settings;
use crate::study::values::value::Value;

/// A ripple may make this many cycles over the array, and a distortion may turn a phase this often. The search grows with
/// both, and more is most likely a slip of the unit.
const MOST_CYCLES: f64 = 1000.0;
const MOST_TURNS: f64 = 101.0;

/// The places of the upright array's elements.
struct Aperture {
    /// From the middle of the box that holds them.
    places: Vec<Vector>,
    middle: Vector,
    half_sizes: [f64; 3],
}

impl Aperture {
    fn new(geometry: &Geometry) -> Self {
        let upright =
            |position: Vector| geometry.broadside.tilted_down(position, -geometry.downtilt);
        let positions: Vec<Vector> = geometry.positions().map(upright).collect();
        let spans = [0, 1, 2].map(|axis| {
            Interval::spanning(positions.iter().map(|at| at.0[axis])).unwrap_or_default()
        });
        let middle = Vector(spans.map(Interval::mid));
        // Turning a flat array upright leaves it a thickness of rounding errors.
        let thinnest = 1e-9
            * spans
                .iter()
                .map(|span| span.magnitude())
                .fold(0.0, f64::max);
        Self {
            places: positions.iter().map(|at| *at - middle).collect(),
            middle: middle + geometry.origin,
            half_sizes: spans.map(|span| {
                if span.half_width() > thinnest {
                    span.half_width()
                } else {
                    0.0
                }
            }),
        }
    }

    /// From -1 to 1 between the outermost elements along an axis.
    fn shares(&self, axis: usize) -> impl Iterator<Item = f64> {
        self.places
            .iter()
            .map(move |place| place.0[axis] / self.half_sizes[axis])
    }
}

/// One entry of the block.
struct Entry<'a> {
    settings: &'a Settings<'a>,
    /// Such as `distortions.heat`.
    path: String,
    aperture: &'a Aperture,
}

impl Entry<'_> {
    fn key(&self, below: &str) -> String {
        format!("{}.{below}", self.path)
    }

    /// A key that is one value, or has a `min` and a `max`. The `usual` ends stand for those that are not given.
    fn range(&self, below: Key<f64>, usual: [Option<f64>; 2]) -> Result<Interval, Problem> {
        let (settings, key) = (self.settings, self.key(below.name()));
        let one = settings.get_below(&self.path, below);
        let [lo, hi] = [(key::MIN, usual[0]), (key::MAX, usual[1])]
            .map(|(end, usual)| settings.get_below(&key, end).or(one).or(usual));
        let (lo, hi) = lo.zip(hi).ok_or_else(|| settings.problem(&key, format!("`{key}` needs one value, or both `min` and `max`, such as `{{min: 10 m, max: 40 m}}`")))?;
        Interval::ordered(lo, hi).ok_or_else(|| {
            settings.problem(
                &key,
                format!("the `min` of {lo} is above the `max` of {hi}; give both, in rising order"),
            )
        })
    }

    /// The axis `along`, on which the array must have an extent.
    fn axis(&self) -> Result<usize, Problem> {
        let key = self.key("along");
        let word = self
            .settings
            .get_below(&self.path, key::DISTORTION_ALONG)
            .map_or("x", |word| word.0);
        let axis = AXES
            .iter()
            .position(|known| *known == word)
            .filter(|axis| self.aperture.half_sizes[*axis] > 0.0);
        axis.ok_or_else(|| self.settings.problem(&key, format!("all elements have the same {word}, so no shape can run along it; set `{key}` to an axis that the array extends along")))
    }

    /// The shape at each element. A ripple's sine is not a part of it.
    fn profile(&self, shape: DistortionShape) -> Result<Vec<f64>, Problem> {
        let aperture = self.aperture;
        let refuse = |why: &str| Err(self.settings.problem(self.key("shape"), why));
        Ok(match shape {
            DistortionShape::Gradient => aperture.shares(self.axis()?).collect(),
            DistortionShape::Bow => aperture
                .shares(self.axis()?)
                .map(|share| share * share)
                .collect(),
            DistortionShape::Bowl => {
                let farthest = aperture
                    .places
                    .iter()
                    .map(|place| place.dot(*place))
                    .fold(0.0, f64::max);
                if farthest == 0.0 {
                    return refuse(
                        "all elements lie at one place, so there is no bowl; use `errors`",
                    );
                }
                aperture
                    .places
                    .iter()
                    .map(|place| place.dot(*place) / farthest)
                    .collect()
            }
            DistortionShape::Twist => {
                let along = self.axis()?;
                let others =
                    (0..3).filter(|axis| *axis != along && aperture.half_sizes[*axis] > 0.0);
                let Some(other) = others
                    .max_by(|a, b| aperture.half_sizes[*a].total_cmp(&aperture.half_sizes[*b]))
                else {
                    return refuse(
                        "a twist needs an array that extends along two axes; for a line use `gradient` or `bow`",
                    );
                };
                aperture
                    .shares(along)
                    .zip(aperture.shares(other))
                    .map(|(first, second)| first * second)
                    .collect()
            }
            DistortionShape::Ripple | DistortionShape::File => vec![1.0; aperture.places.len()],
        })
    }

    /// The amounts that the entry lists: together, and one by one as they were written.
    fn listed(&self) -> Result<(Amounts, Vec<StatedAmount>), Problem> {
        let mut amounts = Amounts::default();
        let mut stated = Vec::new();
        for kind in ErrorKind::all().filter(|kind| *kind != ErrorKind::Tilt) {
            let (value, is_in_decibels) = match self.settings.value(&self.key(kind.name())) {
                Some(Value::Gain {
                    error,
                    is_in_decibels,
                }) => (*error, *is_in_decibels),
                Some(Value::Number(value)) => (*value, false),
                _ => continue,
            };
            match kind {
                ErrorKind::Gain => {
                    Amounts {
                        gain: amounts.gain,
                        log_gain: amounts.log_gain,
                        ..
                    } = Amounts::of_gain(value, is_in_decibels)
                }
                ErrorKind::Phase => amounts.phase = Degrees(value),
                ErrorKind::Delay => amounts.delay = Seconds(value),
                ErrorKind::X => amounts.shift.0[0] = value,
                ErrorKind::Y => amounts.shift.0[1] = value,
                ErrorKind::Z => amounts.shift.0[2] = value,
                ErrorKind::Tilt => continue,
            }
            stated.push(StatedAmount {
                kind,
                value: if is_in_decibels {
                    Decibels::of(1.0 + value).0
                } else {
                    value
                },
                is_in_decibels,
            });
        }
        if stated.is_empty() {
            return Err(self.settings.problem(&self.path, format!("`{}` has no amount; give it some of `gain`, `phase`, `delay`, `x`, `y` and `z`", self.path)));
        }
        Ok((amounts, stated))
    }

    fn amounts_in_file(
        &self,
        files: &Files,
        lambda: Option<Metres>,
    ) -> Result<Arc<Vec<Amounts>>, Problem> {
        let (settings, key) = (self.settings, self.key("path"));
        let named = Named {
            path: settings.need_below(&self.path, key::DISTORTION_PATH, "`shape: file`")?,
            sheet: settings.get_below(&self.path, key::DISTORTION_SHEET),
            sheet_key: "distortions.NAME.sheet",
        };
        let options = RowOptions {
            block: "distortions.NAME",
            lambda,
            is_turned: false,
            unit: settings.get_below(&self.path, key::DISTORTION_UNIT),
            scale: settings
                .get_below(&self.path, key::DISTORTION_GAIN_SCALE)
                .and_then(|word| LevelScale::named(word.0)),
            fields: fields(
                settings,
                &self.key("fields"),
                channels::of_shapes().iter().map(|field| field.name),
            ),
            count: self.aperture.places.len(),
            each: "element",
        };
        let read = files.load(named, &("shape", &options), |file| {
            rows::shape(file, &options)
        });
        read.map_err(|why| settings.problem(&key, why))
    }

    /// With the range of its spatial frequency.
    fn ripple(&self) -> Result<(Ripple, Interval), Problem> {
        let (aperture, axis, periods) = (
            self.aperture,
            self.axis()?,
            self.range(key::DISTORTION_PERIOD, [None; 2])?,
        );
        let cycles = 2.0 * aperture.half_sizes[axis] / periods.lo();
        if cycles > MOST_CYCLES {
            return Err(self.settings.problem(self.key("period"), format!("this period makes {cycles:.2e} cycles over the array, and the limit is {MOST_CYCLES}; check its unit")));
        }
        let ripple = Ripple {
            places: aperture
                .places
                .iter()
                .map(|place| Metres(place.0[axis]))
                .collect(),
            middle: Metres(aperture.middle.0[axis]),
        };
        Ok((ripple, periods.map(f64::recip)))
    }

    /// The bounds need every gain to stay positive, and every error to be of a size that a study could give an element.
    fn check_size(&self, distortion: &Distortion, wavelength: Metres) -> Result<(), Problem> {
        for (element, amounts) in distortion.amounts.iter().enumerate() {
            let factors = distortion.factors(element);
            let gains = factors.map(|factor| amounts.gain_at(factor));
            let turns = factors.magnitude()
                * (amounts.phase.turns().abs() + amounts.shift.length() / wavelength.0);
            let effect = match () {
                () if gains.lo() < 1e-6 => format!("a gain factor of {}", rounded(gains.lo(), 4)),
                () if gains.hi() > 1e3 => format!("a gain factor of {:.2e}", gains.hi()),
                () if turns > MOST_TURNS => format!("{turns:.2e} turns of phase"),
                () => continue,
            };
            return Err(self.settings.problem(&self.path, format!("`{}` can give element {element} {effect}; check the units of its amounts, or narrow its `scale`", self.path)));
        }
        Ok(())
    }
}

/// In the order of their names, so that neither a case nor a sweep changes the random arrays' draws.
pub fn read(
    settings: &Settings,
    files: &Files,
    geometry: &Geometry,
    wave: Wave,
    lambda: Option<Metres>,
) -> Result<Vec<Distortion>, Problem> {
    let names = settings.names();
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let aperture = &Aperture::new(geometry);
    let read_one = |name: &'static str| {
        let entry = Entry {
            settings,
            path: ErrorSource::Distortion(name).key(),
            aperture,
        };
        let shape = settings.need_below(&entry.path, key::DISTORTION_SHAPE, "a distortion")?;
        let (upright, stated) = if shape == DistortionShape::File {
            (entry.amounts_in_file(files, lambda)?.to_vec(), Vec::new())
        } else {
            let (amounts, stated) = entry.listed()?;
            (
                entry
                    .profile(shape)?
                    .into_iter()
                    .map(|factor| amounts.times(factor))
                    .collect(),
                stated,
            )
        };

        let has_delay = settings.has(entry.key("delay"))
            || upright.iter().any(|amounts| amounts.delay.0 != 0.0);
        let delay_frequency = if has_delay {
            wave.frequency - calibrated_at(settings)
        } else {
            wave.frequency
        };
        let mounted = |amounts: &Amounts| Amounts {
            phase: amounts.phase + delay_frequency.phase_of_delay(amounts.delay),
            shift: geometry.mounted(amounts.shift),
            ..*amounts
        };
        let (ripple, frequencies) = (shape == DistortionShape::Ripple)
            .then(|| entry.ripple())
            .transpose()?
            .unzip();
        let any_phase = Interval::new(0.0, f64::from(ripple.is_some()));
        let distortion = Distortion {
            name,
            amounts: upright.iter().map(mounted).collect(),
            ripple,
            ranges: [
                entry.range(key::DISTORTION_SCALE, [Some(-1.0), Some(1.0)])?,
                any_phase,
                frequencies.unwrap_or_default(),
            ],
            stated,
        };
        entry.check_size(&distortion, wave.length)?;
        Ok(distortion)
    };
    names.into_iter().map(read_one).collect()
}
