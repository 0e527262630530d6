//! Refusals that several figures share. Each says why a job lacks what a figure needs, or is none if the job has that.

use crate::analysis::job::Job;

pub fn one_array(job: &Job) -> Option<String> {
    let other = if job.system.transmitter().is_some() {
        "transmit"
    } else {
        "wave.band"
    };
    let why = "is a figure of one array at one frequency, and cannot be combined with";
    (!job.system.is_one_array())
        .then(|| format!("{why} `{other}`; remove one of them, or use the group `gain_loss`"))
}

pub fn far_field(job: &Job) -> Option<String> {
    let why = "is a figure of the far field, and cannot be combined with `scan.range`; remove one of them";
    job.receiver().range.map(|_| why.to_owned())
}

pub fn pattern_in_space(job: &Job) -> Option<String> {
    let why = "cannot be combined with an element table whose two sides differ, as that describes one plane; set `element.half`";
    job.system
        .sides()
        .any(|(spec, _)| spec.element.is_sided())
        .then(|| why.to_owned())
}

pub fn two_polarisations(job: &Job) -> Option<String> {
    let why = if job.system.transmitter().is_some() {
        "cannot be combined with `transmit`, as a two-way pattern has no one polarisation; judge each array in a study of its own"
    } else {
        "needs both polarisations with their phases; use `element.pattern: field` with a solver's export that has them, and set `element.component`"
    };
    (job.system.transmitter().is_some() || job.receiver().element.polarisations().is_none())
        .then(|| why.to_owned())
}
