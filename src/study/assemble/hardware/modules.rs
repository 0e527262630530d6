//! The `modules` block: which elements belong together, and how they are steered inside.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::wave::{self, Baseline, Wave};
use crate::analysis::notice::Notice;
use crate::array::errors::tolerance::Module;
use crate::array::taper::weighting::ModuleArray;
use crate::array::{Bearing, Element, Geometry, Layout, ModuleSteering, Steering};
use crate::import::elements::element_table::ElementTable;
use crate::math::Degrees;
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::words::{SteeringMode, WeightsOver};
use crate::study::settings::Settings;

/// The modules in the order of their numbers, with no errors yet. Empty if the study has none.
pub fn members(
    settings: &Settings,
    geometry: &Geometry,
    table: Option<&ElementTable>,
) -> Result<Vec<Module>, Problem> {
    let indices = 0..geometry.len();
    let is_over_modules = settings.has(key::TAPER_OVER)
        && settings.get(key::TAPER_OVER) == Some(WeightsOver::Modules);
    let user = [
        "modules.errors",
        "modules.steering",
        "array.disabled_modules",
    ]
    .into_iter()
    .find(|key| settings.has(key))
    .or(is_over_modules.then_some("taper.over"));
    let numbers: Vec<i64> = match (
        settings.get(key::MODULES_SIZE).as_deref(),
        settings.get(key::MODULES_MEMBERS),
        geometry.layout.columns_and_rows(),
    ) {
        (Some([size]), ..) => indices
            .map(|index| (index / *size as usize) as i64)
            .collect(),
        (Some([wide, high]), _, Some([columns, _])) => {
            let (wide, high) = (*wide as usize, *high as usize);
            let number = |[column, row]: [usize; 2]| {
                (row / high * columns.div_ceil(wide) + column / wide) as i64
            };
            indices
                .map(|index| number(geometry.cell(index, columns)))
                .collect()
        }
        (Some(_), ..) => {
            return Err(settings.problem(key::MODULES_SIZE,
                "give one size, or `[columns, rows]` on a grid or a cylinder; for unequal modules use `modules.members`",
            ));
        }
        (None, Some(members), _) => {
            settings.check_length(
                key::MODULES_MEMBERS,
                members.len(),
                geometry.len(),
                "element",
            )?;
            members.iter().map(|number| *number as i64).collect()
        }
        (None, None, _) => match (user, table.and_then(|table| table.modules.clone())) {
            (None, _) => return Ok(Vec::new()),
            (Some(_), Some(numbers)) => numbers,
            (Some(user), None) => {
                let message = format!(
                    "the study has `{user}`, but the modules have no members; add `modules.size` or `modules.members`, or a \
                     `module` column to the element file"
                );
                return Err(settings.problem(user, message));
            }
        },
    };
    let mut groups: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
    numbers
        .into_iter()
        .enumerate()
        .for_each(|(index, number)| groups.entry(number).or_default().push(index));
    Ok(groups
        .into_iter()
        .map(|(number, members)| Module::new(number, members, geometry))
        .collect())
}

/// The modules' centres. Blocks of a grid form a grid again.
pub fn array(settings: &Settings, geometry: &Geometry, modules: &[Module]) -> Arc<ModuleArray> {
    let mut of_element = vec![0; geometry.len()];
    for (place, module) in modules.iter().enumerate() {
        module
            .members
            .iter()
            .for_each(|member| of_element[*member] = place);
    }
    let centres = modules.iter().map(|module| Element {
        position: module.centre,
        normal: module.normal,
    });
    let (layout, cells) = match (settings.get(key::MODULES_SIZE).as_deref(), geometry.layout) {
        (Some([wide, high]), Layout::Grid { columns, rows }) => (
            Layout::Grid {
                columns: columns.div_ceil(*wide as usize),
                rows: rows.div_ceil(*high as usize),
            },
            Some(
                modules
                    .iter()
                    .map(|module| module.number as usize)
                    .collect(),
            ),
        ),
        (Some([wide, high]), Layout::Cylinder { columns, rows }) => (
            Layout::Cylinder {
                columns: columns.div_ceil(*wide as usize),
                rows: rows.div_ceil(*high as usize),
            },
            None,
        ),
        (Some(_), Layout::Line | Layout::Ring) => (geometry.layout, None),
        _ => (Layout::Scattered, None),
    };
    Arc::new(ModuleArray {
        centres: Geometry {
            layout,
            cells,
            ..geometry.with_elements(centres.collect())
        },
        of_element,
    })
}

/// `outer` is the study's `steering`.
pub fn steering(
    settings: &Settings,
    geometry: &Geometry,
    modules: &[Module],
    outer: Steering,
    wave: Wave,
    baseline: Baseline,
) -> Result<Option<ModuleSteering>, Problem> {
    if !settings.has(key::MODULES_STEERING) {
        return Ok(None);
    }
    // The word alone stands for the mode.
    let mode = settings
        .get(key::MODULES_STEERING_MODE)
        .or(settings.get(key::MODULES_STEERING))
        .unwrap_or(SteeringMode::Phase);
    let mut inside = Steering {
        wavelength: wave::wavelength_of_steering(
            settings,
            key::MODULES_STEERING_MODE,
            mode,
            wave,
            baseline,
        )?,
        bits: settings
            .get(key::MODULES_STEERING_BITS)
            .map(|bits| bits as u32),
        ..outer
    };
    let angles = (mode != SteeringMode::None).then(|| {
        [
            key::MODULES_STEERING_AZIMUTH,
            key::MODULES_STEERING_ELEVATION,
        ]
        .map(|key| settings.get(key))
    });
    if let Some(angles) = angles.filter(|angles| *angles != [None; 2]) {
        // A fixed tilt is built into the array, and so turns with it.
        let [azimuth, elevation] = angles.map(|angle| Degrees(angle.unwrap_or(0.0)));
        let upright = geometry
            .broadside
            .direction(Bearing::new(azimuth, elevation));
        inside.bearing = geometry.broadside.bearing(geometry.mounted(upright));
        inside.focus = None;
    } else if mode == SteeringMode::Phase && outer.bits.is_some() && inside.bits.is_none() {
        let text = "`steering.bits` rounds only the phases of the modules' centres, and those inside the modules stay exact; \
                    for phase shifters at the elements, give `modules.steering.bits`";
        settings.notice(Notice::warning("module bits", text));
    }
    Ok(Some(ModuleSteering {
        modules: array(settings, geometry, modules),
        inside,
    }))
}
