//! Which figures of merit a job works out: those that its study asks for, those that it gets by default, and all that
//! these need. A [`Group`] names a figure, and its [`Part`]s are its bounds, witnesses and statistics.

use super::declared::{eirp, sidelobes};
use super::registry::METRICS;
use super::registry::{FIGURES, figures_of, partner_of};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::{Group, Groups, Part};
use crate::analysis::metrics::metric::Place;
use crate::engine::strategy;

/// Adds a part of a figure, after all that the part needs.
pub fn add(groups: &mut Groups, job: &Job, group: Group, part: Part) {
    if groups.has(group, part) {
        return;
    }
    if part == Part::Statistics && group != sidelobes::GROUP {
        // Every random array has its lobes found.
        add(groups, job, sidelobes::GROUP, part);
    }
    for need in figures_of([group]).flat_map(|figure| figure.needs(job)) {
        add(
            groups,
            job,
            need,
            if part == Part::Witnesses {
                Part::Bounds
            } else {
                part
            },
        );
    }
    if part == Part::Witnesses || (part == Part::Statistics && !group.statistics_need_no_bounds) {
        add(groups, job, group, Part::Bounds);
    }
    groups.add(group, part);
}

/// The figures that the job's verdict rests on.
pub fn required(job: &Job) -> Groups {
    let mut groups = Groups::default();
    add(&mut groups, job, sidelobes::GROUP, Part::Bounds);
    for metric in job.questions.required() {
        add(&mut groups, job, metric.group, metric.part);
    }
    for mask in &job.questions.masks {
        if mask.is_isotropic() {
            add(&mut groups, job, eirp::dbi_group(job), Part::Bounds);
        }
        if mask.is_statistical {
            add(&mut groups, job, sidelobes::GROUP, Part::Statistics);
        }
    }
    groups
}

/// Each key that asks for figures, with those figures and all that they need.
pub fn asked(job: &Job) -> Vec<(&'static str, Groups)> {
    let with_needs = |asked: &mut dyn Iterator<Item = Group>| {
        let mut groups = Groups::default();
        asked.for_each(|group| add(&mut groups, job, group, Part::Bounds));
        groups
    };
    let mut all = vec![(
        "metrics",
        with_needs(&mut job.questions.listed.iter().copied()),
    )];
    for figure in FIGURES.iter() {
        all.extend(
            figure
                .asked_by(job)
                .map(|key| (key, with_needs(&mut [figure.group()].into_iter()))),
        );
    }
    all.push(("backtrack", with_needs(&mut job.questions.backtracked())));
    all.push(("requirements", required(job)));
    all
}

/// The figures that the study names, or whose own keys it has, without those that they need.
pub fn named(job: &Job) -> Vec<Group> {
    let by_own_key = FIGURES
        .iter()
        .filter(|figure| figure.asked_by(job).is_some())
        .map(|figure| figure.group());
    let probes = METRICS.iter().filter(|metric| matches!(metric.measurand.place, Place::Probe(number) if number < job.questions.probes.len()));
    job.questions
        .listed
        .iter()
        .copied()
        .chain(by_own_key)
        .chain(probes.map(|metric| metric.group))
        .collect()
}

/// All that the job works out. Each required guarantee gets its witness, and a job with random arrays also gets the statistics of what it asks for.
pub fn of_job(job: &Job) -> Groups {
    let mut groups = Groups::default();
    asked(job)
        .iter()
        .for_each(|(_, asked)| groups.include(asked));
    if job.questions.monte_carlo.is_some() {
        let unasked = FIGURES
            .iter()
            .filter(|figure| figure.is_sampled_unasked(job))
            .map(|figure| figure.group());
        for group in groups.clone().with(Part::Bounds).chain(unasked) {
            add(&mut groups, job, group, Part::Statistics);
        }
    }
    for figure in FIGURES.iter().filter(|figure| {
        figure.comes_unasked(job)
            && (figure.group().works_in_metres || job.directions.scan.plane.is_none())
    }) {
        add(&mut groups, job, figure.group(), Part::Bounds);
    }
    for partner in job.questions.required().filter_map(partner_of) {
        add(&mut groups, job, partner.group, partner.part);
    }
    groups.has_mask_witnesses = true;
    // Where the bounds only enclose, the table always shows how much of the worst sidelobe is reached.
    if strategy::only_encloses(&job.system, job.method) {
        add(&mut groups, job, sidelobes::GROUP, Part::Witnesses);
    }
    groups
}
