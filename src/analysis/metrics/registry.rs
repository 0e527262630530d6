//! The registry of the summary's figures. Each is declared once, here, with its meaning.
//!
//! From its entry a figure becomes a column, a key under `requirements`, a line in a plot, and part of
//! the job's check of itself. A statistic needs only its value for one random array.

use std::sync::LazyLock;

use super::group::{Group, MOST_PROBES};
use super::meaning::ColumnUnit::{self, Dbi, Degrees, Percent};
use super::meaning::ZeroDb::{self, LowestPeak, NominalPeak, OwnPeak, SummedWeights};
use super::meaning::{Basis, Meaning, PSLL, Purpose};
use crate::analysis::figures::beamwidth::Beamwidths;
use crate::analysis::figures::summary::Summary;
use crate::analysis::monte_carlo::outcome::ArrayFigures;
use crate::engine::Side::{self, Lower, Upper};
use crate::math::Decibels;

/// What a figure says of the arrays that are built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Claim {
    /// No permitted errors take the quantity past the figure, on this side.
    Guarantee(Side),
    /// The study's share of random arrays stays within the figure, on this side.
    Yield(Side),
    /// Half of the random arrays lie on each side of the figure.
    Median,
    /// At least this share of random arrays meets all the statistical requirements.
    JointYield,
    /// It is the quantity of the array without errors.
    Nominal,
    /// It is the quantity of an array with permitted errors.
    Reached,
    /// It is an estimate, a direction or a flag.
    Nothing,
}

/// The search that a figure comes from, which gives its tolerance and its direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FoundBy {
    SidelobeSearch,
    PointingSearch,
}

type OfJob = Box<dyn Fn(&Summary) -> Option<f64> + Send + Sync>;
type OfArray = fn(&ArrayFigures, &Summary) -> Option<f64>;

pub struct Metric {
    pub name: String,
    pub meaning: Meaning,
    pub claim: Claim,
    /// None for a figure that every job has.
    pub group: Option<Group>,
    pub found_by: Option<FoundBy>,
    /// Its values are 1 for yes and 0 for no.
    pub is_flag: bool,
    /// It is usually below the peak, so a positive limit is likely a slip.
    pub is_below_peak: bool,
    /// It is taken in the direction that `gain_at` names.
    pub follows_gain_at: bool,
    /// None for a statistic.
    of_job: Option<OfJob>,
    /// The same quantity of one random array.
    pub of_array: Option<OfArray>,
}

impl std::fmt::Debug for Metric {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.name)
    }
}

impl Metric {
    pub fn value(&self, summary: &Summary) -> Option<f64> {
        match &self.of_job {
            Some(of_job) => of_job(summary),
            None => summary.statistics.get(self.name.as_str()).copied(),
        }
    }

    pub fn is_psll(&self) -> bool {
        self.meaning.is_psll()
    }

    /// Whether both figures measure one thing on one scale, so that they can be compared.
    pub fn is_comparable_with(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|metric| &metric.meaning);
        own.quantity.is_some() && own.quantity == other.quantity && own.zero_db == other.zero_db
    }

    /// The name of the same figure over a wider scan.
    pub fn name_over_wider_scan(&self) -> String {
        let suffix = self.meaning.unit.suffix();
        let stem = self.name.strip_suffix(suffix).unwrap_or(&self.name);
        format!("{stem}_all{suffix}")
    }

    fn of_job(
        &mut self,
        value: impl Fn(&Summary) -> Option<f64> + Send + Sync + 'static,
    ) -> &mut Self {
        self.of_job = Some(Box::new(value));
        self
    }

    fn of_array(&mut self, value: OfArray) -> &mut Self {
        self.of_array = Some(value);
        self
    }

    fn relative_to(&mut self, zero_db: ZeroDb) -> &mut Self {
        self.meaning.zero_db = Some(zero_db);
        self
    }

    fn found_by(&mut self, search: FoundBy) -> &mut Self {
        self.found_by = Some(search);
        self
    }

    fn headline(&mut self) -> &mut Self {
        self.meaning.is_headline = true;
        self
    }

    fn in_group(&mut self, group: Group) -> &mut Self {
        self.group = Some(group);
        self
    }
}

pub const CERTIFIED: &str = "psll_certified";
pub const CONVERGED: &str = "psll_converged";
pub const JOINT_YIELD: &str = "joint_yield_pct";

/// The quantities that other code must recognise.
pub const POINTING_ERROR: &str = "pointing error";
pub const ANGLE_ERROR: &str = "angle error";
pub const PEAK_LEVEL: &str = "peak level";
pub const WHITE_NOISE_GAIN: &str = "white-noise gain";
pub const SQUINT: &str = "squint";
pub const GAIN_LOSS: &str = "gain loss";

/// What some figures measure, and all that they have in common.
#[derive(Clone, Default)]
struct Measurand {
    /// In words; empty for a figure that stands alone.
    quantity: String,
    unit: ColumnUnit,
    zero_db: Option<ZeroDb>,
    group: Option<Group>,
    plot: Option<String>,
    is_below_peak: bool,
    follows_gain_at: bool,
}

impl Measurand {
    fn new(quantity: &str, unit: ColumnUnit) -> Self {
        Self {
            quantity: quantity.to_owned(),
            unit,
            ..Self::default()
        }
    }

    fn level(quantity: &str, zero_db: ZeroDb) -> Self {
        Self {
            zero_db: Some(zero_db),
            is_below_peak: zero_db != SummedWeights,
            ..Self::new(quantity, ColumnUnit::Decibels)
        }
    }

    fn in_group(self, group: Group) -> Self {
        Self {
            group: Some(group),
            ..self
        }
    }

    fn plotted_as(self, plot: &str) -> Self {
        Self {
            plot: Some(plot.to_owned()),
            ..self
        }
    }

    fn following_gain_at(self) -> Self {
        Self {
            follows_gain_at: true,
            ..self
        }
    }

    fn psll() -> Self {
        Self::level(PSLL, NominalPeak)
    }

    fn directivity() -> Self {
        Self::new("directivity", Dbi)
            .in_group(Group::Directivity)
            .plotted_as("array_directivity")
            .following_gain_at()
    }

    fn angle_error() -> Self {
        Self::new(ANGLE_ERROR, Degrees)
            .in_group(Group::Pointing)
            .plotted_as("angle_error")
    }

    fn pointing_error() -> Self {
        Self::new(POINTING_ERROR, Degrees)
            .in_group(Group::Pointing)
            .plotted_as("pointing_error")
    }
}

#[derive(Default)]
struct Registry(Vec<Metric>);

fn decibels(amplitude: f64) -> Option<f64> {
    Some(Decibels::of(amplitude).0)
}

impl Registry {
    fn add(&mut self, name: &str, label: &str, of: &Measurand, claim: Claim) -> &mut Metric {
        let (basis, bounds) = match claim {
            Claim::Guarantee(side) => (Basis::Guarantee, Some(side)),
            Claim::Yield(side) => (Basis::Statistic, Some(side)),
            Claim::JointYield => (Basis::Statistic, Some(Lower)),
            Claim::Median => (Basis::Statistic, None),
            Claim::Nominal | Claim::Reached | Claim::Nothing => (Basis::Nominal, None),
        };
        self.0.push_mut(Metric {
            name: name.to_owned(),
            meaning: Meaning {
                zero_db: of.zero_db,
                basis: Some(basis),
                bounds,
                quantity: Some(of.quantity.clone()).filter(|quantity| !quantity.is_empty()),
                plot: of.plot.clone().filter(|_| claim != Claim::Reached),
                is_headline: basis == Basis::Statistic,
                ..Meaning::new(label, of.unit)
            },
            claim,
            group: of.group,
            found_by: None,
            is_flag: false,
            is_below_peak: of.is_below_peak,
            follows_gain_at: of.follows_gain_at,
            of_job: None,
            of_array: None,
        })
    }

    /// The columns `{stem}_azimuth_deg` and `{stem}_elevation_deg`.
    fn direction(
        &mut self,
        stem: &str,
        label: &str,
        group: Option<Group>,
        of: fn(&Summary) -> Option<crate::array::Bearing>,
    ) {
        let angle = Measurand {
            group,
            ..Measurand::new("", Degrees)
        };
        self.add(
            &format!("{stem}_azimuth_deg"),
            &format!("{label} azimuth"),
            &angle,
            Claim::Nothing,
        )
        .of_job(move |job| Some(of(job)?.azimuth.0));
        self.add(
            &format!("{stem}_elevation_deg"),
            &format!("{label} elevation"),
            &angle,
            Claim::Nothing,
        )
        .of_job(move |job| Some(of(job)?.elevation.0))
        .meaning
        .purpose = Purpose::Elevation;
    }

    fn sidelobes(&mut self) {
        let psll = &Measurand::psll();
        self.add("nominal_psll_db", "nominal PSLL", psll, Claim::Nominal)
            .of_job(|job| Some(job.relative(job.nominal_sidelobe?)))
            .headline();
        self.add(
            "worst_psll_db",
            "worst-case PSLL",
            psll,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.relative(job.worst?.level)))
        .of_array(|array, job| Some(job.relative(array.sidelobe?)))
        .found_by(FoundBy::SidelobeSearch)
        .headline();
        self.direction("worst_psll", "worst sidelobe's", None, |job| {
            Some(job.worst?.bearing)
        });
        self.add(
            "guaranteed_psll_db",
            "guaranteed PSLL",
            psll,
            Claim::Guarantee(Upper),
        )
        .relative_to(LowestPeak)
        .of_job(|job| decibels(job.worst.filter(|_| job.peak.lower > 0.0)?.level / job.peak.lower))
        .of_array(|array, _| decibels(array.sidelobe? / array.at_nominal_peak))
        .found_by(FoundBy::SidelobeSearch)
        .headline();
        self.add(
            CERTIFIED,
            "PSLL certified",
            &Measurand::default(),
            Claim::Guarantee(Lower),
        )
        .of_job(|job| Some(f64::from(job.worst?.level.is_finite())))
        .is_flag = true;
        self.add(
            CONVERGED,
            "PSLL converged",
            &Measurand::default(),
            Claim::Nothing,
        )
        .of_job(|job| Some(f64::from(job.worst?.has_converged)))
        .is_flag = true;
        self.add("approx_psll_db", "approximate PSLL", psll, Claim::Nothing)
            .of_job(|job| Some(job.relative(job.nominal_sidelobe? + job.approximate_excess?)));
        self.add(
            "asymptotic_psll_db",
            "asymptotic PSLL",
            psll,
            Claim::Nothing,
        )
        .of_job(|job| {
            job.nominal_sidelobe
                .and(Some(job.relative(job.approximate_excess?)))
        });
    }

    /// The nominal width `{stem}_deg`, and its two guarantees.
    fn widths(&mut self, stem: &str, width: &Measurand, of: fn(&Summary) -> Option<Beamwidths>) {
        let words = &width.quantity;
        self.add(&format!("{stem}_deg"), words, width, Claim::Nominal)
            .of_job(move |job| Some(of(job)?.nominal?.0))
            .meaning
            .is_headline = width.group == Some(Group::Widths);
        self.add(
            &format!("{stem}_min_deg"),
            &format!("least {words}"),
            width,
            Claim::Guarantee(Lower),
        )
        .of_job(move |job| Some(of(job)?.least?.0));
        self.add(
            &format!("{stem}_max_deg"),
            &format!("greatest {words}"),
            width,
            Claim::Guarantee(Upper),
        )
        .of_job(move |job| Some(of(job)?.greatest?.0));
    }

    fn beam(&mut self) {
        let peak = &Measurand::level(PEAK_LEVEL, SummedWeights);
        self.add(
            "peak_lower_db",
            "lower bound at the peak",
            peak,
            Claim::Guarantee(Lower),
        )
        .of_job(|job| decibels(job.peak.lower));
        self.add(
            "peak_upper_db",
            "upper bound at the peak",
            peak,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| decibels(job.peak.upper));
        self.direction("peak", "peak", None, |job| Some(job.peak_bearing));
        self.widths(
            "beamwidth",
            &Measurand::new("beamwidth", Degrees).in_group(Group::Beamwidth),
            |job| Some(job.beamwidths),
        );
        self.add("peak_nominal_db", "nominal peak", peak, Claim::Nominal)
            .of_job(|job| decibels(job.peak.nominal));
        self.add(
            "taper_gap_db",
            "taper gap",
            &Measurand::new("", ColumnUnit::Decibels),
            Claim::Nothing,
        )
        .in_group(Group::Optimal)
        .of_job(|job| Some(job.taper_gap?.0))
        .headline();
        self.add(
            "worst_psll_reached_db",
            "reached PSLL",
            &Measurand::psll(),
            Claim::Reached,
        )
        .in_group(Group::Reached)
        .of_job(|job| Some(job.relative(job.merits.reached?)))
        .headline();
        self.direction("beam", "beam", Some(Group::BeamPeak), |job| {
            Some(job.merits.beam_peak?.bearing)
        });
    }

    fn gains(&mut self) {
        let directivity = &Measurand::directivity();
        self.add(
            "directivity_dbi",
            "directivity",
            directivity,
            Claim::Nominal,
        )
        .of_job(|job| Some(job.merits.directivity?.nominal.0));
        self.add(
            "directivity_min_dbi",
            "least directivity",
            directivity,
            Claim::Guarantee(Lower),
        )
        .of_job(|job| Some(job.merits.directivity?.least.0))
        .of_array(|array, _| Some(array.directivity?.0))
        .headline();
        self.add(
            "directivity_reached_dbi",
            "reached directivity",
            directivity,
            Claim::Reached,
        )
        .of_job(|job| Some(job.merits.directivity?.reached.0));
        let gain = &Measurand::new(WHITE_NOISE_GAIN, ColumnUnit::Decibels)
            .in_group(Group::WhiteNoiseGain)
            .plotted_as("white_noise_gain")
            .following_gain_at();
        self.add(
            "white_noise_gain_db",
            "white-noise gain",
            gain,
            Claim::Nominal,
        )
        .of_job(|job| decibels(job.merits.gain_place?.levels.nominal / job.merits.noise?));
        self.add(
            "white_noise_gain_min_db",
            "least white-noise gain",
            gain,
            Claim::Guarantee(Lower),
        )
        .of_job(|job| decibels(job.merits.gain_place?.levels.lower / job.merits.noise?))
        .headline();
    }

    fn pointing(&mut self) {
        let error = &Measurand::pointing_error();
        self.add(
            "pointing_error_max_deg",
            "greatest pointing error",
            error,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.merits.pointing?.ok()?.most.0))
        .of_array(|array, _| Some(array.pointing?.0))
        .found_by(FoundBy::PointingSearch)
        .headline();
        self.add(
            "pointing_error_reached_deg",
            "reached pointing error",
            error,
            Claim::Reached,
        )
        .of_job(|job| Some(job.merits.pointing?.ok()?.reached.0));
        self.add(
            "squint_deg",
            "squint",
            &Measurand::new(SQUINT, Degrees),
            Claim::Nominal,
        )
        .in_group(Group::Squint)
        .of_job(|job| Some(job.merits.squint?.0));
        let error = &Measurand::angle_error();
        self.add(
            "angle_error_max_deg",
            "greatest angle error",
            error,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.merits.pointing?.ok()?.most_from_steering.0))
        .of_array(|array, _| Some(array.angle_error?.0))
        .found_by(FoundBy::PointingSearch);
        self.add(
            "angle_error_reached_deg",
            "reached angle error",
            error,
            Claim::Reached,
        )
        .of_job(|job| Some(job.merits.pointing?.ok()?.reached_from_steering.0));
    }

    fn true_widths(&mut self) {
        let width = |words: &str, plot: &str| {
            Measurand::new(words, Degrees)
                .in_group(Group::Widths)
                .plotted_as(plot)
        };
        self.widths(
            "width_horizontal",
            &width("horizontal width", "width_horizontal"),
            |job| Some(job.merits.widths?[0]),
        );
        self.widths(
            "width_vertical",
            &width("vertical width", "width_vertical"),
            |job| Some(job.merits.widths?[1]),
        );
    }

    fn levels_in_one_direction(&mut self) {
        let null = Measurand::level("null depth", NominalPeak)
            .in_group(Group::Null)
            .plotted_as("null_depth");
        self.add(
            "null_depth_max_db",
            "highest level in the null",
            &null,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.relative(job.merits.null?)))
        .headline();
        for probe in 0..MOST_PROBES {
            let (stem, words) = (format!("probe_{probe}"), format!("probe {probe}"));
            let level = &Measurand::level(&words, NominalPeak)
                .in_group(Group::Probe(probe))
                .plotted_as(&stem);
            self.add(
                &format!("{stem}_nominal_db"),
                &format!("{words} nominal"),
                level,
                Claim::Nominal,
            )
            .of_job(move |job| Some(job.relative(job.merits.probes.get(probe)?.nominal)));
            self.add(
                &format!("{stem}_min_db"),
                &format!("{words} min"),
                level,
                Claim::Guarantee(Lower),
            )
            .of_job(move |job| Some(job.relative(job.merits.probes.get(probe)?.lower)));
            self.add(
                &format!("{stem}_max_db"),
                &format!("{words} max"),
                level,
                Claim::Guarantee(Upper),
            )
            .of_job(move |job| Some(job.relative(job.merits.probes.get(probe)?.upper)))
            .headline();
        }
    }

    fn statistics(&mut self) {
        let psll = &Measurand::level(PSLL, OwnPeak).in_group(Group::Statistics);
        self.add("median_psll_db", "median PSLL", psll, Claim::Median)
            .of_array(|array, _| Some(array.own_psll?.0));
        self.add("yield_psll_db", "yield PSLL", psll, Claim::Yield(Upper))
            .of_array(|array, _| Some(array.own_psll?.0));
        let loss = Measurand::new(GAIN_LOSS, ColumnUnit::Decibels)
            .in_group(Group::Statistics)
            .following_gain_at();
        self.add(
            "yield_gain_loss_db",
            "yield gain loss",
            &loss,
            Claim::Yield(Upper),
        )
        .relative_to(NominalPeak)
        .of_array(|array, _| Some(array.gain_loss.0));
        self.add(
            "yield_pointing_error_deg",
            "yield pointing error",
            &Measurand::pointing_error(),
            Claim::Yield(Upper),
        )
        .in_group(Group::YieldPointing)
        .of_array(|array, _| Some(array.pointing?.0));
        self.add(
            "yield_directivity_dbi",
            "yield directivity",
            &Measurand::directivity(),
            Claim::Yield(Lower),
        )
        .in_group(Group::YieldDirectivity)
        .of_array(|array, _| Some(array.directivity?.0));
        self.add(
            "yield_angle_error_deg",
            "yield angle error",
            &Measurand::angle_error(),
            Claim::Yield(Upper),
        )
        .in_group(Group::YieldPointing)
        .of_array(|array, _| Some(array.angle_error?.0))
        .meaning
        .is_headline = false;
        self.add(
            JOINT_YIELD,
            "joint yield",
            &Measurand::new("joint yield", Percent),
            Claim::JointYield,
        )
        .in_group(Group::JointYield);
    }
}

/// In the order of the summary's columns.
pub static METRICS: LazyLock<Vec<Metric>> = LazyLock::new(|| {
    let mut registry = Registry::default();
    registry.sidelobes();
    registry.beam();
    registry.gains();
    registry.pointing();
    registry.true_widths();
    registry.levels_in_one_direction();
    registry.statistics();
    registry.0
});

pub fn find(name: &str) -> Option<&'static Metric> {
    METRICS.iter().find(|metric| metric.name == name)
}
