//! The directions that `scan: all` or the default scan leaves out, where those can be worse.
//!
//! The tables keep to the scan. But a study that names no directions means all that matter, so its limits on
//! sidelobes, its masks and its budget must hold there too. A mere mirror image needs no search.

use super::scan::{self, Apertures, ScanExtent};
use crate::analysis::job::WiderScan;
use crate::analysis::job::mask::MaskScope;
use crate::analysis::notice::Notice;
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::{Job, validity_error_in};
use crate::array::element::pattern::Pattern;
use crate::array::element::properties::Rear;
use crate::array::errors::distortion::{Amounts, Distortion};
use crate::array::errors::tolerance::{Limits, Tolerances};
use crate::array::{ArraySpec, Layout, Vector};
use crate::math::Degrees;
use crate::math::Shared;
use crate::study::diagnostics::searched;
use crate::study::schema::key;
use crate::study::settings::Settings;

/// What decides whether a direction outside the scan can be worse than those inside.
struct Symmetry<'a> {
    spec: &'a ArraySpec,
    pattern: &'a Pattern,
    /// Each element's, with its module's.
    limits: Shared<Limits>,
    /// The elements' own, without the swing of a module that tilts.
    tolerances: &'a Tolerances,
}

impl Symmetry<'_> {
    fn axis_of(direction: Vector) -> usize {
        direction
            .0
            .iter()
            .position(|part| *part != 0.0)
            .unwrap_or(0)
    }

    /// A cut at zero elevation cannot see these errors.
    fn has_vertical_errors(&self) -> bool {
        let up = Self::axis_of(self.spec.geometry.broadside.up());
        let of_modules = self.tolerances.modules.iter().map(|module| &module.limits);
        self.tolerances
            .elements
            .iter()
            .chain(of_modules)
            .any(|limits| limits.shift[up].magnitude().0 > 0.0)
            || self
                .tolerances
                .acting_distortions()
                .flat_map(|distortion| distortion.amounts.iter())
                .any(|amounts| amounts.shift.0[up] != 0.0)
    }

    /// Whether the errors along broadside have different middles, so that they look different from behind.
    fn is_bent(&self) -> bool {
        let forward = Self::axis_of(self.spec.geometry.broadside.forward());
        let middle = |limits: &Limits| limits.shift[forward].mid().0;
        // Off the cut, a shift along broadside acts like a smaller or an opposite one. That must be a permitted one, and
        // no other amount may be tied to it.
        let looks_different = |distortion: &Distortion| {
            let shifts_forward = |amounts: &Amounts| amounts.shift.0[forward] != 0.0;
            let does_more = |amounts: &Amounts| {
                let mut rest = *amounts;
                rest.shift.0[forward] = 0.0;
                rest != Amounts::default()
            };
            let scale = distortion.scale();
            let is_even =
                scale.mid() == 0.0 || (distortion.ripple.is_some() && scale.contains(0.0));
            distortion.amounts.iter().any(shifts_forward)
                && (!is_even || distortion.amounts.iter().any(does_more))
        };
        self.tolerances.acting_distortions().any(looks_different)
            || self.limits.iter().any(|limits| {
                (middle(limits) - middle(&self.limits[0])).abs() > 1e-12 * self.spec.wavelength.0
            })
    }

    fn rear_differs(&self) -> bool {
        self.pattern.is_whole()
            && match self.pattern.rear() {
                Rear::Own => true,
                Rear::Mirror => self.is_bent(),
                Rear::Baffled => false,
            }
    }

    /// A line along x has one array factor all round its axis. So off its cut, only the elements' response and the
    /// errors that depend on the direction can make a level higher.
    fn can_be_worse_off_cut(&self) -> bool {
        let spec = self.spec;
        let is_directive = !self.pattern.is_omni();
        let is_on_axis = spec
            .geometry
            .positions()
            .all(|at| at.cross(Vector::X).length() == 0.0);
        self.has_vertical_errors()
            || self.is_bent()
            || self.rear_differs()
            || !self.pattern.falls_from_normal()
            || (is_directive && self.limits.iter().any(|limits| limits.tilt.0 > 0.0))
            || (spec.range.is_some() && (is_directive || !is_on_axis))
            || spec.steering.bearing.elevation != Degrees(0.0)
    }
}

/// A system lacks every symmetry that one of its sides lacks.
struct Symmetries<'a> {
    apertures: &'a Apertures<'a>,
    sides: Vec<Symmetry<'a>>,
}

impl<'a> Symmetries<'a> {
    fn new(apertures: &'a Apertures) -> Self {
        let of_side = |&(spec, tolerances): &(&'a ArraySpec, &'a Tolerances)| Symmetry {
            spec,
            pattern: &spec.element,
            limits: tolerances.unshared(&spec.geometry),
            tolerances,
        };
        Self {
            apertures,
            sides: apertures.sides.iter().map(of_side).collect(),
        }
    }

    fn any(&self, test: impl Fn(&Symmetry<'a>) -> bool) -> bool {
        self.sides.iter().any(test)
    }

    fn around_line(&self) -> Option<Scan> {
        if self.any(|side| side.pattern.is_sided()) {
            return Some(ScanExtent::Circle.scan(self.apertures, false));
        }
        let extent = if self.any(Symmetry::rear_differs) {
            ScanExtent::Sphere
        } else {
            ScanExtent::Hemisphere
        };
        self.any(Symmetry::can_be_worse_off_cut).then(|| Scan {
            is_about_x: true,
            ..extent.scan(self.apertures, false)
        })
    }

    /// The sphere, where the beam's image in a flat array's plane is no sidelobe.
    fn sphere(&self) -> Scan {
        let geometry = &self.apertures.receiver().geometry;
        let of_ring = (self.apertures.layout() == Layout::Ring)
            .then(|| geometry.mounted(geometry.broadside.up()));
        Scan {
            mirror: self.apertures.mirror().or(of_ring),
            ..ScanExtent::Sphere.scan(self.apertures, false)
        }
    }

    /// All that `scan: all` covers, and the rear too where that differs.
    fn everywhere(&self) -> Scan {
        match self.apertures.extent() {
            ScanExtent::Hemisphere if self.any(Symmetry::rear_differs) => self.sphere(),
            extent => extent.scan(self.apertures, true),
        }
    }

    /// An arc forms its beam in its own plane. With omnidirectional elements it is taken to be baffled behind.
    fn around_arc(&self) -> Option<Scan> {
        let hears_behind = self.any(|side| !side.pattern.is_omni());
        let extent = match (self.any(Symmetry::has_vertical_errors), hears_behind) {
            (true, true) => ScanExtent::Sphere,
            (true, false) => ScanExtent::Hemisphere,
            (false, true) => ScanExtent::Circle,
            (false, false) => return None,
        };
        Some(extent.scan(self.apertures, true))
    }
}

fn warn_of_missing_scan(settings: &Settings, spec: &ArraySpec, scan: &Scan, wider: &Scan) {
    let text = format!(
        "the study has no `scan`, so the tables cover only {}, a part of this array's pattern; \
         any limit on the sidelobes is also judged over {}. Write `scan: {}`{}, or the directions \
         that matter",
        searched::scan(scan, false),
        searched::scan(wider, false),
        if wider.is_map() { "all" } else { "circle" },
        if spec.range.is_some() {
            " beside `scan.range`"
        } else {
            ""
        },
    );
    settings.notice(Notice::warning("no scan", text));
}

pub fn wider_scan(settings: &Settings, apertures: &Apertures, scan: &Scan) -> Option<WiderScan> {
    // On a map, a line's fan beam can run all the way round into its back lobe. Round its own plane the two are apart.
    let hides_back_lobe = scan.is_map()
        && scan.angular_range().azimuth.width().0 >= 360.0
        && apertures
            .specs()
            .all(|spec| spec.geometry.lies_along_x() && spec.element.is_whole())
        && apertures
            .specs()
            .any(|spec| spec.element.rear() == Rear::Own);
    if hides_back_lobe {
        return Some(WiderScan {
            scan: ScanExtent::Circle.scan(apertures, false),
            is_for_pointing: false,
        });
    }
    if scan::is_written(settings) {
        return None;
    }
    let spec = apertures.receiver();
    let symmetry = || Symmetries::new(apertures);
    let is_line = |spec: &ArraySpec| {
        ScanExtent::all(spec) == ScanExtent::FrontCut
            || (spec.element.is_directional()
                && spec.geometry.lies_along_x()
                && spec.geometry.downtilt.0 == 0.0)
    };
    let is_line = !scan.is_map() && apertures.specs().all(is_line);
    let is_arc = !scan.is_map() && apertures.layout() == Layout::Line && !apertures.has_downtilt();
    if (is_line || is_arc) && spec.steering.bearing.elevation != Degrees(0.0) {
        let text = "a cut at the steering elevation does not reach the array's axis, and could \
                    miss a grating lobe near it; steer at zero elevation, or write the `scan` \
                    that you mean";
        settings.notice(Notice::warning("raised cut", text));
    }

    if !(is_line || is_arc || scan.is_map()) {
        let symmetry = symmetry();
        let wider = match apertures.layout() {
            Layout::Ring
                if (symmetry.any(Symmetry::has_vertical_errors) || apertures.has_downtilt())
                    && apertures.specs().all(|spec| spec.element.is_whole()) =>
            {
                symmetry.sphere()
            }
            Layout::Ring => ScanExtent::Circle.scan(apertures, true),
            _ => symmetry.everywhere(),
        };
        warn_of_missing_scan(settings, spec, scan, &wider);
        return Some(WiderScan {
            scan: wider,
            is_for_pointing: true,
        });
    }

    // The scan is the natural one for this array, so the rest only matters to a verdict.
    if !settings.has(key::REQUIREMENTS) {
        return None;
    }
    let symmetry = symmetry();
    let wider = match () {
        () if is_line => symmetry.around_line(),
        () if is_arc => symmetry.around_arc(),
        () => (apertures.extent() == ScanExtent::Hemisphere
            && symmetry.any(Symmetry::rear_differs))
        .then(|| symmetry.sphere()),
    }?;
    // Where the model has no answer out there, the verdict still says which directions it covers.
    apertures
        .sides
        .iter()
        .all(|(spec, tolerances)| {
            validity_error_in(spec, tolerances, &[wider.angular_range()]).is_none()
        })
        .then_some(WiderScan {
            scan: wider,
            is_for_pointing: false,
        })
}

/// Every direction, for a limit in dBi or dBm. None if the study writes its scan, if the model has no answer in some
/// direction, or if the scan holds all that the elements radiate to.
pub fn sphere(settings: &Settings, apertures: &Apertures, scan: &Scan) -> Option<Scan> {
    let spec = apertures.receiver();
    let is_baffled =
        spec.element.rear() == Rear::Baffled && apertures.extent() == ScanExtent::Hemisphere;
    let is_covered = scan.is_map()
        && scan.mirror.is_none()
        && (is_baffled || apertures.extent() == ScanExtent::Sphere);
    let is_known = spec.element.is_whole() && !spec.element.is_sided();
    (settings.has(key::REQUIREMENTS_MASK) && !scan::is_written(settings) && is_known && !is_covered)
        .then(|| Scan {
            is_about_x: spec.geometry.lies_along_x(),
            mirror: None,
            ..ScanExtent::Sphere.scan(apertures, false)
        })
}

/// Tells of the first mask whose zone reaches past the scan, to where the elements still hear.
pub fn warn_of_unjudged_zone(settings: &Settings, job: &Job) {
    let own = job
        .questions
        .masks
        .iter()
        .filter(|mask| mask.reach == MaskScope::Scan);
    let Some((mask, end)) = own
        .filter_map(|mask| Some((mask, job.end_of_zone(mask)?)))
        .next()
    else {
        return;
    };
    let is_baffled = job
        .system
        .sides()
        .any(|(spec, _)| spec.element.rear() == Rear::Baffled && spec.geometry.faces_one_way());
    if is_baffled && !scan::is_written(settings) {
        return;
    }
    let text = format!(
        "the zone of {mask} reaches past the scan, and is judged only up to {}° off the beam; widen `scan`, or end \
         `off_axis` there",
        end.0
    );
    settings.notice(Notice::warning("zone past the scan", text));
}
