//! Names each probe by its direction.

use crate::analysis::job::mask::Component;
use crate::analysis::job::questions::Probe;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::Meaning;
use crate::array::Bearing;
use crate::math::{Degrees, rounded};

/// Each angle is missing if it differs between the jobs.
#[derive(Clone, Copy, Debug)]
struct SharedAngles {
    azimuth: Option<Degrees>,
    elevation: Option<Degrees>,
    component: Component,
    point: Option<Bearing>,
}

/// The directions of a study's probes, as far as its jobs agree on them.
#[derive(Clone, Debug, Default)]
pub struct ProbeDirections(Vec<SharedAngles>);

impl ProbeDirections {
    pub fn of(probes: &[Probe]) -> Self {
        let angles = |probe: &Probe| SharedAngles {
            azimuth: Some(probe.bearing.azimuth),
            elevation: Some(probe.bearing.elevation),
            component: probe.component,
            point: probe.bearing.point.map(|_| probe.bearing),
        };
        Self(probes.iter().map(angles).collect())
    }

    pub fn include(&mut self, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            own.azimuth = own.azimuth.filter(|angle| {
                other.azimuth == Some(*angle)
                    && other.component == own.component
                    && other.point == own.point
            });
            own.elevation = own
                .elevation
                .filter(|angle| other.elevation == Some(*angle));
        }
        self.0.extend(other.0.iter().skip(self.0.len()));
    }

    /// Such as "azimuth 30°", if the group is a probe that has one direction in all jobs.
    pub fn in_words(&self, group: Option<Group>) -> Option<String> {
        let angles = self.0.get(group?.probe?)?;
        let shown = |angle: Degrees| rounded(angle.0, 6) + 0.0;
        let azimuth = shown(angles.azimuth?);
        Some(match angles.elevation.map(shown) {
            _ if let Some(point) = angles.point => point.to_string(),
            Some(elevation) if elevation != 0.0 => {
                format!("azimuth {azimuth}°, elevation {elevation}°")
            }
            _ => format!("azimuth {azimuth}°"),
        })
    }

    /// The meaning of a figure of this group, with a probe's direction in place of its number.
    pub fn named(&self, meaning: &Meaning, group: Option<Group>) -> Meaning {
        let (Some(direction), Some(numbered)) = (self.in_words(group), &meaning.quantity) else {
            return meaning.clone();
        };
        let component = group
            .and_then(|group| self.0.get(group.probe?))
            .map(|probe| probe.component)
            .unwrap_or_default();
        let quantity = format!("{}level at {direction}", component.adjective());
        Meaning {
            label: meaning.label.replace(numbered, &quantity),
            quantity: Some(quantity),
            ..meaning.clone()
        }
    }
}
