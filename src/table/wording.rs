//! A job's conclusion in words: what is not met, and what to beware of.

use crate::analysis::backtrack::Aim;
use crate::analysis::budget::Budget;
use crate::analysis::caution::{Cause, Caution};
use crate::analysis::designed::Shortfall;
use crate::analysis::pointing::Unbounded;
use crate::analysis::requirement::Requirement;
use crate::analysis::verdict::Finding;
use crate::analysis::{Conclusion, Prepared};
use crate::interval::rounded;
use crate::study::notice::Notice;

/// Why a requirement is not met.
pub fn shortfall(requirement: Requirement, finding: &Finding) -> String {
    let name = requirement.name();
    let unit = [("_db", " dB"), ("_dbi", " dB"), ("_deg", "°")]
        .into_iter()
        .find(|unit| name.ends_with(unit.0))
        .map_or("", |unit| unit.1);
    let name = match requirement {
        Requirement::WiderColumn { metric, .. } => {
            format!("{} beyond the default cut", metric.name)
        }
        _ => name,
    };
    let place = finding
        .bearing
        .map_or(String::new(), |bearing| format!(" at {bearing}"));
    match finding.margin {
        Some(margin) => format!("{name} has a margin of {}{unit}{place}", rounded(margin, 4)),
        None => format!("{name} has no value in this job, so it cannot be met"),
    }
}

/// The likely cause, and the key that settles it.
fn advice(cause: Cause) -> &'static str {
    match cause {
        Cause::FocusWithoutRange => {
            "The beam has a focus, but is scanned in the far field; set `scan.range` to the \
             source's distance"
        }
        Cause::SteeredWeights => "The weights seem to hold the steering; set `steering.mode: none`",
        Cause::Squint => {
            "The beam squints, or the weights or elements pull it aside; set `mainlobe.centre: \
             peak`"
        }
        Cause::Mirror => {
            "It is a mirror lobe, which these positions cannot tell from the beam; give the \
             elements an `element.pattern`, or leave that side out of `scan`"
        }
        Cause::Difference => {
            "This looks like a difference beam; if it is one, set `mainlobe.shape: difference`"
        }
        Cause::NarrowCone => "It is the beam's own flank; widen `mainlobe.half_width`",
        Cause::Shaped => {
            "This looks like a shaped beam with ripples; if it is one, set `mainlobe.shape: shaped`"
        }
        Cause::Grating => {
            "It is likely a grating lobe; use a smaller spacing (`array.pitch`) or less steering, \
             or leave it out of `scan`"
        }
        Cause::Unknown => {
            "It may be a grating lobe of a sparse array; if it belongs to the beam, set \
             `mainlobe.half_width` or `mainlobe.shape`"
        }
    }
}

fn caution(caution: &Caution) -> Notice {
    match *caution {
        Caution::HighLobe {
            bearing,
            level,
            cause,
        } => Notice::warning(
            format!("{cause:?}"),
            format!(
                "the nominal PSLL is {:.2} dB, at {bearing}. {}",
                (100.0 * level.0).round() / 100.0 + 0.0,
                advice(cause)
            ),
        ),
        Caution::OffCentre {
            bearing,
            apart,
            cause,
        } => Notice::warning(
            format!("{cause:?}"),
            format!(
                "the beam is at {bearing}, {:.2}° from the middle of the mainlobe's cone. {}",
                apart.0,
                advice(cause)
            ),
        ),
        Caution::Shoulder { bearing, level } => Notice::warning(
            "shoulder",
            format!(
                "the mainlobe has a shoulder at {bearing}, which errors could turn into a lobe of \
                 about {:.1} dB. The PSLL covers only the nominal sidelobe region; to count the \
                 shoulder, set `mainlobe.half_width` inside it",
                level.0
            ),
        ),
        Caution::NoNull => Notice::warning(
            "no null",
            "the beam has no null between two like lobes at the steering direction, so a sidelobe \
             may be taken for part of it; check the weights, or set `mainlobe.shape: pencil`",
        ),
    }
}

/// At most one of each kind.
pub fn warnings(prepared: &Prepared, conclusion: &Conclusion) -> Vec<Notice> {
    let job = &prepared.job;
    let mut warnings: Vec<Notice> = conclusion.cautions.iter().map(caution).collect();
    let mut warn = |kind: &str, text: String| warnings.push(Notice::warning(kind, text));
    let first = |test: fn(&Finding) -> bool| {
        conclusion
            .findings
            .iter()
            .find(|found| test(&found.1))
            .map(|found| found.0.name())
    };
    let summary = &conclusion.summary;
    if let Some(shortfall) = prepared
        .preparation
        .designed
        .as_ref()
        .and_then(|designed| designed.shortfall)
    {
        let text = match shortfall {
        Shortfall::StoppedEarly => "the search for the optimal taper stopped early; these are its best weights, and `taper_gap_db` says how much better any could be".to_owned(),
        Shortfall::Mask(index) => format!("no weights were found that meet mask {index}, and these come nearest; ease it, or reduce the errors or the rounding of `steering.bits`"),
        Shortfall::WhiteNoiseGain => "no weights have that white-noise gain, and these have the highest; lower `taper.white_noise_gain`".to_owned(),
    };
        warn(&format!("{:?}", std::mem::discriminant(&shortfall)), text);
    }
    if let Some(Err(why)) = summary.merits.pointing {
        let why = match why {
            Unbounded::OffCut => "the scan passes the beam by; let it hold the steering direction",
            Unbounded::OtherLobe => {
                "errors could move the peak to another lobe, or fill a difference beam's null. Reduce them, lower the highest sidelobe, or leave it out of `scan`"
            }
        };
        warn(
            "no pointing",
            format!("the pointing error has no bound, so its cells are empty: {why}"),
        );
    }
    if summary.worst.is_none()
        && job
            .backtrack
            .iter()
            .any(|request| matches!(request.aim, Aim::Psll))
    {
        warn(
            "no PSLL",
            "the scan has no sidelobes, so there is no PSLL to backtrack".to_owned(),
        );
    }
    if let Some(name) = first(|finding| finding.margin == Some(f64::INFINITY)) {
        let text = format!(
            "the scan has no sidelobes, so the limit on {name} is met and its cells are empty; \
             check that `scan` covers what matters"
        );
        warn("no sidelobes", text);
    }
    if let Some(name) = first(|finding| finding.is_met() && finding.unproven) {
        warn(
            "unproven",
            format!(
                "{name} is met by a figure that is not certified, as its search ran out of \
                 effort; scan less"
            ),
        );
    }
    match conclusion.budget {
        Some(Budget::Hopeless) => {
            warn(
                "no budget",
                "there is no budget: the requirements fail even with the scaled errors at zero"
                    .to_owned(),
            );
        }
        Some(Budget::Unlimited(cap)) => {
            let cap = rounded(cap, 3);
            let text = format!(
                "the budget reaches no limit: the requirements hold at {cap} times the errors, \
                 the most that makes sense"
            );
            warn("no limit", text);
        }
        Some(Budget::Limit(_)) | None => {}
    }
    warnings
}
