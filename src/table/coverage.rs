//! What a verdict rests on: the directions that were searched, and whether the figures are
//! certified.

use super::manifest::Manifest;
use crate::analysis::metrics::CERTIFIED;
use crate::analysis::requirement::Basis;
use crate::study::excerpt;

/// The summary's column that says whether every figure behind `passed` is certified.
pub const VERDICT_CERTIFIED: &str = "verdict_certified";

/// Counts of the jobs that were run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    certified: usize,
    uncertified: usize,
    without_sidelobes: usize,
}

impl Coverage {
    /// Counts one job, given the number in each column of its summary row.
    pub fn add(&mut self, number: impl Fn(&str) -> Option<f64>) {
        if number("peak_upper_db").is_none() {
            return;
        }
        let psll = number(CERTIFIED);
        self.without_sidelobes += usize::from(psll.is_none());
        if [psll, number(VERDICT_CERTIFIED)].contains(&Some(0.0)) {
            self.uncertified += 1;
        } else {
            self.certified += 1;
        }
    }

    pub fn sentences(&self, manifest: &Manifest) -> Vec<String> {
        let jobs = self.certified + self.uncertified;
        let among = |count: usize| {
            if count == jobs {
                String::new()
            } else {
                format!(" in {count} of {jobs} jobs")
            }
        };
        let mut sentences = match &manifest.searched[..] {
            [] => vec!["Searched: the study's scan.".to_owned()],
            [only] => vec![format!("Searched: {only}.")],
            all => all
                .iter()
                .map(|one| format!("Searched, in some jobs: {one}."))
                .collect(),
        };
        if self.uncertified > 0 {
            let among = among(self.uncertified);
            sentences.push(format!(
                "The figures are not certified{among}: they are the worst that was found."
            ));
        } else if jobs > 0 {
            sentences.push(
                "The worst-case levels are certified there, between the samples too.".to_owned(),
            );
        }
        if self.without_sidelobes > 0 {
            let among = among(self.without_sidelobes);
            sentences.push(format!(
                "The scan has no sidelobes{among}, so the PSLL cells are empty."
            ));
        }
        sentences.extend(bases(manifest));
        sentences
    }
}

/// Which requirements are guarantees, and which are not.
fn bases(manifest: &Manifest) -> Vec<String> {
    let yields = manifest.yields.join(", or ");
    let sentence = |basis: Basis| {
        let names: Vec<&str> = manifest
            .requirements
            .iter()
            .filter(|required| required.basis == basis)
            .map(|required| required.name.as_str())
            .collect();
        let kind = match basis {
            Basis::Guarantee => "A guarantee, for all permitted errors".to_owned(),
            Basis::Statistic => format!("A statistic and no guarantee, for {yields}"),
            Basis::Nominal => "Neither a guarantee nor a statistic of built arrays".to_owned(),
        };
        (!names.is_empty()).then(|| format!("{kind}: {}.", excerpt(&names.join(", "), 300)))
    };
    let mut sentences: Vec<String> = [Basis::Guarantee, Basis::Statistic, Basis::Nominal]
        .into_iter()
        .filter_map(sentence)
        .collect();
    if !yields.is_empty()
        && manifest
            .requirements
            .iter()
            .all(|required| required.basis != Basis::Statistic)
    {
        sentences.push(format!("The yields are for {yields}."));
    }
    sentences
}
