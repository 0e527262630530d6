//! Every key of a job, declared once. Checking, sweeping, suggestions and the schema all follow
//! from this.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::analysis::job::requirement::BUDGET_SCALE;

use crate::analysis::figures::registry::{self, METRICS};
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::array::errors::kind::{Effect, ErrorKind, LARGEST_FRACTION};
use crate::engine::LARGEST_MODULE_TILT;
use crate::import::elements::{columns, offset_table, shape_table, weight_table};
use crate::import::patterns::cut;
use crate::import::patterns::field::{self, Component};
use crate::quantity::amount::of_kind;
use crate::quantity::amount::{
    AZIMUTH, Amount, COUPLING, DECIBELS, ELEVATION, MOST_ELEMENTS, POWER, Role, amount,
};
use crate::quantity::level::LevelScale;
use crate::quantity::units::Dimension::{self, Angle, Frequency, Length, Plain, Speed};

/// The newest study format that this program reads.
pub const FORMAT_VERSION: u32 = 1;

/// The keys that describe the study as a whole and cannot differ between its jobs.
pub const WHOLE: [&str; 6] = ["version", "name", "description", "cases", "sweep", "plots"];

pub const MOST_DIRECTIONS: u64 = 100_000_000;
pub const MOST_FREQUENCIES: u64 = 4001;
pub const MOST_JOBS: usize = 10_000_000;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// Only holds other keys.
    Group,
    Flag,
    Whole(u64, u64),
    Word(&'static [&'static str]),
    Text,
    /// Text in which a number stays as it was typed, such as 007.
    Label,
    One(Amount),
    /// One, or a list.
    Several(Amount),
    /// The same, of which some may be complex.
    Weights,
    /// A half-width or an rms, or a list with one of those, `{min, max}` or `{sigma, limit}` for each element
    /// or module.
    Error(Amount),
    /// A normal error's sigma or limit.
    HalfWidth(Amount),
    /// A signed gain error that remembers whether it was in dB.
    Gain,
    /// A whole number, or a percentage of the elements or modules.
    Count,
    /// A frequency, or a percentage of the wave's.
    Bandwidth,
    /// Numbers of elements, or none.
    Indices,
    Wholes(u64),
    /// A list of some of the words that the function gives.
    Words(fn() -> Vec<&'static str>),
    Unit(Dimension),
    Rolloff,
    Positions,
    /// Keys with lists, as in a sweep.
    Across,
    Backtrack,
    Probes,
    Mask,
    Sources,
}

pub struct Key {
    pub path: String,
    pub kind: Kind,
    pub about: &'static str,
}

const SPEED: Amount = amount(Speed, 1e-6, 1e9);
const SIZE: Amount = amount(Length, 1e-12, 1e12);
const CHANCE: Amount = amount(Dimension::Share, 0.01, 0.999_999);
pub const WEIGHT: Amount = amount(Plain, -1e300, 1e300);
const SCALE: Amount = amount(Plain, -1e9, 1e9);
pub const AXES: &[&str] = &["x", "y", "z"];
const STEERING_MODES: &[&str] = &["delay", "phase", "none"];

/// The blocks that `transmit` can have in place of the receiver's.
pub const TRANSMIT_BLOCKS: [&str; 7] = [
    "array",
    "element",
    "taper",
    "steering",
    "errors",
    "modules",
    "distortions",
];
pub const UNDER_TRANSMIT: &str = "transmit.";

#[rustfmt::skip]
const FIXED: &[(&str, Kind, &str)] = &[
    ("wave", Kind::Group, "The wave that the array receives or sends."),
    ("wave.frequency", Kind::One(amount(Frequency, 1e-6, 1e18)), "Its frequency."),
    ("wave.speed", Kind::One(SPEED), "Its speed, or `light`."),
    ("wave.band", Kind::Word(&["third_octave", "octave"]), "The band about that frequency, over which power is averaged."),
    ("wave.band.width", Kind::Bandwidth, "The band's width, as a percentage or a frequency. A Gaussian's is taken at a quarter of its peak power."),
    ("wave.band.spectrum", Kind::Word(&["flat", "gaussian"]), "How the power is spread over the band."),
    ("wave.band.points", Kind::Whole(1, MOST_FREQUENCIES), "How many frequencies stand for the band; by default the program picks."),
    ("array", Kind::Group, "Where the elements sit."),
    ("array.geometry", Kind::Word(&["linear", "arc", "ring", "grid", "spiral", "points", "file"]), "The array's shape."),
    ("array.elements", Kind::Whole(1, MOST_ELEMENTS), "How many elements a linear, arc, ring or spiral array has."),
    ("array.pitch", Kind::Several(SIZE), "The spacing of a linear, arc or grid array; on a grid, one or [x, z]."),
    ("array.radius", Kind::One(SIZE), "The radius of an arc or ring."),
    ("array.columns", Kind::Whole(1, MOST_ELEMENTS), "A grid's elements along x."),
    ("array.rows", Kind::Whole(1, MOST_ELEMENTS), "A grid's rows."),
    ("array.lattice", Kind::Word(&["rectangular", "triangular"]), "Whether a grid's rows are staggered."),
    ("array.outline", Kind::Word(&["rectangle", "ellipse"]), "Whether a grid keeps only the elements inside the ellipse that fits its aperture."),
    ("array.diameter", Kind::One(SIZE), "The diameter of a spiral."),
    ("array.downtilt", Kind::One(amount(Angle, -90.0, 90.0)), "Turns the whole array toward negative elevation."),
    ("array.positions", Kind::Positions, "For `points`: a list of [x, y] or [x, y, z]."),
    ("array.unit", Kind::Unit(Length), "The unit of the positions, for `points` and for a file that does not give one."),
    ("array.facing", Kind::Several(AZIMUTH), "For `points`: the azimuth that each element faces."),
    ("array.broadside", Kind::Word(&["y", "z"]), "The axis that azimuth and elevation are counted from."),
    ("array.path", Kind::Text, "For `file`: an element table, or Acoular's XML."),
    ("array.sheet", Kind::Text, "For `file`: the workbook's sheet, or the MATLAB variable."),
    ("array.fields", Kind::Group, "For `file`: which column holds what, by header or by number from 1, or `none`."),
    ("array.disabled", Kind::Indices, "The numbers, from 0, of elements that are known to give no signal."),
    ("element", Kind::Group, "The elements' own pattern."),
    ("element.pattern", Kind::Word(&["omni", "piston", "rectangular", "cosine", "cardioid", "3gpp", "table", "field"]), "The kind of pattern."),
    ("element.diameter", Kind::One(SIZE), "A piston's diameter."),
    ("element.rolloff", Kind::Rolloff, "The two angles between which a piston or a rectangular element fades to nothing, or `none`."),
    ("element.width", Kind::One(SIZE), "A rectangular element's size in its horizontal plane."),
    ("element.height", Kind::One(amount(Length, 0.0, 1e12)), "Its size upward; by default 0, a strip."),
    ("element.baffle", Kind::Word(&["rigid", "soft"]), "A soft baffle multiplies a rectangular element's response by cos α."),
    ("element.alpha", Kind::One(amount(Plain, 0.0, 1.0)), "A cardioid's omnidirectional part; 0 is a figure of eight."),
    ("element.beamwidth", Kind::Several(amount(Angle, 1.0, 360.0)), "The 3GPP element's half-power width: one, or [horizontal, vertical]."),
    ("element.floor", Kind::One(DECIBELS), "How far below its peak the 3GPP element levels off, of either sign."),
    ("element.gain", Kind::One(amount(Dimension::Directivity, -60.0, 60.0)), "The 3GPP element's peak gain."),
    ("element.exponent", Kind::One(amount(Plain, 0.01, 1e4)), "The power of the cosine, in amplitude."),
    ("element.path", Kind::Text, "For `table`: a file of angle against level. For `field`: a solver's export for all elements."),
    ("element.component", Kind::Word(Component::WORDS), "For `field`: the polarisation; x and y are Ludwig's third."),
    ("element.frame", Kind::Word(&["element", "array"]), "For `field`: whether the file's axes turn with each element, or are the study's."),
    ("element.reference", Kind::Word(&["element", "origin"]), "For `field`: where the files' phase is counted from."),
    ("element.sheet", Kind::Text, "For `table`: the workbook's sheet, or the MATLAB variable."),
    ("element.scale", Kind::Word(LevelScale::WORDS), "What the table's levels are."),
    ("element.set", Kind::Whole(1, 1_000_000), "For a GRASP file with several sets of cuts: which one, from 1."),
    ("element.unit", Kind::Unit(Angle), "The unit of the table's angles, where its header does not give one."),
    ("element.half", Kind::Word(&["positive", "negative", "mean"]), "The side of the table to turn about the normal, for a pattern in three dimensions."),
    ("element.fields", Kind::Group, "For `table` and `field`: which columns hold the angles and the level."),
    ("taper", Kind::Group, "The amplitude weights."),
    ("taper.window", Kind::Word(&["uniform", "chebyshev", "taylor", "circular_taylor", "bayliss", "kaiser", "hann", "hamming", "blackman", "custom", "optimal", "superdirective"]), "The window."),
    ("taper.sidelobe", Kind::One(DECIBELS), "The design level of a Chebyshev, Taylor or Bayliss window, of either sign."),
    ("taper.nbar", Kind::Whole(1, 200), "How many sidelobes a Taylor or Bayliss window holds near its level."),
    ("taper.beta", Kind::One(amount(Plain, 0.0, 300.0)), "The Kaiser window's shape."),
    ("taper.layout", Kind::Word(&["order", "position", "radial"]), "Whether a window goes by the elements' order, by their places along the aperture's axes, or by their distance from its centre."),
    ("taper.over", Kind::Word(&["elements", "modules"]), "Whether each element has a weight, or each module."),
    ("taper.step", Kind::One(amount(Dimension::Level, 1e-6, 100.0)), "The attenuator's step: each weight is rounded to whole steps below the largest."),
    ("taper.range", Kind::One(amount(Dimension::Level, 1e-6, 300.0)), "The most that the attenuator takes off the largest weight."),
    ("taper.weights", Kind::Weights, "For `custom`: a real or complex weight for each element."),
    ("taper.path", Kind::Text, "A data file with a weight for each element."),
    ("taper.sheet", Kind::Text, "For `taper.path`: the workbook's sheet, or the MATLAB variable."),
    ("taper.fields", Kind::Group, "For `taper.path`: which column holds what."),
    ("taper.conjugate", Kind::Flag, "Whether the given weights are for wᴴx, as MATLAB writes them."),
    ("taper.phases", Kind::Several(amount(Angle, -1e6, 1e6)), "For `custom`: a phase for each element."),
    ("taper.delays", Kind::Several(amount(Dimension::Time, -10.0, 10.0)), "For `custom`: a delay for each element."),
    ("taper.freedom", Kind::Word(&["amplitude", "complex"]), "For `optimal`: whether the weights may have phases."),
    ("taper.across", Kind::Across, "For `optimal`: keys with lists, as in a sweep, that one set of weights must serve."),
    ("taper.white_noise_gain", Kind::One(DECIBELS), "For `superdirective`: the least white-noise gain."),
    ("steering", Kind::Group, "Where the beam points."),
    ("steering.azimuth", Kind::One(AZIMUTH), "From broadside toward +x."),
    ("steering.elevation", Kind::One(ELEVATION), "Out of the azimuth plane."),
    ("steering.mode", Kind::Word(STEERING_MODES), "True delays, phases fixed at the `wave` block's wavelength, or none if the weights hold the steering."),
    ("steering.speed", Kind::One(SPEED), "The speed that the steering was set for; by default the wave's."),
    ("steering.bits", Kind::Whole(1, 32), "The phase shifters' resolution."),
    ("steering.range", Kind::One(SIZE), "The focus distance."),
    ("errors", Kind::Group, "Each element's tolerances."),
    ("errors.dead", Kind::Count, "Up to this many elements may give no signal: a count, or a percentage."),
    ("errors.calibrated_at", Kind::One(amount(Frequency, 0.0, 1e18)), "The frequency at which a phase calibration took the delays' effect out."),
    ("errors.coupling", Kind::One(COUPLING), "The bound on the coupling between neighbours."),
    ("errors.coupling.neighbour", Kind::One(COUPLING), "The bound between neighbours; it decays by this factor each step."),
    ("errors.coupling.reach", Kind::One(amount(Plain, 0.0, 1e9)), "Pairs more steps apart than this do not couple."),
    ("errors.coupling.spacing", Kind::One(SIZE), "The length of a step on a grid or among points."),
    ("errors.coupling.matrix", Kind::Text, "A CSV matrix of magnitudes, or a Touchstone file."),
    ("errors.coupling.sheet", Kind::Text, "The matrix's sheet in a workbook, or its MATLAB variable."),
    ("errors.coupling.scale", Kind::Word(&["amplitude", "db", "attenuation"]), "What a CSV matrix's entries are."),
    ("errors.coupling.reciprocal", Kind::Flag, "Whether the coupling matrix is symmetric."),
    ("modules", Kind::Group, "Groups of elements that share errors."),
    ("modules.size", Kind::Wholes(1), "Consecutive elements in a module, or [columns, rows] on a grid."),
    ("modules.members", Kind::Wholes(0), "A module number for each element."),
    ("modules.steering", Kind::Word(STEERING_MODES), "Steers each module's elements about its centre. `steering` then acts on the centres alone."),
    ("modules.steering.mode", Kind::Word(STEERING_MODES), "Fixed phases, true delays, or no steering inside a module."),
    ("modules.steering.azimuth", Kind::One(AZIMUTH), "A fixed azimuth inside the modules, in the axes of the upright array."),
    ("modules.steering.elevation", Kind::One(ELEVATION), "A fixed elevation inside the modules, such as a built-in downtilt."),
    ("modules.steering.bits", Kind::Whole(1, 32), "The resolution of the phase shifters inside the modules."),
    ("modules.errors", Kind::Group, "The tolerances that a module's elements share."),
    ("modules.errors.dead", Kind::Count, "Up to this many whole modules may give no signal: a count, or a percentage."),
    ("transmit", Kind::Word(&["same"]), "Makes every level two-way. Each block in it replaces the receiver's whole."),
    ("transmit.mode", Kind::Word(&["beam", "mimo", "synthetic"]), "One transmit beam, a virtual element for each pair of a transmitter and a receiver, or the same for the pings of a moving platform."),
    ("offsets", Kind::Group, "What was measured on built units."),
    ("offsets.path", Kind::Text, "A data file with a row for each element, and any of gain, phase, delay, dx, dy and dz."),
    ("offsets.sheet", Kind::Text, "The workbook's sheet, or the MATLAB variable."),
    ("offsets.fields", Kind::Group, "Which column holds what."),
    ("offsets.serial", Kind::Label, "One unit of a file with a `serial` column. Without it, each unit is a job."),
    ("scan", Kind::Word(&["all", "circle"]), "The directions to tabulate and search: `all`, `circle`, or ranges; one range is a cut, two a map."),
    ("scan.range", Kind::One(SIZE), "The source's distance; without it, the far field."),
    ("mainlobe", Kind::Group, "Which directions hold no sidelobes."),
    ("mainlobe.shape", Kind::Word(&["pencil", "difference", "shaped"]), "One lobe, two beside a null, or a top with ripples."),
    ("mainlobe.centre", Kind::Word(&["steering", "peak"]), "What `mainlobe.half_width` is measured from."),
    ("mainlobe.half_width", Kind::One(amount(Angle, 1e-6, 180.0)), "The half-angle of a cone that replaces the automatic mainlobe."),
    ("engine", Kind::Group, "How the bounds are found."),
    ("engine.method", Kind::Word(&["exact", "polygon", "rectangular", "circular"]), "The method."),
    ("engine.tolerance", Kind::One(amount(Plain, 1e-9, 1.0)), "The polygons' summed amplitude error."),
    ("metrics", Kind::Words(|| registry::groups().filter(|group| group.title.is_none()).map(|group| group.name).collect()), "The groups of figures of merit to work out."),
    ("gain_at", Kind::Word(&["peak", "steering"]), "Where directivity, gain, EIRP, white-noise gain and gain loss are taken."),
    ("dbi", Kind::Word(&["directivity", "gain"]), "What dBi mean in masks and in the EIRP; by default the directivity, but the gain with `pattern: 3gpp`."),
    ("power", Kind::One(POWER), "The total power, which gives the EIRP and lets masks be in dBm."),
    ("width_level", Kind::One(DECIBELS), "How far below the peak the group `widths` measures, of either sign; by default at half power."),
    ("probes", Kind::Probes, "Directions to give the level in: each an azimuth or {azimuth, elevation}."),
    ("backtrack", Kind::Backtrack, "The worst cases to recover: a list of {at, bound}."),
    ("monte_carlo", Kind::Group, "Random arrays with independent errors."),
    ("monte_carlo.samples", Kind::Whole(1, 1_000_000), "How many."),
    ("monte_carlo.seed", Kind::Whole(0, 1 << 53), "The same seed gives the same arrays."),
    ("monte_carlo.yield", Kind::One(CHANCE), "The share of arrays that must do as well as each `yield_` figure."),
    ("monte_carlo.confidence", Kind::One(CHANCE), "How sure that must be."),
    ("requirements", Kind::Group, "Limits on summary columns, and a mask."),
    ("requirements.mask", Kind::Mask, "Limits on the pattern: a list of {azimuth, elevation or off_axis; max or min}."),
    ("budget", Kind::Group, "Finds the largest tolerances that meet the requirements."),
    ("budget.scale", Kind::Sources, "The errors to scale together."),
    ("output", Kind::Group, "What is written."),
    ("output.formats", Kind::Words(|| vec!["csv", "parquet"]), "The tables' formats."),
    ("output.patterns", Kind::Flag, "Whether to write the patterns."),
    ("output.contributions", Kind::Flag, "Whether to work out what each error and element contributes."),
    ("output.weights", Kind::Flag, "Whether to write the weights; by default, if they were designed."),
    ("output.csv", Kind::Group, "The CSV dialect."),
    ("output.csv.separator", Kind::Word(&[",", ";", "tab", "\t", "|"]), "Between cells."),
    ("output.csv.decimal", Kind::Word(&[".", ","]), "The decimal mark."),
    ("output.csv.bom", Kind::Flag, "Whether to start each file with a byte-order mark, by which Excel knows UTF-8."),
    ("distortions", Kind::Group, "Errors with a known shape across the array and an unknown size, each under a name of your own."),
    ("distortions.NAME", Kind::Group, "One distortion. An element's error is the scale times the shape times each amount."),
    ("distortions.NAME.shape", Kind::Word(&["gradient", "bow", "bowl", "twist", "ripple", "file"]), "How the error runs over the array."),
    ("distortions.NAME.along", Kind::Word(AXES), "For a gradient, bow, twist or ripple: the axis that it runs along."),
    ("distortions.NAME.scale", Kind::One(SCALE), "The unknown factor's one value, or its range; by default -1 to 1."),
    ("distortions.NAME.scale.min", Kind::One(SCALE), "The lowest factor."),
    ("distortions.NAME.scale.max", Kind::One(SCALE), "The highest factor."),
    ("distortions.NAME.period", Kind::One(SIZE), "For a ripple: its period, or the range of that."),
    ("distortions.NAME.period.min", Kind::One(SIZE), "A ripple's shortest period."),
    ("distortions.NAME.period.max", Kind::One(SIZE), "A ripple's longest period."),
    ("distortions.NAME.gain", Kind::Gain, "The gain error where shape and scale are 1. A file has its own amounts."),
    ("distortions.NAME.phase", Kind::One(amount(Angle, -36_000.0, 36_000.0)), "The phase error where shape and scale are 1. A file has its own amounts."),
    ("distortions.NAME.delay", Kind::One(of_kind(ErrorKind::Delay)), "The delay where shape and scale are 1. A file has its own amounts."),
    ("distortions.NAME.x", Kind::One(of_kind(ErrorKind::X)), "The shift along x where shape and scale are 1. A file has its own amounts."),
    ("distortions.NAME.y", Kind::One(of_kind(ErrorKind::Y)), "The shift along y where shape and scale are 1. A file has its own amounts."),
    ("distortions.NAME.z", Kind::One(of_kind(ErrorKind::Z)), "The shift along z where shape and scale are 1. A file has its own amounts."),
    ("distortions.NAME.path", Kind::Text, "For `shape: file`: a data file with a row for each element, and any of gain, phase, delay, dx, dy and dz."),
    ("distortions.NAME.sheet", Kind::Text, "For `shape: file`: the workbook's sheet, or the MATLAB variable."),
    ("distortions.NAME.fields", Kind::Group, "For `shape: file`: which column holds what."),
];

pub static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let mut keys: Vec<Key> = FIXED
        .iter()
        .map(|&(path, kind, about)| Key {
            path: path.to_owned(),
            kind,
            about,
        })
        .collect();
    let mut add =
        |path: String, kind: Kind, about: &'static str| keys.push(Key { path, kind, about });
    for (group, tilt) in [
        ("errors", of_kind(ErrorKind::Tilt)),
        (
            "modules.errors",
            amount(Angle, -LARGEST_MODULE_TILT.0, LARGEST_MODULE_TILT.0),
        ),
    ] {
        add(
            format!("{group}.tilt"),
            Kind::Error(tilt),
            "The half-angle of the cone that holds the true normal, or a list of them.",
        );
        add(
            format!("{group}.dead.probability"),
            Kind::One(amount(Dimension::Share, 0.0, LARGEST_FRACTION)),
            "The chance that each one fails.",
        );
        add(
            format!("{group}.dead.limit"),
            Kind::Count,
            "The most that are dead at once; by default, the least count that at most 0.135 % of arrays pass.",
        );
        for kind in ErrorKind::all().filter(|kind| kind.effect() != Effect::Tilt) {
            let (name, amount) = (kind.name(), of_kind(kind));
            add(
                format!("{group}.{name}"),
                Kind::Error(amount),
                "A half-width, {min, max} or {sigma, limit}, or a list of them.",
            );
            add(
                format!("{group}.{name}.sigma"),
                Kind::HalfWidth(amount),
                "A normal error's standard deviation.",
            );
            add(
                format!("{group}.{name}.mean"),
                Kind::One(amount),
                "A normal error's centre, from which its limit counts.",
            );
            add(
                format!("{group}.{name}.limit"),
                Kind::HalfWidth(amount),
                "Where a normal error is cut off; by default three sigma.",
            );
            add(
                format!("{group}.{name}.min"),
                Kind::One(amount),
                "The lowest error.",
            );
            add(
                format!("{group}.{name}.max"),
                Kind::One(amount),
                "The highest error.",
            );
        }
    }
    let names_of =
        |fields: &[columns::Field]| fields.iter().map(|field| field.name).collect::<Vec<_>>();
    let cosine = amount(Plain, -1.0, 1.0);
    for (axis, within) in [
        ("azimuth", AZIMUTH),
        ("elevation", ELEVATION),
        ("u", cosine),
        ("v", cosine),
    ] {
        add(
            format!("scan.{axis}"),
            Kind::One(within),
            "One value, or a range.",
        );
        add(
            format!("scan.{axis}.from"),
            Kind::One(within),
            "The first value.",
        );
        add(
            format!("scan.{axis}.to"),
            Kind::One(within),
            "The last value.",
        );
        add(
            format!("scan.{axis}.step"),
            Kind::One(amount(within.dimension, -720.0, 720.0)),
            "From one value to the next.",
        );
        add(
            format!("scan.{axis}.points"),
            Kind::Whole(1, MOST_DIRECTIONS),
            "How many values.",
        );
        add(
            format!("scan.{axis}.spacing"),
            Kind::Word(&["linear", "log"]),
            "How the points are spread.",
        );
    }
    for (group, names) in [
        ("array.fields", &names_of(columns::FIELDS)[..]),
        ("taper.fields", &names_of(weight_table::FIELDS)[..]),
        ("offsets.fields", &names_of(offset_table::FIELDS)[..]),
        (
            "distortions.NAME.fields",
            &names_of(shape_table::FIELDS)[..],
        ),
        ("element.fields", &cut::FIELDS[..]),
        ("element.fields", &field::FIELDS[..]),
    ] {
        names.iter().for_each(|name| {
            add(
                format!("{group}.{name}"),
                Kind::Text,
                "A column's header, or its number from 1.",
            )
        });
    }
    let columns = METRICS.iter().map(|metric| {
        (
            metric.name.as_str(),
            metric.meaning.unit,
            metric.measurand.is_below_peak,
        )
    });
    for (column, unit, is_below_peak) in columns.chain([(BUDGET_SCALE, ColumnUnit::None, false)]) {
        let dimension = Dimension::of_limit_on(unit);
        let limit = amount(dimension, -1e9, 1e9).with_role(if is_below_peak {
            Role::BelowBeam
        } else {
            Role::Plain
        });
        add(
            format!("requirements.{column}"),
            Kind::Group,
            "Limits on this summary column.",
        );
        add(
            format!("requirements.{column}.min"),
            Kind::One(limit),
            "The least that passes.",
        );
        add(
            format!("requirements.{column}.max"),
            Kind::One(limit),
            "The most that passes.",
        );
    }

    let is_of_side = |key: &&Key| {
        TRANSMIT_BLOCKS
            .iter()
            .any(|block| is_within(&key.path, block))
    };
    let of_transmitter: Vec<Key> = keys
        .iter()
        .filter(is_of_side)
        .map(|key| Key {
            path: format!("{UNDER_TRANSMIT}{}", key.path),
            ..*key
        })
        .collect();
    keys.extend(of_transmitter);
    keys
});

/// The place in [`KEYS`] of a declared path.
pub fn index_of(path: &str) -> Option<usize> {
    static INDEX: LazyLock<HashMap<&str, usize>> = LazyLock::new(|| {
        KEYS.iter()
            .enumerate()
            .map(|(index, key)| (key.path.as_str(), index))
            .collect()
    });
    INDEX.get(path).copied()
}

/// The key whose swept column starts with this.
pub fn key_of_column(stem: &str) -> Option<&'static str> {
    KEYS.iter()
        .map(|key| key.path.as_str())
        .find(|path| path.replace('.', "_") == stem)
}

/// The keys one level below a path, with their own last names. The top level's path is empty.
pub fn children(parent: &str) -> impl Iterator<Item = (&'static str, &'static Key)> {
    KEYS.iter().filter_map(move |key| {
        let (above, name) = key.path.rsplit_once('.').unwrap_or(("", &key.path));
        (above == parent).then_some((name, key))
    })
}

/// Whether `path` is `ancestor` or lies below it.
pub fn is_within(path: &str, ancestor: &str) -> bool {
    path.strip_prefix(ancestor)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// [`UNDER_TRANSMIT`] or nothing, and the rest of the path.
pub fn split_side(path: &str) -> (&str, &str) {
    path.split_at(if path.starts_with(UNDER_TRANSMIT) {
        UNDER_TRANSMIT.len()
    } else {
        0
    })
}

/// Keys that hold for the whole study, though they are written like a job's.
pub fn is_study_wide(path: &str) -> bool {
    is_within(path, "output.formats") || is_within(path, "output.csv")
}
