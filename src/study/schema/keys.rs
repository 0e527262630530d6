//! The list of all keys: the fixed ones, and those that follow from the kinds of error, the scan's axes, the readers and
//! the figures.

use super::key::PLACE;
use std::collections::HashMap;
use std::sync::LazyLock;

use super::key::FIXED;
use super::kind::Kind;
use crate::analysis::job::requirement::BUDGET_SCALE;

use crate::analysis::figures::registry::METRICS;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::array::errors::kind::{Effect, ErrorKind, LARGEST_FRACTION};
use crate::engine::LARGEST_MODULE_TILT;
use crate::import::elements::{channels, columns};
use crate::import::patterns::cut;
use crate::import::patterns::field::{self};
use crate::quantity::amount::of_kind;
use crate::quantity::amount::{AZIMUTH, ELEVATION, Role, amount};

use crate::quantity::units::Dimension::{self, Angle, Plain};

/// The newest study format that this program reads.
pub const FORMAT_VERSION: u32 = 1;

/// The keys that describe the study as a whole and cannot differ between its jobs.
pub const WHOLE: [&str; 6] = ["version", "name", "description", "cases", "sweep", "plots"];

pub const MOST_DIRECTIONS: u64 = 100_000_000;

pub const MOST_JOBS: usize = 10_000_000;

pub struct DeclaredKey {
    pub path: String,
    pub kind: Kind,
    pub about: &'static str,
}

/// The blocks that `transmit` can have in place of the receiver's.
pub const TRANSMIT_BLOCKS: [&str; 8] = [
    "array",
    "element",
    "taper",
    "steering",
    "errors",
    "modules",
    "distortions",
    "offsets",
];
pub const UNDER_TRANSMIT: &str = "transmit.";

pub static KEYS: LazyLock<Vec<DeclaredKey>> = LazyLock::new(|| {
    let mut keys: Vec<DeclaredKey> = FIXED
        .iter()
        .map(|&(path, kind, about)| DeclaredKey {
            path: path.to_owned(),
            kind,
            about,
        })
        .collect();
    let mut add = |path: String, kind: Kind, about: &'static str| {
        keys.push(DeclaredKey { path, kind, about })
    };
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
            "Arrays with more dead are screened out. Without it, the bounds use the least count that at most 0.135 % of arrays pass.",
        );
        for kind in ErrorKind::all().filter(|kind| kind.effect() != Effect::Tilt) {
            let (name, amount) = (kind.name(), of_kind(kind));
            add(
                format!("{group}.{name}"),
                Kind::Error(amount),
                "A half-width, {min, max} or {sigma, limit}, or a list of them.",
            );
            if [ErrorKind::Gain, ErrorKind::Phase].contains(&kind) {
                add(
                    format!("{group}.{name}.at"),
                    Kind::ErrorByFrequency(amount),
                    "A tolerance at each of some frequencies. It is linear against log f between them.",
                );
            }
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
                "Parts beyond this are screened out. Without it, the bounds use three sigma and random arrays have no limit.",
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
        ("x", PLACE),
        ("y", PLACE),
        ("z", PLACE),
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
            Kind::One(if within.dimension == PLACE.dimension {
                PLACE
            } else {
                amount(within.dimension, -720.0, 720.0)
            }),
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
        ("taper.fields", &names_of(&channels::of_weights())[..]),
        ("offsets.fields", &names_of(&channels::of_offsets())[..]),
        (
            "distortions.NAME.fields",
            &names_of(&channels::of_shapes())[..],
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

    let is_of_side = |key: &&DeclaredKey| {
        TRANSMIT_BLOCKS
            .iter()
            .any(|block| is_within(&key.path, block))
    };
    let of_transmitter: Vec<DeclaredKey> = keys
        .iter()
        .filter(is_of_side)
        .map(|key| DeclaredKey {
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
pub fn children(parent: &str) -> impl Iterator<Item = (&'static str, &'static DeclaredKey)> {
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
