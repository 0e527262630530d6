//! Every key of a job whose path is fixed, declared once with its type. Checking, sweeping, suggestions and the schema
//! all follow from this. A key that no code reads by its own name is declared as `_`.

use super::kind::Kind;
use super::typed_key::{
    Block, Key, KindOf, Numbers, Word, any, block, choice, flag, indices, label, length, number,
    several, text, unit, whole, wholes, word,
};
use super::words::{
    ArrayShape, Baffle, BandName, DistortionShape, Frame, Freedom, Lattice, MethodName, Outline,
    PatternKind, PhaseReference, ScanName, Spectrum, SteeringMode, Training, TransmitMode,
    WeightsOver, Window,
};
use crate::analysis::figures::registry;
use crate::analysis::job::questions::{Dbi, GainAt};
use crate::analysis::search::mainlobe::definition::{Centre, Shape};
use crate::array::Broadside;
use crate::array::errors::kind::ErrorKind;
use crate::array::taper::weighting::{WindowAxis, WindowLayout};
use crate::import::patterns::field::Component;
use crate::math::Metres;
use crate::quantity::amount::{
    AZIMUTH, Amount, COUPLING, DECIBELS, ELEVATION, MOST_ELEMENTS, POWER as WATTS_OR_DBM, amount,
    of_kind,
};
use crate::quantity::level::LevelScale;
use crate::quantity::units::Dimension::{self, Angle, Frequency, Length, Plain, Speed};
use crate::quantity::units::Unit;
use crate::study::values::value::Value;

pub const MOST_FREQUENCIES: u64 = 4001;

const SPEED: Amount = amount(Speed, 1e-6, 1e9);
const SIZE: Amount = amount(Length, 1e-12, 1e12);
pub const PLACE: Amount = amount(Length, -1e12, 1e12);
const CHANCE: Amount = amount(Dimension::Share, 0.01, 0.999_999);
/// Stronger sources would leave the bounds too few digits.
pub const OVER_NOISE: Amount = Amount {
    least: -100.0,
    most: 100.0,
    ..DECIBELS
};
const SCALE: Amount = amount(Plain, -1e9, 1e9);
pub const HALF_ANGLE: Amount = amount(Angle, 1e-6, 180.0);
pub const HALF_LENGTH: Amount = SIZE;
pub const AXES: &[&str] = &["x", "y", "z"];

// The keys that stand below each error, each axis of the scan, or each requirement.
pub const MIN: Key<f64> = Key::new("min");
pub const MAX: Key<f64> = Key::new("max");
pub const MEAN: Key<f64> = Key::new("mean");
pub const SIGMA: Key<&Value> = Key::new("sigma");
pub const LIMIT: Key<&Value> = Key::new("limit");
pub const PROBABILITY: Key<f64> = Key::new("probability");
pub const AT: Key<&Value> = Key::new("at");
pub const FROM: Key<f64> = Key::new("from");
pub const TO: Key<f64> = Key::new("to");
pub const STEP: Key<f64> = Key::new("step");
pub const POINTS: Key<usize> = Key::new("points");
pub const SPACING: Key<Word> = Key::new("spacing");

macro_rules! keys {
    ($($name:tt: $type:ty = $path:literal, $kind:expr, $about:literal;)*) => {
        $(pub const $name: Key<$type> = Key::new($path);)*

        /// Each key's path, kind and help text. A kind that does not fit its key's type does not compile.
        pub const FIXED: &[(&str, Kind, &str)] = &[$(($path, { let kind: KindOf<$type> = $kind; kind.0 }, $about)),*];
    };
}

keys! {
    _: Block = "wave", block(), "The wave that the array receives or sends.";
    WAVE_FREQUENCY: f64 = "wave.frequency", number(amount(Frequency, 1e-6, 1e18)), "Its frequency.";
    WAVE_SPEED: f64 = "wave.speed", number(SPEED), "Its speed, or `light`.";
    WAVE_BAND: BandName = "wave.band", choice(), "The band about that frequency, over which power is averaged.";
    WAVE_BAND_WIDTH: &Value = "wave.band.width", any(Kind::Bandwidth), "The band's width, as a percentage or a frequency. A Gaussian's is taken at a quarter of its peak power.";
    WAVE_BAND_SPECTRUM: Spectrum = "wave.band.spectrum", choice(), "How the power is spread over the band.";
    WAVE_BAND_POINTS: usize = "wave.band.points", whole(1, MOST_FREQUENCIES), "How many frequencies stand for the band; by default the program picks.";
    ARRAY: Block = "array", block(), "Where the elements sit.";
    ARRAY_GEOMETRY: ArrayShape = "array.geometry", choice(), "The array's shape.";
    ARRAY_ELEMENTS: usize = "array.elements", whole(1, MOST_ELEMENTS), "How many elements a linear, arc, ring or spiral array has.";
    ARRAY_PITCH: Numbers = "array.pitch", several(SIZE), "The spacing of a linear, arc or grid array; on a grid, one or [x, z]; on a cylinder, the vertical one.";
    ARRAY_RADIUS: Metres = "array.radius", length(SIZE), "The radius of an arc, a ring or a cylinder; or a spiral's radius of curvature, which makes it a bowl.";
    ARRAY_COLUMNS: usize = "array.columns", whole(1, MOST_ELEMENTS), "A grid's elements along x, or a cylinder's staves.";
    ARRAY_ROWS: usize = "array.rows", whole(1, MOST_ELEMENTS), "The rows of a grid or a cylinder.";
    ARRAY_LATTICE: Lattice = "array.lattice", choice(), "Whether a grid's rows are staggered.";
    ARRAY_OUTLINE: Outline = "array.outline", choice(), "Whether a grid keeps only the elements inside the ellipse that fits its aperture.";
    ARRAY_DIAMETER: Metres = "array.diameter", length(SIZE), "The diameter of a spiral.";
    ARRAY_DOWNTILT: f64 = "array.downtilt", number(amount(Angle, -90.0, 90.0)), "Turns the whole array toward negative elevation.";
    ARRAY_POSITIONS: &Value = "array.positions", any(Kind::Positions), "For `points`: a list of [x, y] or [x, y, z].";
    ARRAY_UNIT: Unit = "array.unit", unit(Length), "The unit of the positions, for `points` and for a file that does not give one.";
    ARRAY_FACING: Numbers = "array.facing", several(AZIMUTH), "For `points`: the azimuth that each element faces.";
    ARRAY_BROADSIDE: Broadside = "array.broadside", choice(), "The axis that azimuth and elevation are counted from.";
    ARRAY_PATH: &str = "array.path", text(), "For `file`: an element table, or Acoular's XML.";
    ARRAY_SHEET: &str = "array.sheet", text(), "For `file`: the workbook's sheet, or the MATLAB variable.";
    ARRAY_FIELDS: Block = "array.fields", block(), "For `file`: which column holds what, by header or by number from 1, or `none`.";
    ARRAY_DISABLED: Numbers = "array.disabled", indices(), "The numbers, from 0, of elements that are known to give no signal.";
    ARRAY_DISABLED_MODULES: Numbers = "array.disabled_modules", indices(), "The numbers of modules that are known to give no signal.";
    ELEMENT: Block = "element", block(), "The elements' own pattern.";
    ELEMENT_PATTERN: PatternKind = "element.pattern", choice(), "The kind of pattern.";
    ELEMENT_DIAMETER: Metres = "element.diameter", length(SIZE), "A piston's diameter.";
    ELEMENT_ROLLOFF: &Value = "element.rolloff", any(Kind::Rolloff), "The two angles between which a piston or a rectangular element fades to nothing, or `none`.";
    ELEMENT_WIDTH: Metres = "element.width", length(SIZE), "A rectangular element's size in its horizontal plane.";
    ELEMENT_HEIGHT: Metres = "element.height", length(amount(Length, 0.0, 1e12)), "Its size upward; by default 0, a strip.";
    ELEMENT_BAFFLE: Baffle = "element.baffle", choice(), "A soft baffle multiplies a rectangular element's response by cos α.";
    ELEMENT_ALPHA: f64 = "element.alpha", number(amount(Plain, 0.0, 1.0)), "A cardioid's omnidirectional part; 0 is a figure of eight.";
    ELEMENT_BEAMWIDTH: Numbers = "element.beamwidth", several(amount(Angle, 1.0, 360.0)), "The 3GPP element's half-power width: one, or [horizontal, vertical].";
    ELEMENT_FLOOR: Numbers = "element.floor", several(DECIBELS), "How far below its peak the 3GPP element levels off, of either sign: one depth, or M.2101's [A_m, SLA_v].";
    ELEMENT_GAIN: f64 = "element.gain", number(amount(Dimension::Directivity, -60.0, 60.0)), "The 3GPP element's peak gain.";
    ELEMENT_EXPONENT: f64 = "element.exponent", number(amount(Plain, 0.01, 1e4)), "The power of the cosine, in amplitude.";
    ELEMENT_PATH: &str = "element.path", text(), "For `table`: a file of angle against level. For `field`: a solver's export for all elements.";
    ELEMENT_COMPONENT: Word = "element.component", word(Component::WORDS), "For `field`: the polarisation; x and y are Ludwig's third.";
    ELEMENT_FRAME: Frame = "element.frame", choice(), "For `field`: whether the file's axes turn with each element, or are the study's.";
    ELEMENT_ROLL: Numbers = "element.roll", several(amount(Angle, -3600.0, 3600.0)), "For `field`: turns the elements about their normals, anticlockwise as seen from the front. One angle, or one for each element.";
    ELEMENT_REFERENCE: PhaseReference = "element.reference", choice(), "For `field`: where the files' phase is counted from.";
    ELEMENT_SHEET: &str = "element.sheet", text(), "For `table`: the workbook's sheet, or the MATLAB variable.";
    ELEMENT_SCALE: Word = "element.scale", word(LevelScale::WORDS), "What the table's levels are.";
    ELEMENT_SET: usize = "element.set", whole(1, 1_000_000), "For a GRASP file with several sets of cuts: which one, from 1.";
    ELEMENT_UNIT: Unit = "element.unit", unit(Angle), "The unit of the table's angles, where its header does not give one.";
    ELEMENT_HALF: Word = "element.half", word(&["positive", "negative", "mean"]), "The side of the table to turn about the normal, for a pattern in three dimensions.";
    ELEMENT_FIELDS: Block = "element.fields", block(), "For `table` and `field`: which columns hold the angles and the level.";
    TAPER: Block = "taper", block(), "The amplitude weights.";
    TAPER_WINDOW: Window = "taper.window", choice(), "The window.";
    TAPER_SIDELOBE: f64 = "taper.sidelobe", number(DECIBELS), "The design level of a Chebyshev, Taylor or Bayliss window, of either sign.";
    TAPER_NBAR: usize = "taper.nbar", whole(1, 200), "How many sidelobes a Taylor or Bayliss window holds near its level.";
    TAPER_BETA: f64 = "taper.beta", number(amount(Plain, 0.0, 300.0)), "The Kaiser window's shape.";
    TAPER_LAYOUT: WindowLayout = "taper.layout", choice(), "Whether a window goes by the elements' order, by their places along the aperture's axes, or by their distance from its centre.";
    TAPER_ALONG: WindowAxis = "taper.along", choice(), "The only axis that the window runs along.";
    TAPER_OVER: WeightsOver = "taper.over", choice(), "Whether each element has a weight, or each module.";
    TAPER_STEP: f64 = "taper.step", number(amount(Dimension::Level, 1e-6, 100.0)), "The attenuator's step: each weight is rounded to whole steps below the largest.";
    TAPER_RANGE: f64 = "taper.range", number(amount(Dimension::Level, 1e-6, 300.0)), "The most that the attenuator takes off the largest weight.";
    TAPER_WEIGHTS: &Value = "taper.weights", any(Kind::Weights), "For `custom`: a real or complex weight for each element.";
    TAPER_PATH: &str = "taper.path", text(), "A data file with a weight for each element.";
    TAPER_UNIT: Unit = "taper.unit", unit(Angle), "For `taper.path`: the unit of the phases, where the header does not give one.";
    TAPER_SCALE: Word = "taper.scale", word(LevelScale::WORDS), "For `taper.path`: what the magnitudes are, where the header does not say.";
    TAPER_TURNED: bool = "taper.turned", flag(), "For `taper.path`: whether the file has a column for each element.";
    TAPER_SHEET: &str = "taper.sheet", text(), "For `taper.path`: the workbook's sheet, or the MATLAB variable.";
    TAPER_FIELDS: Block = "taper.fields", block(), "For `taper.path`: which column holds what.";
    TAPER_CONJUGATE: bool = "taper.conjugate", flag(), "Whether the given weights are for wᴴx, as MATLAB writes them.";
    TAPER_PHASES: Numbers = "taper.phases", several(amount(Angle, -1e6, 1e6)), "A phase for each element, beside a window or custom weights.";
    TAPER_DELAYS: Numbers = "taper.delays", several(amount(Dimension::Time, -10.0, 10.0)), "For `custom`: a delay for each element.";
    TAPER_SECTOR: f64 = "taper.sector", number(amount(Angle, 1e-6, 360.0)), "On a ring, an arc or a cylinder: only elements that face within half this angle of the steering azimuth are used.";
    TAPER_NULLS: &Value = "taper.nulls", any(Kind::Probes), "Directions, written as probes are, in which the design has a null.";
    TAPER_FREEDOM: Freedom = "taper.freedom", choice(), "For `optimal`: whether the weights may have phases.";
    TAPER_ACROSS: &Value = "taper.across", any(Kind::Across), "For `optimal`: keys with lists, as in a sweep, that one set of weights must serve.";
    TAPER_WHITE_NOISE_GAIN: f64 = "taper.white_noise_gain", number(DECIBELS), "For `superdirective`: the least white-noise gain.";
    _: Block = "steering", block(), "Where the beam points.";
    STEERING_AZIMUTH: f64 = "steering.azimuth", number(AZIMUTH), "From broadside toward +x.";
    STEERING_ELEVATION: f64 = "steering.elevation", number(ELEVATION), "Out of the azimuth plane.";
    STEERING_MODE: SteeringMode = "steering.mode", choice(), "True delays, phases fixed at the `wave` block's wavelength, or none if the weights hold the steering.";
    STEERING_SPEED: f64 = "steering.speed", number(SPEED), "The speed that the steering was set for; by default the wave's.";
    STEERING_BITS: usize = "steering.bits", whole(1, 32), "The phase shifters' resolution.";
    STEERING_RANGE: Metres = "steering.range", length(SIZE), "The focus distance.";
    STEERING_FOCUS: Numbers = "steering.focus", several(PLACE), "The focus as a point [x, y, z], in place of the angles and the range.";
    _: Block = "errors", block(), "Each element's tolerances.";
    _: &Value = "errors.dead", any(Kind::Count), "Up to this many elements may give no signal: a count, or a percentage.";
    ERRORS_CALIBRATED_AT: f64 = "errors.calibrated_at", number(amount(Frequency, 0.0, 1e18)), "The frequency at which a phase calibration took the delays' effect out.";
    ERRORS_COUPLING: f64 = "errors.coupling", number(COUPLING), "The bound on the coupling between neighbours.";
    ERRORS_COUPLING_NEIGHBOUR: f64 = "errors.coupling.neighbour", number(COUPLING), "The bound between neighbours; it decays by this factor each step.";
    ERRORS_COUPLING_REACH: f64 = "errors.coupling.reach", number(amount(Plain, 0.0, 1e9)), "Pairs more steps apart than this do not couple.";
    ERRORS_COUPLING_SPACING: Metres = "errors.coupling.spacing", length(SIZE), "The length of a step on a grid or among points.";
    ERRORS_COUPLING_MATRIX: &str = "errors.coupling.matrix", text(), "A CSV matrix of magnitudes, or a Touchstone file.";
    ERRORS_COUPLING_SHEET: &str = "errors.coupling.sheet", text(), "The matrix's sheet in a workbook, or its MATLAB variable.";
    ERRORS_COUPLING_SCALE: Word = "errors.coupling.scale", word(&["amplitude", "db", "attenuation"]), "What a CSV matrix's entries are.";
    ERRORS_COUPLING_RECIPROCAL: bool = "errors.coupling.reciprocal", flag(), "Whether the coupling matrix is symmetric.";
    _: Block = "modules", block(), "Groups of elements that share errors.";
    MODULES_SIZE: Numbers = "modules.size", wholes(1), "Consecutive elements in a module, or [columns, rows] on a grid.";
    MODULES_MEMBERS: Numbers = "modules.members", wholes(0), "A module number for each element.";
    MODULES_STEERING: SteeringMode = "modules.steering", choice(), "Steers each module's elements about its centre. `steering` then acts on the centres alone.";
    MODULES_STEERING_MODE: SteeringMode = "modules.steering.mode", choice(), "Fixed phases, true delays, or no steering inside a module.";
    MODULES_STEERING_AZIMUTH: f64 = "modules.steering.azimuth", number(AZIMUTH), "A fixed azimuth inside the modules, in the axes of the upright array.";
    MODULES_STEERING_ELEVATION: f64 = "modules.steering.elevation", number(ELEVATION), "A fixed elevation inside the modules, such as a built-in downtilt.";
    MODULES_STEERING_BITS: usize = "modules.steering.bits", whole(1, 32), "The resolution of the phase shifters inside the modules.";
    _: Block = "modules.errors", block(), "The tolerances that a module's elements share.";
    _: &Value = "modules.errors.dead", any(Kind::Count), "Up to this many whole modules may give no signal: a count, or a percentage.";
    TRANSMIT: Word = "transmit", word(&["same"]), "Makes every level two-way. Each block in it replaces the receiver's whole.";
    TRANSMIT_MODE: TransmitMode = "transmit.mode", choice(), "One transmit beam, a virtual element for each pair of a transmitter and a receiver, or the same for the pings of a moving platform.";
    _: Block = "offsets", block(), "What was measured on built units.";
    OFFSETS_PATH: &str = "offsets.path", text(), "A data file with a row for each element, and any of gain, phase, delay, dx, dy and dz.";
    OFFSETS_SHEET: &str = "offsets.sheet", text(), "The workbook's sheet, or the MATLAB variable.";
    OFFSETS_FIELDS: Block = "offsets.fields", block(), "Which column holds what.";
    OFFSETS_SCALE: Word = "offsets.scale", word(LevelScale::WORDS), "What the file's gains are, where its header does not say.";
    OFFSETS_UNIT: Unit = "offsets.unit", unit(Angle), "The unit of the file's phases, where its header does not give one.";
    OFFSETS_TURNED: bool = "offsets.turned", flag(), "Whether the file has a column for each element, and a row for each unit or frequency.";
    OFFSETS_RELATIVE_TO: &Value = "offsets.relative_to", any(Kind::LevelOr(&["mean"])), "What absolute measurements count from: the design's gain, each unit's `mean`, or {element}.";
    OFFSETS_RELATIVE_TO_ELEMENT: usize = "offsets.relative_to.element", whole(0, MOST_ELEMENTS), "The channel, from 0, that the others count from.";
    OFFSETS_INVERT: bool = "offsets.invert", flag(), "Whether the file holds corrections, whose inverses are the offsets.";
    OFFSETS_INTERPOLATE: bool = "offsets.interpolate", flag(), "Whether to interpolate between the file's frequencies, in dB and in unwrapped phase.";
    OFFSETS_SERIAL: &str = "offsets.serial", label(), "One unit of a file with a `serial` column. Without it, each unit is a job.";
    SCAN: ScanName = "scan", choice(), "The directions to tabulate and search: `all`, `circle`, or ranges; one range is a cut, two a map.";
    SCAN_RANGE: Metres = "scan.range", length(SIZE), "The source's distance; without it, the far field.";
    _: Block = "mainlobe", block(), "Which directions hold no sidelobes.";
    MAINLOBE_SHAPE: Shape = "mainlobe.shape", choice(), "One lobe, two beside a null, or a top with ripples.";
    MAINLOBE_CENTRE: Centre = "mainlobe.centre", choice(), "What `mainlobe.half_width` is measured from.";
    MAINLOBE_HALF_WIDTH: &Value = "mainlobe.half_width", any(Kind::AngleOrLengths), "The half-angle of a cone that replaces the automatic mainlobe. For a scan in metres: a length, or [across, along] the beam.";
    SCENE: Block = "scene", block(), "Uncorrelated far sources. Each level is in dB over one channel's own noise, for an element with a response of 1.";
    SCENE_SIGNAL: f64 = "scene.signal", number(OVER_NOISE), "The level of the wanted signal, which comes from the steering direction.";
    SCENE_SIGNAL_LEVEL: f64 = "scene.signal.level", number(OVER_NOISE), "The level of the wanted signal.";
    SCENE_SIGNAL_AZIMUTH: f64 = "scene.signal.azimuth", number(AZIMUTH), "The signal's azimuth; by default the steering's.";
    SCENE_SIGNAL_ELEVATION: f64 = "scene.signal.elevation", number(ELEVATION), "The signal's elevation; by default the steering's.";
    SCENE_INTERFERERS: &Value = "scene.interferers", any(Kind::Interferers), "A list of {azimuth, elevation, level}.";
    SCENE_DIFFUSE: f64 = "scene.diffuse", number(OVER_NOISE), "The level of noise from all directions alike.";
    ADAPTIVE: Word = "adaptive", word(&["mvdr"]), "Each built array works out its weights from its own exact covariance.";
    ADAPTIVE_LOADING: f64 = "adaptive.loading", number(OVER_NOISE), "The diagonal loading, over the channel's noise; by default none.";
    ADAPTIVE_TRAINING: Training = "adaptive.training", choice(), "Whether the covariance holds the signal.";
    ADAPTIVE_CONSTRAINT: Word = "adaptive.constraint", word(&["steering"]), "What the weights keep: the design's beam, or {element}.";
    ADAPTIVE_CONSTRAINT_ELEMENT: usize = "adaptive.constraint.element", whole(0, MOST_ELEMENTS), "The element, from 0, whose weight is held, as in power inversion.";
    _: Block = "engine", block(), "How the bounds are found.";
    ENGINE_METHOD: MethodName = "engine.method", choice(), "The method.";
    ENGINE_TOLERANCE: f64 = "engine.tolerance", number(amount(Plain, 1e-9, 1.0)), "The polygons' summed amplitude error.";
    METRICS: &Value = "metrics", any(Kind::Words(|| registry::groups().filter(|group| group.title.is_none()).map(|group| group.name).collect())), "The groups of figures of merit to work out.";
    GAIN_AT: GainAt = "gain_at", choice(), "Where directivity, gain, EIRP, white-noise gain and gain loss are taken.";
    REFERENCE: GainAt = "reference", choice(), "What 0 dB is for PSLLs, masks, probes and nulls: the nominal peak, or the nominal level in the steering direction, at the focus if there is one. Gains are taken there too, unless `gain_at` is given.";
    DBI: Dbi = "dbi", choice(), "What dBi mean in masks and in the EIRP; by default the directivity, but the gain with `pattern: 3gpp`.";
    POWER: f64 = "power", number(WATTS_OR_DBM), "What the design radiates in all, which gives the EIRP and lets masks be in dBm.";
    POWER_PER_CHANNEL: f64 = "power.per_channel", number(WATTS_OR_DBM), "What the channel with the largest weight radiates, so that a taper takes power away.";
    WIDTH_LEVEL: f64 = "width_level", number(DECIBELS), "How far below the peak the group `widths` measures, of either sign; by default at half power.";
    PROBES: &Value = "probes", any(Kind::Probes), "Directions to give the level in: each an azimuth or {azimuth, elevation, component}.";
    BACKTRACK: &Value = "backtrack", any(Kind::Backtrack), "The worst cases to recover: a list of {at, bound}.";
    MONTE_CARLO: Block = "monte_carlo", block(), "Random arrays with independent errors.";
    MONTE_CARLO_SAMPLES: usize = "monte_carlo.samples", whole(1, 1_000_000), "How many.";
    MONTE_CARLO_SEED: usize = "monte_carlo.seed", whole(0, 1 << 53), "The same seed gives the same arrays.";
    MONTE_CARLO_YIELD: f64 = "monte_carlo.yield", number(CHANCE), "The share of arrays that must do as well as each `yield_` figure.";
    MONTE_CARLO_CONFIDENCE: f64 = "monte_carlo.confidence", number(CHANCE), "How sure that must be.";
    REQUIREMENTS: Block = "requirements", block(), "Limits on summary columns, and a mask.";
    REQUIREMENTS_MASK: &Value = "requirements.mask", any(Kind::Mask), "Limits on the pattern: a list of {azimuth, elevation or off_axis; max or min}.";
    BUDGET: Block = "budget", block(), "Finds the largest tolerances that meet the requirements.";
    BUDGET_SCALE: &Value = "budget.scale", any(Kind::Sources), "The errors to scale together.";
    _: Block = "output", block(), "What is written.";
    OUTPUT_FORMATS: &Value = "output.formats", any(Kind::Words(|| vec!["csv", "parquet"])), "The tables' formats.";
    OUTPUT_PATTERNS: bool = "output.patterns", flag(), "Whether to write the patterns.";
    OUTPUT_CONTRIBUTIONS: bool = "output.contributions", flag(), "Whether to work out what each error and element contributes.";
    OUTPUT_REWORK: bool = "output.rework", flag(), "Whether to work out, for each measured unit that fails, what putting each channel right would do.";
    OUTPUT_WEIGHTS: bool = "output.weights", flag(), "Whether to write the weights; by default, if they were designed.";
    OUTPUT_CSV: Block = "output.csv", block(), "The CSV dialect.";
    OUTPUT_CSV_SEPARATOR: Word = "output.csv.separator", word(&[",", ";", "tab", "\t", "|"]), "Between cells.";
    OUTPUT_CSV_DECIMAL: Word = "output.csv.decimal", word(&[".", ","]), "The decimal mark.";
    OUTPUT_CSV_BOM: bool = "output.csv.bom", flag(), "Whether to start each file with a byte-order mark, by which Excel knows UTF-8.";
    _: Block = "distortions", block(), "Errors with a known shape across the array and an unknown size, each under a name of your own.";
    _: Block = "distortions.NAME", block(), "One distortion. An element's error is the scale times the shape times each amount.";
    DISTORTION_SHAPE: DistortionShape = "distortions.NAME.shape", choice(), "How the error runs over the array.";
    DISTORTION_ALONG: Word = "distortions.NAME.along", word(AXES), "For a gradient, bow, twist or ripple: the axis that it runs along.";
    DISTORTION_SCALE: f64 = "distortions.NAME.scale", number(SCALE), "The unknown factor's one value, or its range; by default -1 to 1.";
    _: f64 = "distortions.NAME.scale.min", number(SCALE), "The lowest factor.";
    _: f64 = "distortions.NAME.scale.max", number(SCALE), "The highest factor.";
    DISTORTION_PERIOD: f64 = "distortions.NAME.period", number(SIZE), "For a ripple: its period, or the range of that.";
    _: f64 = "distortions.NAME.period.min", number(SIZE), "A ripple's shortest period.";
    _: f64 = "distortions.NAME.period.max", number(SIZE), "A ripple's longest period.";
    _: &Value = "distortions.NAME.gain", any(Kind::Gain), "The gain error where shape and scale are 1. A file has its own amounts.";
    _: f64 = "distortions.NAME.phase", number(amount(Angle, -36_000.0, 36_000.0)), "The phase error where shape and scale are 1. A file has its own amounts.";
    _: f64 = "distortions.NAME.delay", number(of_kind(ErrorKind::Delay)), "The delay where shape and scale are 1. A file has its own amounts.";
    _: f64 = "distortions.NAME.x", number(of_kind(ErrorKind::X)), "The shift along x where shape and scale are 1. A file has its own amounts.";
    _: f64 = "distortions.NAME.y", number(of_kind(ErrorKind::Y)), "The shift along y where shape and scale are 1. A file has its own amounts.";
    _: f64 = "distortions.NAME.z", number(of_kind(ErrorKind::Z)), "The shift along z where shape and scale are 1. A file has its own amounts.";
    DISTORTION_PATH: &str = "distortions.NAME.path", text(), "For `shape: file`: a data file with a row for each element, and any of gain, phase, delay, dx, dy and dz.";
    DISTORTION_GAIN_SCALE: Word = "distortions.NAME.gain_scale", word(LevelScale::WORDS), "For `shape: file`: what the gains are, where the header does not say.";
    DISTORTION_UNIT: Unit = "distortions.NAME.unit", unit(Angle), "For `shape: file`: the unit of the phases, where the header does not give one.";
    DISTORTION_SHEET: &str = "distortions.NAME.sheet", text(), "For `shape: file`: the workbook's sheet, or the MATLAB variable.";
    _: Block = "distortions.NAME.fields", block(), "For `shape: file`: which column holds what.";
}
