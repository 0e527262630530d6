//! What can be wrong with one value, wherever it was written. Each message ends with its fix.

/// How directions in spherical coordinates become ours.
pub const FROM_THETA_AND_PHI: &str = "directions are azimuth, from broadside toward +x, and elevation, out of that plane. With θ \
     from +z and φ from +x, elevation is 90° - θ and azimuth is 90° - φ; with `array.broadside: \
     z`, sin(elevation) is sin θ sin φ and tan(azimuth) is tan θ cos φ";

/// The key that says what the bare gains in this block's file are. A distortion's `scale` is its unknown factor.
fn key_of_scale(block: &str) -> String {
    format!(
        "{block}.{}",
        if block.starts_with("distortions") {
            "gain_scale"
        } else {
            "scale"
        }
    )
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Mistake {
    #[error("`{written}` is not a finite number; write one such as `{example}`")]
    NoNumber {
        written: String,
        example: &'static str,
    },
    #[error(
        "cannot tell what number `{0}` is; write decimals with a point, and no marks between \
         thousands"
    )]
    AmbiguousNumber(String),
    #[error("`{written}` is ambiguous; write `{meant}`")]
    AmbiguousUnit {
        written: String,
        meant: &'static str,
    },
    #[error("column `{0}`: {1}")]
    InHeading(String, Box<Mistake>),
    #[error("{0}; if the numbers are in a unit that is known, `{1}` can name it")]
    SettledBy(Box<Mistake>, &'static str),
    #[error("`{key}` differs from the unit in the header `{heading}`; remove or correct it")]
    ContradictsHeading { key: &'static str, heading: String },
    #[error(
        "cannot tell what {0}; set `element.scale` to `db`, `attenuation`, `amplitude` or `power`"
    )]
    UnknownScale(String),
    #[error("`{0}` and `{1}` are in units that cannot be combined; export both in one unit")]
    PartsDiffer(String, String),
    #[error("this number takes no unit; remove `{0}`")]
    NeedlessUnit(String),
    #[error("`{written}` is not a unit of {noun}{suggestion}")]
    UnknownUnit {
        written: String,
        noun: &'static str,
        suggestion: String,
    },
    #[error(
        "`lambda` needs a `wave` block with `frequency` and `speed` outside the cases and the \
         sweep; add one"
    )]
    NoWavelength,
    #[error("a length needs a unit; write `{0} m`, `{0} mm` or `{0} lambda`")]
    BareLength(f64),
    #[error("a power needs a unit; write `{0} W`, `{0} dBW` or `{0} dBm`")]
    BarePower(f64),
    #[error("a power in watts must be above zero; for a level, write `dBW` or `dBm`")]
    NoPower,
    #[error("a time needs a unit; write `{0} ms`, `{0} us` or `{0} ns`")]
    BareTime(f64),
    #[error("a bare number is a fraction, and {0} is too large for one; did you mean {0} %?")]
    LargeFraction(f64),
    #[error(
        "a bare number is a fraction, and {0} is too large for one; did you mean {0} %? A gain is \
         given by its error, so a factor of 1.05 is `5 %`"
    )]
    LargeGain(f64),
    #[error("a gain of {0} could be in dB, a loss, in percent or a factor; set `{key}` to `amplitude` for factors, or put the unit in the header, as in `gain_db`, `attenuation_db`, or `gain_pct` for a rise in percent", key = key_of_scale(.1))]
    GainOfUnknownScale(f64, &'static str),
    #[error("the gain has a unit that `{key}` contradicts; remove that key", key = key_of_scale(.0))]
    ScaleBesideUnit(&'static str),
    #[error("coupling must be below 0 dB; did you mean -{0} dB?")]
    AmplifyingCoupling(f64),
    #[error("the number is too large; check its unit")]
    Overflow,
    #[error("a half-width cannot be negative; drop the sign, or write `{{min, max}}`")]
    NegativeHalfWidth,
    #[error(
        "this column has signs, and a tolerance has none; if these values were measured on a built unit, give the file as \
         `offsets.path`, and set the column to `none` in `array.fields`"
    )]
    SignedColumn,
    #[error(
        "the limit is under a tenth of sigma, which makes the error uniform; raise it, or give it alone as a half-width"
    )]
    LimitBelowSigma,
    #[error("a tilt is spread evenly over its cone, and has no rms; give the cone's half-angle")]
    NormalTilt,
    #[error("{value} is out of range; give a value from {least} to {most}")]
    OutOfRange {
        value: String,
        least: String,
        most: String,
    },
    #[error("{value} is out of range; give a value from -90° to 90°, as {FROM_THETA_AND_PHI}")]
    PastThePole { value: String },
    #[error("{value} dB is out of range; give at most {most} dB")]
    TooManyDecibels { value: f64, most: f64 },
    #[error("{0} is not a whole number; round it")]
    NotWhole(f64),
    #[error("{number} is too small; give at least {least}")]
    TooFew { number: f64, least: u64 },
    #[error("{number:e} is past the limit of {most}; give a smaller number")]
    TooMany { number: f64, most: u64 },
    #[error("this key takes no number; give a list of values")]
    TakesNoNumber,
    #[error("`spacing: log` goes with `points`, not `step`")]
    LogarithmicStep,
    #[error("`spacing: log` needs two ends of the same sign, neither zero")]
    LogarithmThroughZero,
    #[error("the step is zero, so the range would never end; give a step above zero")]
    ZeroStep,
    #[error("the step leads away from `to`; make it positive")]
    BackwardStep,
    #[error("one point cannot hold both ends; give at least 2 `points`")]
    LonePoint,
    #[error(
        "the range has {count:.3e} values, and the limit is {most}; use a larger step or fewer \
         points"
    )]
    LongRange { count: f64, most: usize },
}
