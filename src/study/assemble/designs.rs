//! What designed weights cannot be combined with.

use crate::analysis::Job;
use crate::analysis::figures::declared::directivity::Directivity;
use crate::analysis::figures::figure::Figure;
use crate::analysis::job::mask::Component;
use crate::analysis::search::mainlobe::definition::Shape;
use crate::analysis::synthesis::{MOST_SUPERDIRECTIVE, MOST_VARIABLES};
use crate::array::taper::weighting::Attenuator;
use crate::array::taper::{DesignGoal, Taper};
use crate::engine::{Method, Side};
use crate::math::{Radians, rounded};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::schema::words::Window;
use crate::study::settings::Settings;

/// Half again as far as a uniform array's first null, in degrees.
fn suggested_half_width(job: &Job) -> f64 {
    let spec = job.receiver();
    let broadside = spec.geometry.broadside;
    let foreshortening = broadside
        .direction(spec.steering.bearing)
        .dot(broadside.forward())
        .abs()
        .max(0.3);
    let length = spec.geometry.aperture().0 / spec.wavelength.0 + 0.5;
    rounded(
        Radians(1.5 / (length * foreshortening))
            .degrees()
            .0
            .min(60.0),
        2,
    )
}

fn of_optimal(job: &Job, is_complex: bool) -> Option<(&'static str, String)> {
    let most = MOST_VARIABLES / (1 + usize::from(is_complex));
    let count = job
        .receiver()
        .weighting
        .over_modules
        .as_ref()
        .map_or(job.receiver().geometry.len(), |modules| {
            modules.centres.len()
        });
    let odd_mask = job.questions.masks.iter().find(|mask| {
        mask.side == Side::Lower
            || mask.is_isotropic()
            || mask.is_statistical
            || mask.component == Component::Cross
    });
    Some(match odd_mask {
        _ if job.directions.mainlobe.cone.is_none() => (
            "taper.window",
            format!(
                "needs `mainlobe.half_width`, since a wider beam always has lower sidelobes; try `{} deg`",
                suggested_half_width(job)
            ),
        ),
        _ if count > most => (
            "taper.window",
            format!(
                "is limited to {most} weights at this `freedom`, and the array has {count}; use a window"
            ),
        ),
        _ if job.method != Method::Exact => {
            ("engine.method", "needs `engine.method: exact`".to_owned())
        }
        Some(mask) => (
            "requirements.mask",
            format!(
                "cannot design for {mask}, which has `min`, `yield`, `component: cross`, dBi or dBm; design without it, and then judge the `weights` table"
            ),
        ),
        None => return None,
    })
}

pub fn check(settings: &Settings, job: &Job) -> Result<(), Problem> {
    let Taper::Designed(objective) = job.receiver().taper else {
        return Ok(());
    };
    let count = job.receiver().geometry.len();
    let refusal = match objective {
        _ if job.directions.mainlobe.shape != Shape::Pencil => Some((
            "mainlobe.shape",
            "designs pencil beams; remove `mainlobe.shape`".to_owned(),
        )),
        _ if !job.system.band.is_empty() => Some(("wave.band", "cannot be combined with `wave.band`; design without the band, with `taper.across` over `wave.frequency` for an optimal taper, and then give the `weights` table as `taper.path`".to_owned())),
        _ if job.receiver().steering.wavelength.is_none() => Some((
            "steering.mode",
            "leaves the steering out of its weights; remove `steering.mode: none`".to_owned(),
        )),
        DesignGoal::Superdirective { .. } if job.receiver().weighting.over_modules.is_some() => Some((
            "taper.over",
            "designs a weight for each element, and cannot be combined with `taper.over: modules`; use a window".to_owned(),
        )),
        _ if job.receiver().weighting.attenuator != Attenuator::default() => Some((
            "taper",
            "cannot be combined with `taper.step` or `taper.range`; design without them, and then give the `weights` table as `taper.path`".to_owned(),
        )),
        DesignGoal::Optimal { is_complex } => of_optimal(job, is_complex),
        DesignGoal::Superdirective { .. } if count > MOST_SUPERDIRECTIVE => Some((
            "taper.window",
            format!(
                "is limited to {MOST_SUPERDIRECTIVE} elements, and the array has {count}; use a window"
            ),
        )),
        DesignGoal::Superdirective { .. } => Directivity.refusal(job).map(|why| {
            (
                "taper.window",
                format!("rests on the directivity, which {why}"),
            )
        }),
    };
    refusal.map_or(Ok(()), |(path, why)| {
        Err(settings.problem(
            path,
            format!(
                "`window: {}` {why}",
                settings.get(key::TAPER_WINDOW).unwrap_or(Window::Optimal)
            ),
        ))
    })
}
