//! The `offsets` block: which measured unit a job is of.

use std::borrow::Cow;
use std::sync::Arc;

use super::Context;
use super::array::{fields, named};
use super::errors;
use crate::analysis::Job;
use crate::analysis::notice::Notice;
use crate::array::ArraySpec;
use crate::array::errors::tolerance::Tolerances;
use crate::array::offsets::{Offset, RelativeTo};
use crate::import::Files;
use crate::import::elements::channels;
use crate::import::elements::offset_table::{self, MeasuredUnit, OffsetOptions, OffsetTable};
use crate::import::elements::row_options::RowOptions;
use crate::interval::Interval;
use crate::math::{Decibels, Hertz, Metres};
use crate::quantity::level::LevelScale;
use crate::quantity::suggestion::{excerpt, suggest_few};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::settings::Settings;
use crate::study::values::value::Value;

/// `count` is that of the elements, or 0 before the array is known.
fn row_options<'a>(
    settings: &Settings<'a>,
    count: usize,
    lambda: Option<Metres>,
) -> RowOptions<'a> {
    RowOptions {
        block: if settings.replaces("offsets") {
            "transmit.offsets"
        } else {
            "offsets"
        },
        fields: fields(
            settings,
            key::OFFSETS_FIELDS.path,
            channels::of_offsets().iter().map(|field| field.name),
        ),
        count,
        each: "element",
        unit: settings.get(key::OFFSETS_UNIT),
        scale: settings
            .get(key::OFFSETS_SCALE)
            .and_then(|word| LevelScale::named(word.0)),
        is_turned: settings.get(key::OFFSETS_TURNED).unwrap_or(false),
        lambda,
    }
}

/// The serial numbers in the receiver's file, or else in the transmitter's; none without a file or without that column.
pub fn serials(settings: &Settings, files: &Files) -> Result<Arc<Vec<String>>, Problem> {
    for side in [settings, &settings.of_transmitter()] {
        let Some(path) = side
            .get(key::OFFSETS_PATH)
            .filter(|_| !side.has(key::OFFSETS_SERIAL))
        else {
            continue;
        };
        let options = row_options(side, 0, None);
        let serials = files.load(
            named(side, path, key::OFFSETS_SHEET),
            &("serials", &options),
            |file| offset_table::serials(file, &options),
        );
        let serials = serials.map_err(|why| side.problem(key::OFFSETS_PATH, why))?;
        if !serials.is_empty() {
            return Ok(serials);
        }
    }
    Ok(Arc::default())
}

/// The job's unit. `offsets.serial` names the whole unit, and so picks in each file that has serial numbers.
fn chosen<'a>(
    settings: &Settings,
    table: &'a OffsetTable,
    path: &str,
) -> Result<&'a MeasuredUnit, Problem> {
    let known = || table.units.iter().filter_map(|unit| unit.serial.as_deref());
    let receiver = settings.of_receiver();
    let is_for_other_file = known().next().is_none()
        && receiver.has("transmit.offsets.path")
        && !settings.replaces("offsets");
    let of_unit = || {
        receiver
            .get(key::OFFSETS_SERIAL)
            .filter(|_| known().next().is_some())
    };
    let own = (!is_for_other_file)
        .then(|| settings.get(key::OFFSETS_SERIAL))
        .flatten();
    let message = match (own.or_else(of_unit), &table.units[..]) {
        (None, [only]) => return Ok(only),
        (None, units) => format!(
            "{path} holds {} units. Each becomes a job only if all jobs have the same units and none picks one; give or sweep `offsets.serial`",
            units.len()
        ),
        (Some(wanted), units) => match table.places.get(wanted) {
            Some(place) => return Ok(&units[*place]),
            None if known().next().is_none() => format!(
                "{path} has no `serial` column; remove `offsets.serial`, or name the column with `offsets.fields.serial`"
            ),
            None => format!(
                "{path} has no unit `{}`{}",
                excerpt(wanted, 40),
                suggest_few(wanted, known())
            ),
        },
    };
    Err(settings.problem(key::OFFSETS_SERIAL, message))
}

fn relative_to(settings: &Settings) -> Option<RelativeTo> {
    match (
        settings.get(key::OFFSETS_RELATIVE_TO),
        settings.get(key::OFFSETS_RELATIVE_TO_ELEMENT),
    ) {
        (_, Some(element)) => Some(RelativeTo::Element(element)),
        (Some(Value::Number(gain)), _) => Some(RelativeTo::DesignGain(Decibels(*gain))),
        (word, _) => word.map(|_| RelativeTo::Mean),
    }
}

/// Offsets that count from their own unit hide whatever all its channels have in common.
pub fn warn_of_hidden_loss(settings: &Settings, job: &Job) {
    let is_own = |side: &Settings| {
        side.has(key::OFFSETS_RELATIVE_TO)
            && matches!(
                relative_to(side),
                Some(RelativeTo::Mean | RelativeTo::Element(_))
            )
    };
    if job.questions.requires_gain() && (is_own(settings) || is_own(&settings.of_transmitter())) {
        let text = "each unit's offsets count from that unit itself, so a loss that all its channels share is in no gain or loss; to judge that too, give the design's gain as `relative_to`";
        settings.notice(Notice::warning("relative offsets", text));
    }
}

/// What a side's file holds for the job's unit.
pub enum Measured {
    Channels(Arc<[Offset]>),
    /// For each receiver of each transmitter in turn.
    Pairs(Arc<[Offset]>),
}

/// None unless the job is of a measured unit. `pairs` are the counts of a virtual array's receivers and transmitters.
pub fn read(
    settings: &Settings,
    Context {
        files,
        wave,
        baseline,
        ..
    }: Context,
    count: usize,
    pairs: Option<[usize; 2]>,
) -> Result<Option<Measured>, Problem> {
    let Some(path) = settings.get(key::OFFSETS_PATH) else {
        return Ok(None);
    };
    let options = OffsetOptions {
        rows: row_options(settings, count, baseline.lambda()),
        relative_to: relative_to(settings),
        is_inverted: settings.get(key::OFFSETS_INVERT).unwrap_or(false),
        pairs,
    };
    let table = files
        .load(
            named(settings, path, key::OFFSETS_SHEET),
            &options,
            |file| offset_table::read(file, &options),
        )
        .map_err(|why| settings.problem(key::OFFSETS_PATH, why))?;
    let calibrated_at = if table.has_delays {
        errors::calibrated_at(settings)
    } else {
        Hertz(0.0)
    };
    let interpolates = settings.get(key::OFFSETS_INTERPOLATE).unwrap_or(false);
    let offsets = chosen(settings, &table, path)?
        .offsets(wave.frequency, calibrated_at, interpolates)
        .map_err(|why| {
            let advice = if interpolates {
                String::new()
            } else {
                format!(
                    ". Between the file's frequencies, `{}.interpolate: true` serves",
                    options.rows.block
                )
            };
            settings.problem(key::OFFSETS_PATH, format!("{path}: {why}{advice}"))
        })?;
    Ok(Some(if table.is_of_pairs {
        Measured::Pairs(offsets)
    } else {
        Measured::Channels(offsets)
    }))
}

/// The tolerances about the designed places that hold the same positions. The choice of directions goes by these.
pub fn about_design<'a>(tolerances: &'a Tolerances, spec: &ArraySpec) -> Cow<'a, Tolerances> {
    let Some(offsets) = &spec.offsets else {
        return Cow::Borrowed(tolerances);
    };
    let mut tolerances = tolerances.clone();
    for (limits, offset) in tolerances.elements.iter_mut().zip(offsets.iter()) {
        for (range, shift) in limits
            .shift
            .iter_mut()
            .zip(spec.geometry.mounted(offset.shift).0)
        {
            *range = range.plus(Interval::point(Metres(shift)));
        }
    }
    Cow::Owned(tolerances)
}
