//! What the report's picture of an array needs. The manifest keeps it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::analysis::Job;
use crate::array::{Broadside, Geometry, Vector};
use crate::math::{Degrees, Metres};

/// More elements are thinned out, and a study's further arrays left out.
const MOST_ELEMENTS: usize = 4096;
const MOST_ARRAYS: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ArrayLayout {
    /// The first that has this array.
    pub job: usize,
    pub broadside: Broadside,
    pub elements: usize,
    pub positions_m: Vec<[f32; 3]>,
    /// Empty if all face broadside.
    pub normals: Vec<[f32; 3]>,
    pub disabled_m: Vec<[f32; 3]>,
    /// For each position, its module's place in the study's list. Empty without modules.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modules: Vec<usize>,
    /// Points round the ellipse that the array fills, if it does.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outline_m: Vec<[f32; 3]>,
    #[serde(default)]
    pub downtilt_deg: f64,
    /// The places of a transmitter with an array of its own, or of the pings; and those of the virtual elements.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub transmit_m: Vec<[f32; 3]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub virtual_m: Vec<[f32; 3]>,
    /// The elements in the sector, if the taper has one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sector_m: Vec<[f32; 3]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub focus_m: Option<[f32; 3]>,
}

/// What makes one job's picture differ from another's.
pub struct LayoutInputs {
    geometry: Arc<Geometry>,
    disabled: Arc<[usize]>,
    /// For each element; empty without modules.
    modules: Vec<usize>,
    /// From the receiver's origin.
    transmitters: Vec<Vector>,
    virtual_elements: Vec<Vector>,
    sector: Vec<Vector>,
    focus: Option<Vector>,
}

impl LayoutInputs {
    /// Of the design, so that all measured units share one picture.
    pub fn of(job: &Job) -> Self {
        let (geometry, listed) = (
            &job.receiver().geometry,
            &job.system.receiver().tolerances.modules,
        );
        let mut modules = vec![0; if listed.is_empty() { 0 } else { geometry.len() }];
        for (place, module) in listed.iter().enumerate() {
            module
                .members
                .iter()
                .for_each(|member| modules[*member] = place);
        }
        let weighting = &job.receiver().weighting;
        let in_sector = weighting
            .sector
            .map_or(Vec::new(), |_| weighting.in_use(geometry.as_designed()));
        Self {
            sector: geometry
                .as_designed()
                .positions()
                .zip(in_sector)
                .filter_map(|(position, is_used)| is_used.then_some(position))
                .collect(),
            focus: job.receiver().steering.focal_point(geometry.broadside),
            geometry: Arc::clone(geometry.designed.as_ref().unwrap_or(geometry)),
            disabled: Arc::clone(&job.receiver().disabled),
            transmitters: job
                .system
                .sides()
                .skip(1)
                .map(|(spec, _)| spec.geometry.as_designed())
                .filter(|own| own.elements != geometry.as_designed().elements)
                .flat_map(|own| own.positions().map(|at| at + own.origin - geometry.origin))
                .collect(),
            virtual_elements: job
                .system
                .virtual_array()
                .iter()
                .flat_map(|array| array.places.geometry.positions())
                .collect(),
            modules,
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|inputs| &inputs.geometry);
        (&self.disabled, &self.modules, own.broadside)
            == (&other.disabled, &other.modules, others.broadside)
            && own.elements == others.elements
            && (&self.sector, self.focus) == (&other.sector, other.focus)
            && (&self.transmitters, &self.virtual_elements)
                == (&other.transmitters, &other.virtual_elements)
    }
}

fn outline(geometry: &Geometry) -> Vec<Vector> {
    let up = geometry.mounted(geometry.broadside.up());
    let point = |[across, upward]: [Metres; 2], step: u32| {
        let round = Degrees(5.0 * f64::from(step)).phasor();
        Vector::X * (across.0 * round.re) + up * (upward.0 * round.im)
    };
    (0..=72)
        .filter_map(|step| Some(point(geometry.ellipse?, step)))
        .collect()
}

#[derive(Default)]
pub struct ArrayLayouts {
    pub taken: Vec<ArrayLayout>,
    inputs: Vec<LayoutInputs>,
}

impl ArrayLayouts {
    /// Jobs must come in order.
    pub fn add(&mut self, job: usize, inputs: LayoutInputs) {
        if self.taken.len() == MOST_ARRAYS || self.inputs.iter().any(|known| known.is_like(&inputs))
        {
            return;
        }
        let LayoutInputs {
            geometry,
            disabled,
            modules,
            transmitters,
            virtual_elements,
            sector,
            focus,
        } = &inputs;
        let short = |vector: Vector| vector.0.map(|part| part as f32);
        // An odd stride does not pick whole columns of a grid with even sides.
        let stride = geometry.len().div_ceil(MOST_ELEMENTS) | 1;
        let kept = || geometry.elements.iter().step_by(stride);
        let thinned = |places: &[Vector]| {
            places
                .iter()
                .step_by(places.len().div_ceil(MOST_ELEMENTS) | 1)
                .copied()
                .map(short)
                .collect()
        };
        let is_turned = kept().any(|element| element.normal.0 != geometry.broadside.forward().0);
        self.taken.push(ArrayLayout {
            job,
            broadside: geometry.broadside,
            elements: geometry.len(),
            positions_m: kept().map(|element| short(element.position)).collect(),
            normals: kept()
                .filter(|_| is_turned)
                .map(|element| short(element.normal))
                .collect(),
            disabled_m: disabled
                .iter()
                .take(MOST_ELEMENTS)
                .map(|index| short(geometry.elements[*index].position))
                .collect(),
            modules: modules.iter().step_by(stride).copied().collect(),
            outline_m: outline(geometry).into_iter().map(short).collect(),
            downtilt_deg: geometry.downtilt.0,
            transmit_m: thinned(transmitters),
            virtual_m: thinned(virtual_elements),
            sector_m: thinned(sector),
            focus_m: focus.map(short),
        });
        self.inputs.push(inputs);
    }
}
