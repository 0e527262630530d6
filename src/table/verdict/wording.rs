//! A job's conclusion in words: what is not met, and what to beware of.

use crate::analysis::job::questions::Power;
use crate::analysis::job::questions::Target;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::judge::budget::{Allowance, Budget};
use crate::analysis::judge::verdict::{Finding, Outcome};
use crate::analysis::judge::warnings::beam::{Cause, Warning};
use crate::analysis::notice::Notice;
use crate::analysis::synthesis::designed::Shortfall;
use crate::analysis::{Conclusion, Job, Prepared};
use crate::math::{Decibels, rounded};

/// Why a requirement is not met.
pub fn shortfall(requirement: Requirement, finding: &Finding) -> String {
    let name = match requirement {
        Requirement::Column { metric, .. } if requirement.is_over_wider_scan() => {
            format!("{} beyond the scan", metric.name)
        }
        Requirement::Mask { mask, .. } if requirement.is_over_wider_scan() => mask.to_string(),
        _ => requirement.name(),
    };
    let place = match (finding.bearing, finding.at_steering) {
        (Some(bearing), _) => format!(" at {bearing}"),
        (None, Some(_)) => format!(", {}", finding.reading),
        (None, None) => String::new(),
    };
    let unit = requirement.meaning().unit.of_difference();
    let shown = |margin: f64| unit.after(rounded(margin, 4));
    let missed = match finding.margin {
        Some(margin) => format!("{name} has a margin of {}{place}", shown(margin)),
        None => format!("{name} has no value in this job, so it cannot be met"),
    };
    let how_sure = match (
        finding.outcome,
        finding.reached_margin,
        finding.samples_to_settle,
    ) {
        (Outcome::Unproven, Some(margin), _) => format!(
            "; this is unproven, as the worst errors found leave a margin of {}",
            shown(margin)
        ),
        (Outcome::Unproven, None, _) => {
            "; this is unproven, as no errors were found that miss it".to_owned()
        }
        (_, Some(margin), _) if margin < 0.0 => {
            format!("; real errors reach a margin of {}", shown(margin))
        }
        (.., Some(samples)) => {
            format!("; its best estimate passes, so about {samples} samples may settle it")
        }
        _ => String::new(),
    };
    let tighter = requirement
        .metric()
        .and_then(|metric| metric.tighter)
        .filter(|_| finding.outcome == Outcome::Unproven);
    missed
        + &how_sure
        + &tighter.map_or(String::new(), |column| {
            format!(". `{column}` bounds the same ratio more tightly")
        })
}

/// The likely cause, and the key that settles it.
fn advice(cause: Cause) -> &'static str {
    match cause {
        Cause::FocusWithoutRange => {
            "The beam has a focus, but is scanned in the far field; set `scan.range` to the \
             source's distance"
        }
        Cause::SteeredWeights => "The weights seem to hold the steering; set `steering.mode: none`",
        Cause::ModuleSteering => {
            "The modules point elsewhere than the array does; check `modules.steering` against `steering`"
        }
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
        Cause::ElementPattern => {
            "The positions cannot tell it from the beam, so it is a lobe of the element's own pattern; check that \
             pattern, or leave the lobe out of `scan`"
        }
        Cause::Sparse => {
            "It is a sidelobe of a sparse array, whose elements are over half a wavelength apart; add elements or \
             move them closer, or leave it out of `scan`"
        }
        Cause::Unknown => {
            "If it belongs to the beam, set `mainlobe.half_width`; otherwise leave it out of `scan`, or change the array"
        }
    }
}

fn warning(warning: &Warning) -> Notice {
    match *warning {
        Warning::HighLobe {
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
        Warning::OffCentre {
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
        Warning::Shoulder { bearing, level } => Notice::warning(
            "shoulder",
            format!(
                "the mainlobe has a shoulder at {bearing}, which errors could turn into a lobe of \
                 about {:.1} dB. The PSLL covers only the nominal sidelobe region; to count the \
                 shoulder, set `mainlobe.half_width` inside it",
                level.0
            ),
        ),
        Warning::Skirt {
            bearing,
            half_width,
            level,
        } => Notice::warning(
            "skirt",
            format!(
                "the worst sidelobe, at {bearing}, is the mainlobe's own skirt, which errors push past the nominal null. \
                 To leave it out, set `mainlobe.half_width: {} deg`; the worst-case PSLL is then {:.2} dB",
                half_width.0, level.0
            ),
        ),
        Warning::SkirtOfBand { bearing, from_beam } => Notice::warning(
            "skirt of a band",
            format!(
                "the worst sidelobe, at {bearing}, is the mainlobe's own skirt, because a band fills the nulls. The PSLL is \
                 therefore the level where the automatic mainlobe ends, {:.2}° from the beam. To choose that angle, set \
                 `mainlobe.half_width`",
                from_beam.0
            ),
        ),
        Warning::GainLoss {
            peak,
            gain,
            highest,
        } => Notice::warning(
            "gain loss",
            format!(
                "the designed weights lose much gain: the nominal peak is at {:.1} dB, and the white-noise gain is {:.1} dB \
                 where this array can have {:.1} dB. Ask less of them, or accept that by requiring `white_noise_gain_db`",
                peak.0, gain.0, highest.0
            ),
        ),
        Warning::LobeOutsideScan { bearing, level } => Notice::warning(
            "lobe outside the scan",
            format!(
                "the designed weights have a lobe outside the scan, {:.2} dB {} the beam, at {bearing}; widen `scan` if \
                 that direction matters",
                level.0.abs(),
                if level.0 > 0.0 { "above" } else { "below" }
            ),
        ),
        Warning::PhaseBits(cost) => Notice::warning(
            "phase bits",
            format!(
                "rounding the phases to `steering.bits` costs the designed weights {:.2} dB; more bits would win that back",
                cost.0
            ),
        ),
        Warning::MissedBeam { bearing, excess } => Notice::warning(
            "missed beam",
            format!(
                "the scan misses the real beam, which is at {bearing} and {:.2} dB above the lobe that the figures \
                 count from; let `scan` and `steering` hold that direction",
                excess.0
            ),
        ),
        Warning::NoNull => Notice::warning(
            "no null",
            "the beam has no null between two like lobes at the steering direction, so a sidelobe \
             may be taken for part of it; check the weights, or set `mainlobe.shape: pencil`",
        ),
    }
}

fn of_design(shortfall: Shortfall) -> Notice {
    let text = match shortfall {
        Shortfall::StoppedEarly => {
            "the search for the optimal taper stopped early; these are its best weights, and \
            `taper_gap_db` says how much better any could be"
                .to_owned()
        }
        Shortfall::UnprovenGap => {
            "`taper_gap_db` is empty, since very large weights might do better than these, and the \
            solver cannot rule that out; give the errors that a built array would have"
                .to_owned()
        }
        Shortfall::Mask(number) => format!(
            "no weights were found that meet mask {number}, and these come nearest; ease it, or reduce the errors or \
             the rounding of `steering.bits`"
        ),
        Shortfall::WhiteNoiseGain => {
            "no weights have that white-noise gain, and these have the highest; lower \
            `taper.white_noise_gain`"
                .to_owned()
        }
    };
    Notice::warning(format!("{:?}", std::mem::discriminant(&shortfall)), text)
}

fn of_missing_sidelobes(job: &Job, conclusion: &Conclusion) -> [Option<Notice>; 2] {
    let is_backtracked = job
        .questions
        .backtrack
        .iter()
        .any(|request| matches!(request.aim, Target::Psll));
    let backtrack = (conclusion.summary.worst.is_none() && is_backtracked).then(|| {
        Notice::warning(
            "no PSLL",
            "the scan has no sidelobes, so there is no PSLL to backtrack",
        )
    });
    let is_met_by_default =
        |(_, finding): &&(Requirement, Finding)| finding.margin == Some(f64::INFINITY);
    let limit = conclusion
        .findings
        .iter()
        .find(is_met_by_default)
        .map(|(requirement, _)| {
            let text = format!(
                "the scan has no sidelobes, so the limit on {} is met and its cells are empty; \
             check that `scan` covers what matters",
                requirement.name()
            );
            Notice::warning("no sidelobes", text)
        });
    [backtrack, limit]
}

/// A loose bound that meets its limit needs no warning, but one that fails it may do so needlessly.
fn of_loose_bound(conclusion: &Conclusion) -> Option<Notice> {
    let (requirement, _) = conclusion
        .findings
        .iter()
        .find(|(_, finding)| finding.is_loose && !finding.is_met())?;
    let text = format!(
        "{} is missed by a bound whose search ran out of effort. That bound holds, but the true worst case may be \
         better; scan less",
        requirement.name()
    );
    Some(Notice::warning("loose", text))
}

fn of_budget(budget: Budget) -> Option<Notice> {
    Some(match budget.allowance {
        Allowance::Hopeless => Notice::warning(
            "no budget",
            "there is no budget: the requirements fail even with the scaled errors at zero",
        ),
        Allowance::Unlimited(cap) => {
            let cap = rounded(cap, 3);
            let text = format!(
                "the budget reaches no limit: the requirements hold at {cap} times the errors, the most that makes sense"
            );
            Notice::warning("no limit", text)
        }
        Allowance::Limit(_) if budget.is_loose => Notice::warning(
            "loose budget",
            "the budget is set by a bound whose search ran out of effort. The budget is safe, but larger errors may pass too; scan less",
        ),
        Allowance::Limit(_) => return None,
    })
}

/// A total power is kept under a taper, which amplifiers that run at their limit cannot do.
fn of_total_power(prepared: &Prepared) -> Option<Notice> {
    const NOTABLE: Decibels = Decibels(1.0);
    let Some(Power::Total(total)) = prepared.job.questions.power else {
        return None;
    };
    let design = prepared.engine.nominal().receiver();
    let largest = design
        .weights
        .iter()
        .fold(0.0, |largest, weight| weight.abs().max(largest));
    let channels = design
        .weights
        .iter()
        .filter(|weight| weight.abs() > 0.0)
        .count();
    let share = Decibels::of(largest / design.noise());
    let excess = share + Decibels::of((channels as f64).sqrt());
    (excess > NOTABLE).then(|| Notice::note("total power", format!(
  "`power` is the total, so with this taper the strongest channel radiates {:.1} dBm, {:.1} dB above the mean; if each \
   amplifier has a limit, give that as `power.per_channel`", (total + share).0, excess.0)))
}

/// At most one of each kind.
pub fn warnings(prepared: &Prepared, conclusion: &Conclusion) -> Vec<Notice> {
    let (job, summary) = (&prepared.job, &conclusion.summary);
    let designed = prepared.preparation.designed.as_ref();
    let of_design = designed
        .and_then(|designed| designed.shortfall)
        .map(of_design);
    let of_verdict = [
        of_loose_bound(conclusion),
        conclusion.budget.and_then(of_budget),
        of_total_power(prepared),
    ];
    let others = of_design
        .into_iter()
        .chain(summary.warnings.iter().cloned())
        .chain(
            of_verdict
                .into_iter()
                .chain(of_missing_sidelobes(job, conclusion))
                .flatten(),
        );
    conclusion
        .warnings
        .iter()
        .map(warning)
        .chain(others)
        .collect()
}
