//! Every table and its columns, declared once; the summary's are in [`summary`]. docs/tables.md describes them.

use super::budget::{mean, sigma};
use super::definition::Definition;
use super::rework;
use super::row_types::{
    BandRow, CaseRow, ContributionRow, DistortionRow, ElementRow, LeakRow, ModuleRow, Part,
    SampleRow, ShapeRow, ToleranceRow, WeightRow,
};
use super::summary::{self, SummaryRow};
use super::units::{in_db, shown, unit_of, unit_word};
use crate::analysis::figures::declared::joint_yield;
use crate::analysis::figures::registry::SAMPLE_COLUMNS;
use crate::analysis::metrics::group;
use crate::analysis::metrics::meaning::ZeroDb;
use crate::analysis::metrics::meaning::ZeroDb::{NominalPeak, RemainingPeak, SummedWeights};
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, Purpose};
use crate::analysis::pattern_tables::pictures::{ElementLevel, ElementValue, FieldPoint};
use crate::analysis::pattern_tables::rows::{PatternRow, Replayed};
use crate::analysis::rework::Reworked;
use crate::analysis::search::directions::scan::ScanPoint;
use crate::array::Bearing;
use crate::array::errors::kind::{ErrorKey, ErrorSource};
use crate::engine::Side;
use crate::engine::adaptive::scene::Source;
use crate::math::Decibels;
use crate::study::Plan;
use crate::study::features::Features;
use crate::study::plots::Subject;
use crate::table::formats::block::{Schema, Type};

/// The summary is always the first table.
pub const SUMMARY: usize = 0;

pub struct Catalogue {
    pub schemas: Vec<Schema>,
    pub summary: Definition<SummaryRow>,
    pub patterns: Definition<PatternRow>,
    pub weights: Definition<WeightRow>,
    pub worst_cases: Definition<CaseRow>,
    pub elements: Definition<ElementRow>,
    pub modules: Definition<ModuleRow>,
    pub distortions: Definition<DistortionRow>,
    pub coupling: Definition<LeakRow>,
    pub band: Definition<BandRow>,
    pub sources: Definition<(&'static str, Source)>,
    pub replays: Definition<Replayed>,
    pub samples: Definition<SampleRow>,
    pub contributions: Definition<ContributionRow>,
    pub tolerances: Definition<ToleranceRow>,
    pub rework: Definition<Reworked>,
    pub element_pattern: Definition<ElementLevel>,
    pub element_values: Definition<ElementValue>,
    pub shapes: Definition<ShapeRow>,
    pub fields: Definition<(usize, FieldPoint)>,
}

/// For [`Definition::levels`]: the columns `{stem}{suffix}` and `{stem}_db`.
fn level<R>(
    stem: &str,
    suffix: &str,
    get: fn(&R) -> f64,
) -> (String, String, impl Fn(&R) -> Option<f64> + use<R>) {
    (
        format!("{stem}{suffix}"),
        format!("{stem}_db"),
        move |row: &R| Some(get(row)),
    )
}

fn with_point<R: 'static>(
    table: Definition<R>,
    bearing: impl Fn(&R) -> Bearing + Copy + Send + Sync + 'static,
) -> Definition<R> {
    table.each(
        ["x_m", "y_m", "z_m"].into_iter().enumerate(),
        |table, (axis, name)| {
            table.quantity(name, ColumnUnit::Metres, move |row| {
                Some(bearing(row).point?.0[axis])
            })
        },
    )
}

fn with_look<R: 'static>(
    table: Definition<R>,
    features: &Features,
    look: fn(&R) -> &ScanPoint,
) -> Definition<R> {
    table
        .angle("azimuth_deg", move |row| look(row).bearing.azimuth.0)
        .elevation("elevation_deg", move |row| look(row).bearing.elevation.0)
        .when(features.cosines, |table| {
            table
                .number("u", move |row| look(row).u)
                .number("v", move |row| look(row).v)
        })
        .when(features.in_metres, |table| {
            with_point(table, move |row| look(row).bearing)
        })
}

fn with_part<R: 'static>(
    table: Definition<R>,
    features: &Features,
    part: fn(&R) -> Part,
) -> Definition<R> {
    table
        .when(features.two_way, |table| {
            table.text("side", move |row| part(row).side)
        })
        .when(features.band, |table| {
            table.quantity("frequency_hz", ColumnUnit::Hertz, move |row| {
                Some(part(row).frequency?.0)
            })
        })
}

fn in_budget(label: &str) -> Meaning {
    Meaning::new(label, ColumnUnit::None).serving(Purpose::Budget)
}

impl Catalogue {
    pub fn new(plan: &Plan) -> Self {
        let features = &plan.features;
        let mut schemas = Vec::new();
        let list = &mut schemas;
        let traced = features.requests > 0;
        let plotted = |wanted: fn(Subject) -> bool| {
            plan.study
                .plots
                .iter()
                .flat_map(|plot| &plot.subjects)
                .any(|subject| wanted(*subject))
        };
        Self {
            summary: summary::definition(plan).listed(true, list),
            patterns: patterns(features).listed(features.patterns, list),
            weights: weights()
                .when(features.two_way, |table| table.text("side", |row| row.side))
                .listed(features.weights, list),
            worst_cases: worst_cases()
                .when(features.in_metres, |table| {
                    with_point(table, |row| row.bearing)
                })
                .listed(traced, list),
            elements: with_part(elements(features), features, |row| row.part).listed(traced, list),
            modules: with_part(modules(features), features, |row| row.part)
                .listed(traced && features.modules, list),
            distortions: with_part(distortions(), features, |row| row.part)
                .listed(traced && features.distortions, list),
            coupling: with_part(coupling(), features, |row| row.part).listed(traced, list),
            replays: replays(features).listed(traced && features.patterns, list),
            samples: samples(features).listed(features.monte_carlo, list),
            contributions: contributions(features).listed(features.contributions, list),
            tolerances: tolerances(features).listed(!features.budget.is_empty(), list),
            element_pattern: element_pattern()
                .listed(plotted(|subject| subject == Subject::ElementPattern), list),
            element_values: element_values().listed(
                plotted(|subject| subject == Subject::Element)
                    || (features.fields && plan.study.plots.is_empty()),
                list,
            ),
            shapes: shapes().listed(plotted(Subject::has_shapes), list),
            fields: fields().listed(plotted(|subject| subject == Subject::Fields), list),
            band: band().listed(features.band, list),
            rework: rework::table(features).listed(features.rework, list),
            sources: sources().listed(features.scene, list),
            schemas: with_range(schemas, features),
        }
    }
}

/// Marks the levels that a near source's range scales: those that count from the summed weights.
fn with_range(mut schemas: Vec<Schema>, features: &Features) -> Vec<Schema> {
    for meaning in schemas
        .iter_mut()
        .flat_map(|schema| schema.meanings.values_mut())
    {
        if features.in_metres {
            meaning.zero_db = meaning.zero_db.map(ZeroDb::in_metres);
        }
        meaning.is_scaled_by_range = features.near_source && meaning.zero_db == Some(SummedWeights);
    }
    schemas
}

fn sources() -> Definition<(&'static str, Source)> {
    Definition::<(&'static str, Source)>::new("sources")
        .text("source", |row| row.0)
        .angle("azimuth_deg", |row| row.1.bearing.azimuth.0)
        .elevation("elevation_deg", |row| row.1.bearing.elevation.0)
        .quantity("over_noise_db", ColumnUnit::Decibels, |row| row.1.level.0)
}

fn band() -> Definition<BandRow> {
    Definition::<BandRow>::new("band")
        .quantity("frequency_hz", ColumnUnit::Hertz, |row| row.frequency.0)
        .number("share", |row| row.share)
}

fn patterns(features: &Features) -> Definition<PatternRow> {
    with_look(Definition::<PatternRow>::new("patterns"), features, |row| {
        &row.look
    })
    .levels([
        level("nominal", "", |row: &PatternRow| row.levels.nominal),
        level("lower", "", |row| row.levels.lower),
        level("upper", "", |row| row.levels.upper),
    ])
    .decibels("approx_db", SummedWeights, |row| in_db(row.approximate))
    .decibels("expected_db", SummedWeights, |row| in_db(row.expected))
    .when(features.two_way, |table| {
        table
            .decibels("transmit_db", SummedWeights, |row| in_db(row.transmitted))
            .decibels("receive_db", SummedWeights, |row| in_db(row.received))
    })
    .when(features.monte_carlo, |table| {
        table
            .decibels("mc_min_db", SummedWeights, |row| {
                in_db(Some(row.spread?.lowest))
            })
            .decibels("mc_mean_db", SummedWeights, |row| {
                in_db(Some(row.spread?.root_mean_power))
            })
            .decibels("mc_max_db", SummedWeights, |row| {
                in_db(Some(row.spread?.highest))
            })
    })
    .when(
        features
            .requirements
            .iter()
            .any(|required| required.mask.is_some()),
        |table| {
            table
                .decibels("mask_min_db", SummedWeights, |row| in_db(row.masks[0]))
                .decibels("mask_max_db", SummedWeights, |row| in_db(row.masks[1]))
        },
    )
}

fn weights() -> Definition<WeightRow> {
    Definition::<WeightRow>::new("weights")
        .index("element", |row| row.element)
        .vector(["x_m", "y_m", "z_m"], |row| row.position)
        .number("weight", |row| row.weight)
        .angle("weight_phase_deg", |row| row.phase.0)
        .angle("facing_azimuth_deg", |row| row.facing.azimuth.0)
        .elevation("facing_elevation_deg", |row| row.facing.elevation.0)
}

fn worst_cases() -> Definition<CaseRow> {
    Definition::<CaseRow>::new("worst_cases")
        .index("request", |row| row.request)
        .text("bound", |row| {
            if row.side == Side::Upper {
                "upper"
            } else {
                "lower"
            }
        })
        .angle("azimuth_deg", |row| row.bearing.azimuth.0)
        .elevation("elevation_deg", |row| row.bearing.elevation.0)
        .levels([
            level("bound", "_level", |row: &CaseRow| row.bound),
            level("attained", "_level", |row| row.attained),
        ])
}

fn elements(features: &Features) -> Definition<ElementRow> {
    Definition::<ElementRow>::new("worst_case_elements")
        .index("request", |row| row.request)
        .index("element", |row| row.element)
        .vector(["x_m", "y_m", "z_m"], |row| row.position)
        .number("weight", |row| row.weight)
        .angle("steering_phase_deg", |row| row.steering.0)
        .number("gain", |row| row.error.gain)
        .angle("phase_deg", |row| row.error.phase.0)
        .vector(["dx_m", "dy_m", "dz_m"], |row| row.error.shift)
        .angle("tilt_deg", |row| row.tilt.0)
        .angle("facing_azimuth_deg", |row| row.facing.azimuth.0)
        .elevation("facing_elevation_deg", |row| row.facing.elevation.0)
        .number("gain_min", |row| row.limits.gain_factor().lo())
        .number("gain_max", |row| row.limits.gain_factor().hi())
        .angle("phase_min_deg", |row| row.limits.phases().lo().0)
        .angle("phase_max_deg", |row| row.limits.phases().hi().0)
        .when(features.modules, |table| {
            table.typed("module", Type::Whole, |row| {
                row.module.map(|number| number as f64)
            })
        })
        .when(features.delays, |table| {
            table.quantity("delay_s", ColumnUnit::Seconds, |row| row.delay.0)
        })
        .when(features.distortions, |table| {
            table
                .number("distortion_gain", |row| row.deviation.gain)
                .angle("distortion_phase_deg", |row| row.deviation.phase.0)
                .vector(
                    ["distortion_dx_m", "distortion_dy_m", "distortion_dz_m"],
                    |row| row.deviation.shift,
                )
        })
}

fn distortions() -> Definition<DistortionRow> {
    Definition::<DistortionRow>::new("worst_case_distortions")
        .index("request", |row| row.request)
        .text("name", |row| row.name)
        .number("scale", |row| row.scale)
        .quantity("period_m", ColumnUnit::Metres, |row| {
            row.ripple.map(|(period, _)| period.0)
        })
        .angle("phase_deg", |row| row.ripple.map(|(_, phase)| phase.0))
}

fn modules(features: &Features) -> Definition<ModuleRow> {
    Definition::<ModuleRow>::new("worst_case_modules")
        .index("request", |row| row.request)
        .typed("module", Type::Whole, |row| row.module as f64)
        .number("gain", |row| row.error.gain)
        .angle("phase_deg", |row| row.error.phase.0)
        .vector(["dx_m", "dy_m", "dz_m"], |row| row.error.shift)
        .angle("tilt_deg", |row| row.tilt().0.0)
        .angle("tilt_heading_deg", |row| row.tilt().1.0)
        .when(features.delays, |table| {
            table.quantity("delay_s", ColumnUnit::Seconds, |row| row.delay.0)
        })
}

fn coupling() -> Definition<LeakRow> {
    Definition::<LeakRow>::new("worst_case_coupling")
        .index("request", |row| row.request)
        .index("from_element", |row| row.leak.from)
        .index("to_element", |row| row.leak.to)
        .number("magnitude", |row| row.leak.magnitude)
        .angle("phase_deg", |row| row.leak.phase.0)
}

fn replays(features: &Features) -> Definition<Replayed> {
    with_look(
        Definition::<Replayed>::new("worst_case_patterns").index("request", |row| row.request),
        features,
        |row| &row.look,
    )
    .levels([level("level", "", |row: &Replayed| row.level)])
}

fn samples(features: &Features) -> Definition<SampleRow> {
    let figure = |table: Definition<SampleRow>, place: usize| {
        let (name, group, measurand) = SAMPLE_COLUMNS[place];
        let meaning = Meaning {
            zero_db: measurand.zero_db.map(|zero_db| features.zero_db(zero_db)),
            ..Meaning::labelled_as(name, measurand.unit)
        };
        table.when(
            features.groups.has(group, group::Part::Statistics),
            |table| {
                table
                    .number(name, move |row| row.figures[place])
                    .meaning(meaning)
            },
        )
    };
    // The levels of the worst cases stand after the first figure.
    Definition::<SampleRow>::new("monte_carlo")
        .index("sample", |row| row.sample)
        .each(0..1, figure)
        .each(0..features.requests, |table, request| {
            let get = move |row: &SampleRow| *row.levels.get(request)?;
            table.levels([(
                format!("level_{request}"),
                format!("level_{request}_db"),
                get,
            )])
        })
        .each(1..SAMPLE_COLUMNS.len(), figure)
        .each(features.sampled_masks.clone(), |table, index| {
            table.quantity(
                &format!("margin_mask_{index}_db"),
                ColumnUnit::Decibels,
                move |row| Some((*row.margins.get(index)?)?.margin.0),
            )
        })
        .when(
            features
                .groups
                .has(joint_yield::GROUP, group::Part::Statistics),
            |table| table.typed("passed", Type::Flag, |row| row.passed.map(f64::from)),
        )
        .typed("within_limits", Type::Flag, |row| {
            f64::from(row.is_within_limits)
        })
}

fn contributions(features: &Features) -> Definition<ContributionRow> {
    Definition::<ContributionRow>::new("contributions")
        .text("source", |row| {
            row.source.map(ErrorKey::path).unwrap_or_default()
        })
        .decibels("alone_psll_db", NominalPeak, |row| row.alone_db)
        .decibels("without_psll_db", NominalPeak, |row| row.without_db)
        .index("element", |row| row.element)
        .number("share", |row| row.share)
        .when(features.dead, |table| {
            table
                .decibels("loss_psll_db", RemainingPeak, |row| Some(row.loss?.0.0))
                .index("loss_rank", |row| Some(row.loss?.1))
        })
        .typed("converged", Type::Flag, |row| {
            row.has_converged.map(f64::from)
        })
        .when(features.two_way, |table| table.text("side", |row| row.side))
        .when(features.modules, |table| {
            table
                .typed("module", Type::Whole, |row| Some(row.module?.number as f64))
                .index("module_rank", |row| row.module_rank)
                .number("module_share", |row| row.module?.share)
                .decibels("module_loss_psll_db", RemainingPeak, |row| {
                    Some(row.module?.loss?.0)
                })
        })
        .when(features.scene, |table| {
            table
                .quantity("alone_sinr_db", ColumnUnit::Decibels, |row| row.sinr_db[0])
                .quantity("without_sinr_db", ColumnUnit::Decibels, |row| {
                    row.sinr_db[1]
                })
        })
}

fn tolerances(features: &Features) -> Definition<ToleranceRow> {
    Definition::<ToleranceRow>::new("budget")
        .text("source", |row| row.key.path())
        .index("index", |row| row.index)
        .number("min", |row| shown(row.key.source, row.tolerance.range.lo()))
        .meaning(in_budget("min"))
        .number("max", |row| shown(row.key.source, row.tolerance.range.hi()))
        .meaning(in_budget("max"))
        .text("unit", |row| match row.key.source {
            ErrorSource::Distortion(_) => "scale",
            source => unit_word(unit_of(source)),
        })
        .number("sigma", |row| {
            sigma(row.key.source, row.tolerance).map(|(sigma, _)| sigma)
        })
        .meaning(in_budget("sigma"))
        .text("sigma_unit", |row| {
            sigma(row.key.source, row.tolerance).map_or("", |(_, unit)| unit_word(unit))
        })
        .when(
            features.budget_forms.iter().any(|(_, form)| form.has_mean),
            |table| {
                table
                    .number("mean", |row| mean(row.key.source, row.tolerance))
                    .meaning(in_budget("mean"))
            },
        )
}

fn element_pattern() -> Definition<ElementLevel> {
    Definition::<ElementLevel>::new("directivity")
        .angle("angle_deg", |row| row.angle.0)
        .number("nominal", |row| row.level)
        .number("lower", |row| row.range.lo())
        .number("upper", |row| row.range.hi())
        .angle("tilt_deg", |row| row.tilt.0)
}

fn element_values() -> Definition<ElementValue> {
    Definition::<ElementValue>::new("element_pattern")
        .index("element", |row| row.element)
        .angle("azimuth_deg", |row| row.bearing.azimuth.0)
        .elevation("elevation_deg", |row| row.bearing.elevation.0)
        .quantity("response_db", ColumnUnit::Decibels, |row| {
            Decibels::of(row.polarisations[0].norm()).0
        })
        .angle("phase_deg", |row| row.polarisations[0].arg().to_degrees())
        .quantity("other_polarisation_db", ColumnUnit::Decibels, |row| {
            in_db(Some(row.polarisations[1].norm()).filter(|level| *level > 0.0))
        })
}

fn shapes() -> Definition<ShapeRow> {
    Definition::<ShapeRow>::new("shapes")
        .index("request", |row| row.request)
        .text("shape", |row| row.shape)
        .index("element", |row| row.element)
        .number("re", |row| row.point.re)
        .number("im", |row| row.point.im)
}

fn fields() -> Definition<(usize, FieldPoint)> {
    Definition::<(usize, FieldPoint)>::new("fields")
        .index("request", |row| row.0)
        .quantity("across_m", ColumnUnit::Metres, |row| row.1.across.0)
        .quantity("ahead_m", ColumnUnit::Metres, |row| row.1.ahead.0)
        .decibels("nominal_db", SummedWeights, |row| {
            Decibels::of(row.1.nominal).0
        })
        .decibels("worst_db", SummedWeights, |row| Decibels::of(row.1.worst).0)
        .decibels("difference_db", SummedWeights, |row| {
            Decibels::of(row.1.difference).0
        })
}
