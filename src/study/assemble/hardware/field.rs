//! `element.pattern: field`: which file each element has, and how it sits in the array.

use super::roll;
use std::collections::{HashMap, HashSet};
use std::f64::consts::TAU;
use std::path::Path;
use std::sync::Arc;

use super::array::{fields, named};
use super::wave::Wave;
use crate::analysis::notice::Notice;
use crate::array::element::directional::{ElementFrame, Polarisations};
use crate::array::element::field::{Fields, Mount};
use crate::array::{Geometry, Vector};
use crate::import::elements::element_table::ElementTable;
use crate::import::patterns::field::SolvedPattern;
use crate::import::patterns::field::{self, Component, FieldOptions, PolarisationBasis, Solved};
use crate::import::{FileError, Files};
use crate::math::Decibels;
use crate::math::Degrees;
use crate::quantity::level::{ISOTROPIC, LevelScale};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::words::{Frame, PhaseReference};
use crate::study::settings::Settings;

/// Directions in all of a job's files and frequencies; each takes 32 bytes.
const MOST_NODES: usize = 30_000_000;

/// A file's path and its patterns.
type Loaded = (String, Arc<Solved>);

/// A name in the element table, from that table's folder. HFSS's index leaves the extension out.
fn beside_table(settings: &Settings, files: &Files, name: &str) -> String {
    let folder = Path::new(settings.get(key::ARRAY_PATH).unwrap_or_default())
        .parent()
        .unwrap_or(Path::new(""));
    let path = folder.join(name).to_string_lossy().into_owned();
    Some(format!("{path}.ffd"))
        .filter(|longer| !files.exists(&path) && files.exists(longer))
        .unwrap_or(path)
}

/// Each element's file; one for all if the study names one.
fn load(
    settings: &Settings,
    files: &Files,
    table: Option<&ElementTable>,
) -> Result<Arc<Vec<Loaded>>, Problem> {
    let options = FieldOptions {
        is_only_file: settings.has(key::ELEMENT_PATH),
        component: settings
            .get(key::ELEMENT_COMPONENT)
            .and_then(|word| Component::named(word.0)),
        fields: fields(
            settings,
            key::ELEMENT_FIELDS.path,
            field::FIELDS.into_iter().chain(["level", "unused"]),
        ),
        scale: settings
            .get(key::ELEMENT_SCALE)
            .and_then(|word| LevelScale::named(word.0)),
        set: settings.get(key::ELEMENT_SET),
        unit: settings.get(key::ELEMENT_UNIT),
    };
    let shared = settings.get(key::ELEMENT_PATH);
    let listed = table
        .and_then(|table| table.patterns.as_deref())
        .filter(|_| shared.is_none());
    if shared.is_none() && listed.is_none_or(|names| names.iter().any(String::is_empty)) {
        return Err(settings.problem(key::ELEMENT_PATH, "`pattern: field` needs `element.path`, or an element table with a file for every element in a column `pattern`"));
    }
    let key = format!(
        "fields {:?} {options:?}",
        (
            shared,
            settings.get(key::ELEMENT_SHEET),
            listed.and(settings.get(key::ARRAY_PATH)),
            listed
        )
    );
    let loaded = files.remember(key, || {
        let paths = shared.map(str::to_owned).into_iter().chain(listed.into_iter().flatten().map(|name| beside_table(settings, files, name)));
        let mut known: HashMap<String, Arc<Solved>> = HashMap::new();
        let mut nodes = 0;
        let load = |path: String| {
            if let Some(solved) = known.get(&path) {
                return Ok((path, Arc::clone(solved)));
            }
            let solved = Arc::new(files.read(named(settings, &path, key::ELEMENT_SHEET), |file| {
                let solved = field::read(file, &options)?;
                nodes += solved.nodes;
                let why = || format!("with this file the patterns pass the limit of {MOST_NODES} directions in all; export fewer frequencies, or larger steps");
                if nodes > MOST_NODES { Err(file.error(why())) } else { Ok(solved) }
            })?);
            known.insert(path.clone(), Arc::clone(&solved));
            Ok((path, solved))
        };
        paths.map(load).collect::<Result<Vec<_>, FileError>>()
    });
    loaded.map_err(|why| {
        settings.problem(
            if shared.is_some() {
                "element.path"
            } else {
                "array.path"
            },
            why,
        )
    })
}

/// How closely the phase centres follow the positions: 0 if not at all, and 1 if they hold them.
fn following(geometry: &Geometry, centres: &[Vector]) -> Option<f64> {
    let mean = geometry.positions().fold(Vector::default(), |sum, at| {
        sum + at * (1.0 / geometry.len() as f64)
    });
    let spread: f64 = geometry
        .positions()
        .map(|at| (at - mean).dot(at - mean))
        .sum();
    (spread > 0.0).then(|| {
        geometry
            .positions()
            .zip(centres)
            .map(|(at, centre)| (at - mean).dot(*centre))
            .sum::<f64>()
            / spread
    })
}

fn warn(settings: &Settings, kind: &str, text: String) {
    settings.notice(Notice::warning(kind, text));
}

fn warn_if_weak(settings: &Settings, mounts: &[Mount], aim: Vector) {
    let power = |part: usize| {
        mounts
            .iter()
            .map(|mount| mount.value(mount.frame.look(mount.frame.normal, aim)).0[part].norm_sqr())
            .sum::<f64>()
    };
    let [chosen, other] = [0, 1].map(|part| Decibels::of(power(part).sqrt()).0);
    if other > chosen + 3.0 {
        warn(
            settings,
            "weak component",
            format!(
                "in the steering direction the chosen polarisation is {:.1} dB below the other; check `element.component` and `element.frame`",
                other - chosen
            ),
        );
    }
}

/// A peak is far from the normal if it is this far off, and the normal this much weaker. That lets a rippled or a
/// tilted beam pass.
const FAR_OFF_NORMAL: Degrees = Degrees(45.0);
const WEAK_NORMAL: Decibels = Decibels(6.0);

/// A file whose axes are not those that the study takes it in shows by its peak.
fn warn_if_peak_is_off_normal(
    settings: &Settings,
    path: &str,
    pattern: &SolvedPattern,
    mount: &Mount,
    geometry: &Geometry,
) {
    let normal = mount.frame.normal;
    let peak = (0..3).fold(Vector::default(), |sum, axis| {
        sum + mount.frame.axes[axis] * pattern.peak_direction.0[axis]
    });
    let ([first, second], _) = mount.value(mount.frame.look(normal, normal));
    let loss = Decibels::of((pattern.peak_power / (first.norm_sqr() + second.norm_sqr())).sqrt());
    let angle = peak.angle_to(normal).degrees();
    if angle > FAR_OFF_NORMAL && loss > WEAK_NORMAL {
        warn(
            settings,
            "peak off normal",
            format!(
                "{path}: the pattern peaks at {}, which is {:.0}° from the element's normal; if that is not meant, export it with the beam along +z, or over azimuth and elevation, or check `element.frame`",
                geometry.broadside.bearing(peak),
                angle.0
            ),
        );
    }
}

/// The files' levels are added, so they must measure one thing.
fn check_references(settings: &Settings, solved: &[Loaded]) -> Result<(), Problem> {
    let mut stated = solved
        .iter()
        .filter_map(|(path, file)| Some((path, file.reference.as_ref()?)));
    let Some((first_path, first)) = stated.next() else {
        return Ok(());
    };
    match stated.find(|(_, other)| *other != first) {
Some((path, other)) => Err(settings.problem(key::ARRAY_PATH, format!("{first_path} is in {first} and {path} in {other}, which cannot be added; export all in one unit"))),
None => Ok(()),
}
}

/// `aim` is the steering direction.
pub fn read(
    settings: &Settings,
    files: &Files,
    geometry: &Geometry,
    table: Option<&ElementTable>,
    wave: Wave,
    aim: Vector,
) -> Result<Fields, Problem> {
    let is_shared = settings.has(key::ELEMENT_PATH);
    let turns_with_element = settings
        .get(key::ELEMENT_FRAME)
        .map_or(is_shared, |frame| frame == Frame::Element);
    let holds_position = settings.get(key::ELEMENT_REFERENCE) == Some(PhaseReference::Origin);
    if settings.has(key::SCAN_RANGE) {
        return Err(settings.problem(key::SCAN_RANGE, "`scan.range` cannot be combined with `pattern: field`, which is a far field; remove it"));
    }
    if holds_position && is_shared && geometry.len() > 1 {
        return Err(settings.problem(key::ELEMENT_REFERENCE, "one file cannot hold every element's position; remove `reference: origin`, or give each element its own file"));
    }
    let solved = load(settings, files, table)?;
    check_references(settings, &solved)?;
    // The files describe the upright array, so the patterns are mounted on that and then turned with it.
    let mounted = geometry;
    let geometry = &mounted.with_downtilt(Degrees(0.0));
    let broadside = geometry.broadside;
    let wavenumber = TAU / wave.length.0;
    let mut mounts = Vec::new();
    let mut centres = Vec::new();
    let mut checked = HashSet::new();
    for (element, (path, solved)) in geometry.elements.iter().zip(solved.iter().cycle()) {
        let pattern = solved
            .at(wave.frequency)
            .map_err(|why| settings.problem(key::ELEMENT, format!("{path}: {why}")))?;
        let grid = Arc::clone(&pattern.grid);
        let forward = if turns_with_element {
            element.normal
        } else {
            broadside.forward()
        };
        let [across, up] = broadside.tangents(forward);
        let axes = match (solved.is_upright, turns_with_element) {
            (true, _) => [forward, across, up],
            (false, true) => [across, forward.cross(across), forward],
            (false, false) => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(Vector),
        };
        let position =
            (element.position + geometry.origin) * (wavenumber * f64::from(holds_position));
        centres.push((0..3).fold(Vector::default(), |sum, axis| {
            sum + axes[axis] * (grid.centre.0[axis] / wavenumber)
        }));
        mounts.push(Mount {
            offset: grid.centre - Vector(axes.map(|axis| axis.dot(position))),
            frame: ElementFrame {
                normal: element.normal,
                axes,
            },
            grid,
        });
        if let Some(mount) = mounts.last()
            && checked.insert(path)
        {
            warn_if_peak_is_off_normal(settings, path, &pattern, mount, geometry);
        }
    }
    let component = settings
        .get(key::ELEMENT_COMPONENT)
        .and_then(|word| Component::named(word.0));
    let component = component.filter(|_| {
        solved
            .iter()
            .all(|(_, file)| file.has_both_components && file.has_phase)
    });
    if let Some(rolls) = roll::angles(settings, table, geometry.len())? {
        let problem = |why: &str| settings.problem(key::ELEMENT, format!("a roll {why}"));
        if !turns_with_element || holds_position || solved.iter().any(|(_, file)| file.is_upright) {
            return Err(problem(
                "needs patterns over θ and φ about each element's own normal; set `element.frame: element`, without `reference: origin`",
            ));
        }
        let component = component.ok_or_else(|| problem("mixes the two polarisations, so it needs both with their phases; export them, and set `element.component`"))?;
        let most_grids = MOST_NODES
            / solved
                .iter()
                .map(|(_, file)| file.nodes)
                .max()
                .unwrap_or(1)
                .max(1);
        roll::turn(&mut mounts, &rolls, component, most_grids)
            .ok_or_else(|| problem(&format!("takes a copy of the pattern for each angle, which would pass the limit of {MOST_NODES} directions; export it in larger steps")))?;
    }
    for (mount, element) in mounts.iter_mut().zip(&mounted.elements) {
        mount.frame = ElementFrame {
            normal: element.normal,
            axes: mount.frame.axes.map(|axis| mounted.mounted(axis)),
        };
    }
    warn_if_weak(settings, &mounts, aim);
    if let Some(at) = mounts.iter().position(|mount| mount.grid.is_coarse) {
        warn(
            settings,
            "coarse grid",
            format!(
                "{}: the phase turns too fast for its grid, so the pattern between the samples is uncertain; export it in finer steps",
                solved[at % solved.len()].0
            ),
        );
    }
    let has_phase = solved.iter().all(|file| file.1.has_phase);
    match following(geometry, &centres).filter(|_| !turns_with_element || geometry.faces_one_way()) {
        Some(share) if share > 0.5 && !holds_position => warn(settings, "reference", "the files' phase centres follow the elements' positions, which would then count twice; set `element.reference: origin`".to_owned()),
        Some(share) if holds_position && (share < 0.5 || !has_phase) => warn(settings, "reference", "the files' phase centres do not follow the elements' positions, which would then be lost; remove `element.reference: origin`".to_owned()),
        _ => {}
    }
    if !is_shared && settings.has(key::ERRORS_COUPLING) {
        warn(settings, "embedded", "embedded patterns hold their coupling already, and `errors.coupling` adds to it; give only what they leave uncertain".to_owned());
    }
    let states_gain = solved
        .iter()
        .all(|(_, file)| file.reference.as_deref() == Some(ISOTROPIC));
    let polarisations = component.map(|component| match component.basis {
        PolarisationBasis::Circular => Polarisations::Circular,
        PolarisationBasis::Spherical | PolarisationBasis::Ludwig => Polarisations::Linear,
    });
    Ok(Fields::new(mounts, states_gain, polarisations))
}
