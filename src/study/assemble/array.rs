//! The `array`, `element` and `taper` blocks.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::wave::Wave;
use crate::array::element::pattern::ElementKind;
use crate::array::taper::{BAYLISS_DEPTHS, DesignGoal, Taper};
use crate::array::{Bearing, Broadside, Geometry, Layout};
use crate::import::elements::element_table::{self, ElementTable};
use crate::import::elements::{columns, points};
use crate::import::patterns::cut;
use crate::import::{Files, Named};
use crate::interval::Interval;
use crate::math::{Decibels, Degrees, Metres};
use crate::quantity::amount::MOST_ELEMENTS;
use crate::quantity::mistake::Mistake;
use crate::quantity::units::{Dimension, Quantity};
use crate::study::diagnostics::problem::Problem;
use crate::study::settings::Settings;
use crate::study::values::value::Value;

/// In wavelengths; the work for each direction grows with it.
const WIDEST_PISTON: f64 = 200.0;

pub fn named<'a>(settings: &Settings<'a>, path: &'a str, sheet_key: &'static str) -> Named<'a> {
    Named {
        path,
        sheet: settings.text(sheet_key),
        sheet_key,
    }
}

/// The columns that a `fields` map names.
pub fn fields<'a>(
    settings: &Settings<'a>,
    group: &str,
    names: impl Iterator<Item = &'static str>,
) -> Vec<(&'static str, &'a str)> {
    names
        .filter_map(|name| Some((name, settings.text(&format!("{group}.{name}"))?)))
        .collect()
}

pub fn geometry(
    settings: &Settings,
    files: &Files,
    lambda: Option<Metres>,
) -> Result<(Arc<Geometry>, Option<Arc<ElementTable>>), Problem> {
    let shape = settings.need("array.geometry", "every study", Settings::word)?;
    let user = &format!("`geometry: {shape}`");
    let count = |path: &str| settings.need(path, user, Settings::count);
    let radius = || settings.need("array.radius", user, Settings::length);
    let pitches = |most: usize| match settings.need("array.pitch", user, Settings::numbers)?[..] {
        [pitch] => Ok([Metres(pitch); 2]),
        [x, z] if most == 2 => Ok([Metres(x), Metres(z)]),
        _ => Err(settings.problem("array.pitch", "give one pitch, or `[x, z]` on a grid")),
    };
    let broadside = settings.word("array.broadside").map(|axis| {
        if axis == "z" {
            Broadside::Z
        } else {
            Broadside::Y
        }
    });
    let geometry = match shape {
        "linear" => Geometry::linear(count("array.elements")?, pitches(1)?[0]),
        "arc" => {
            let count = count("array.elements")?;
            let pitch = pitches(1)?[0];
            let radius = radius()?;
            if (count - 1) as f64 * pitch.0 >= TAU * radius.0 {
                return Err(settings.problem(
                    "array.radius",
                    "the arc wraps more than a full circle; increase the radius, or use \
                     `geometry: ring`",
                ));
            }
            Geometry::arc(count, pitch, radius)
        }
        "ring" => Geometry::ring(count("array.elements")?, radius()?),
        "grid" => {
            let columns = count("array.columns")?;
            let rows = count("array.rows")?;
            if columns as u64 * rows as u64 > MOST_ELEMENTS {
                return Err(settings.problem(
                    "array.rows",
                    format!(
                        "{columns} × {rows} elements are past the limit of {MOST_ELEMENTS}; use \
                         fewer"
                    ),
                ));
            }
            Geometry::grid(
                columns,
                rows,
                pitches(2)?,
                settings.word("array.lattice") == Some("triangular"),
            )
        }
        "points" => {
            return Ok((
                listed(settings, files, broadside.unwrap_or_default(), lambda)?,
                None,
            ));
        }
        _ => {
            let path = settings.need("array.path", user, Settings::text)?;
            let fields = fields(
                settings,
                "array.fields",
                columns::FIELDS.iter().map(|field| field.name),
            );
            let options = columns::ElementOptions {
                fields,
                unit: settings.unit("array.unit"),
                broadside,
                lambda,
            };
            let table = files
                .load(named(settings, path, "array.sheet"), &options, |file| {
                    element_table::read(file, &options)
                })
                .map_err(|why| settings.problem("array.path", why))?;
            return Ok((Arc::clone(&table.geometry), Some(table)));
        }
    };
    Ok((
        Arc::new(geometry.facing(broadside.unwrap_or_default())),
        None,
    ))
}

fn listed(
    settings: &Settings,
    files: &Files,
    broadside: Broadside,
    lambda: Option<Metres>,
) -> Result<Arc<Geometry>, Problem> {
    let Some(Value::Positions(positions)) = settings.value("array.positions") else {
        return Err(settings.problem(
            "array.positions",
            "`geometry: points` needs `array.positions`; add a list of `[x, y]` or `[x, y, z]`",
        ));
    };
    let unit = settings.unit("array.unit");
    let facing = settings.numbers("array.facing");
    if let Some(Value::Numbers(facing)) = settings.value("array.facing") {
        settings.check_length("array.facing", facing.len(), positions.len(), "element")?;
    }
    if unit.is_none()
        && positions
            .as_flattened()
            .iter()
            .any(|part| part.unit.is_none() && part.number != 0.0)
    {
        return Err(settings.problem(
            "array.positions",
            "the positions have no unit; add `array.unit`, such as `mm` or `lambda`",
        ));
    }
    // The list lives as long as the study does, so its address names it.
    files
        .remember(
            format!("{:?}", (positions.as_ptr(), unit, &facing, broadside)),
            || {
                let metres = |part: Quantity| {
                    Quantity {
                        unit: part.unit.or(unit),
                        ..part
                    }
                    .value(Dimension::Length, lambda)
                };
                let places = positions
                    .iter()
                    .map(|[x, y, z]| Ok([metres(*x)?, metres(*y)?, metres(*z)?]))
                    .collect::<Result<Vec<_>, Mistake>>()?;
                let azimuth = |index: usize| {
                    facing
                        .as_ref()
                        .map_or(0.0, |facing| facing[index % facing.len()])
                };
                let normal = |index: usize| {
                    broadside.direction(Bearing::new(Degrees(azimuth(index)), Degrees(0.0)))
                };
                Ok(points::geometry(&places, normal, broadside, |warning| {
                    files.warn(format!("`array.positions`: {warning}"))
                }))
            },
        )
        .map_err(|why: Mistake| settings.problem("array.positions", why))
}

pub fn disabled(settings: &Settings, count: usize) -> Result<Arc<[usize]>, Problem> {
    let mut disabled: Vec<usize> = settings
        .numbers("array.disabled")
        .iter()
        .flat_map(|numbers| numbers.iter())
        .map(|number| *number as usize)
        .collect();
    disabled.sort_unstable();
    disabled.dedup();
    match disabled.last() {
        Some(last) if *last >= count => Err(settings.problem(
            "array.disabled",
            format!(
                "there is no element {last}; they are numbered from 0 to {}",
                count - 1
            ),
        )),
        _ if disabled.len() == count => Err(settings.problem(
            "array.disabled",
            "every element is disabled; leave at least one",
        )),
        _ => Ok(disabled.into()),
    }
}

pub fn element(settings: &Settings, files: &Files, wave: Wave) -> Result<ElementKind, Problem> {
    Ok(match settings.word("element.pattern") {
        Some("piston") => {
            let diameter = settings.need("element.diameter", "a piston", Settings::length)?;
            if diameter > wave.length * WIDEST_PISTON {
                return Err(settings.problem(
                    "element.diameter",
                    format!(
                        "the piston is past the limit of {WIDEST_PISTON} wavelengths; check its \
                         unit"
                    ),
                ));
            }
            let rolloff = match settings.value("element.rolloff") {
                Some(Value::Range(zone)) => Some(*zone),
                Some(_) => None,
                None => Some(Interval::new(80.0, 100.0)),
            };
            ElementKind::Piston {
                diameter,
                rolloff: rolloff.map(|zone| zone.map(|angle| Degrees(angle).radians())),
            }
        }
        Some("cosine") => ElementKind::Cosine {
            exponent: settings.number("element.exponent").unwrap_or(1.0),
        },
        Some("table") => {
            let path = settings.need("element.path", "`pattern: table`", Settings::text)?;
            let options = cut::CutOptions {
                fields: fields(settings, "element.fields", cut::FIELDS.into_iter()),
                scale: settings.word("element.scale"),
                unit: settings.unit("element.unit"),
                half: settings.word("element.half"),
            };
            let patterns = files.load(named(settings, path, "element.sheet"), &options, |file| {
                cut::read(file, &options)
            });
            let pattern = patterns
                .map_err(|why| settings.problem("element.path", why))?
                .at(wave.frequency);
            ElementKind::Table(
                pattern
                    .map_err(|why| settings.problem("element.path", format!("{path}: {why}")))?,
            )
        }
        _ => ElementKind::Omni,
    })
}

pub fn taper(
    settings: &Settings,
    files: &Files,
    geometry: &Geometry,
    table: Option<&ElementTable>,
    wave: Wave,
) -> Result<Taper, Problem> {
    let own = table.and_then(|table| table.weights.as_ref());
    let window = settings.word("taper.window");
    let user = &format!("`window: {}`", window.unwrap_or_default());
    let sidelobe = || match settings
        .need("taper.sidelobe", user, Settings::number)?
        .abs()
    {
        depth if depth < 0.01 => Err(settings.problem(
            "taper.sidelobe",
            "sidelobes must lie below the peak; give a level such as `30 dB`",
        )),
        depth => Ok(Decibels(depth)),
    };
    let taper = match window {
        None => own
            .map_or(Ok(Taper::Uniform), |own| own.taper(wave.frequency))
            .map_err(|why| {
                settings.problem(
                    "array.path",
                    format!("{}: {why}", settings.text("array.path").unwrap_or_default()),
                )
            })?,
        Some("chebyshev") => Taper::Chebyshev {
            sidelobe: sidelobe()?,
        },
        Some("taylor") => Taper::Taylor {
            sidelobe: sidelobe()?,
            nbar: settings.count("taper.nbar").unwrap_or(4),
        },
        Some("bayliss") => {
            let sidelobe = sidelobe()?;
            if !BAYLISS_DEPTHS.contains(&sidelobe.0) {
                let (least, most) = BAYLISS_DEPTHS.into_inner();
                let message = format!(
                    "Bayliss's formulas hold from {least} dB to {most} dB; give a level between \
                     them"
                );
                return Err(settings.problem("taper.sidelobe", message));
            }
            Taper::Bayliss {
                sidelobe,
                nbar: settings.count("taper.nbar").unwrap_or(4),
            }
        }
        Some("kaiser") => Taper::Kaiser {
            beta: settings.need("taper.beta", user, Settings::number)?,
        },
        Some("optimal") => Taper::Designed(DesignGoal::Optimal {
            is_complex: settings.word("taper.freedom") == Some("complex"),
        }),
        Some("superdirective") => Taper::Designed(DesignGoal::Superdirective {
            least_gain: settings.number("taper.white_noise_gain").map(Decibels),
        }),
        Some("hann") => Taper::Hann,
        Some("hamming") => Taper::Hamming,
        Some("blackman") => Taper::Blackman,
        Some("custom") => {
            let weights = settings.need("taper.weights", user, Settings::numbers)?;
            let [phases, delays] =
                ["taper.phases", "taper.delays"].map(|key| settings.numbers(key));
            for (key, list) in [
                ("taper.weights", Some(&weights)),
                ("taper.phases", phases.as_ref()),
                ("taper.delays", delays.as_ref()),
            ] {
                settings.check_length(
                    key,
                    list.map_or(geometry.len(), |list| list.len()),
                    geometry.len(),
                    "element",
                )?;
            }
            let phase = |index: usize| {
                let [phase, delay] =
                    [&phases, &delays].map(|list| list.as_ref().map_or(0.0, |list| list[index]));
                Degrees(phase) - wave.frequency.lag(delay)
            };
            Taper::Custom {
                weights,
                phases: (phases.is_some() || delays.is_some())
                    .then(|| (0..geometry.len()).map(phase).collect()),
            }
        }
        Some(_) => Taper::Uniform,
    };
    if window.is_some() && own.is_some_and(|own| own.has_phases()) {
        files.warn(
            "`taper.window` replaces the element file's weights, with their phases and delays"
                .to_owned(),
        );
    }
    if taper.is_silent(geometry) {
        return Err(match window {
            Some("custom") => settings.problem(
                "taper.weights",
                "all the weights are zero; make at least one of them non-zero",
            ),
            Some("bayliss") => settings.problem(
                "taper.window",
                "a difference beam needs at least two elements across; add some",
            ),
            _ => settings.problem(
                "taper.window",
                "all the weights are zero, as this window is zero at both of two elements; use \
                 `hamming` or `uniform`",
            ),
        });
    }
    let is_window = !matches!(
        taper,
        Taper::Uniform | Taper::Designed(_) | Taper::Custom { .. }
    );
    if is_window && geometry.layout == Layout::Scattered {
        let advice = match (geometry.is_straight(), geometry.is_in_order()) {
            (false, _) => {
                Some("which do not lie on a line; weights of your own may suit them better")
            }
            (true, false) => Some(
                "which is not the order of their positions along the line; sort them by position",
            ),
            (true, true) => None,
        };
        advice.into_iter().for_each(|advice| {
            files.warn(format!(
                "`taper.window` runs along the order of the elements, {advice}"
            ))
        });
    }
    Ok(taper)
}
