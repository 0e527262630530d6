//! The numbers that a study's plots need of one job.

use std::collections::BTreeSet;

use crate::analysis::job::Pictures;
use crate::analysis::job::questions::Questions;
use crate::array::hardware::SystemSpec;
use crate::study::plots::{Plot, Subject};

/// A study's plots, and the number of one of its jobs.
#[derive(Clone, Copy)]
pub struct JobPlots<'a> {
    pub plots: &'a [Plot],
    pub job: usize,
}

impl JobPlots<'_> {
    pub fn pictures(self, system: &SystemSpec, questions: &Questions) -> Pictures {
        let plots = || {
            self.plots
                .iter()
                .filter(|plot| plot.jobs_or_first().contains(&self.job))
        };
        let has = |subject: Subject| plots().any(|plot| plot.subjects.contains(&subject));
        let requests_of = |wanted: fn(&Subject) -> bool| {
            plots()
                .filter(|plot| plot.subjects.iter().any(wanted))
                .map(|plot| plot.request)
                .collect()
        };
        Pictures {
            element_pattern: has(Subject::ElementPattern),
            elements: match self.plots.is_empty() {
                true => (self.job == 0 && system.receiver().spec.element.is_directional())
                    .then_some(0)
                    .into_iter()
                    .collect(),
                false => plots()
                    .filter(|plot| plot.subjects.contains(&Subject::Element))
                    .map(|plot| plot.element)
                    .collect::<BTreeSet<usize>>()
                    .into_iter()
                    .collect(),
            },
            // The picture of the sum marks every worst case in its direction.
            shapes: if has(Subject::Sum) {
                (0..questions.backtrack.len()).collect()
            } else {
                requests_of(|subject| subject.has_shapes())
            },
            fields: requests_of(|subject| *subject == Subject::Fields),
        }
    }
}
