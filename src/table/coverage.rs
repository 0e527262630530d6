//! What a verdict rests on: the directions that were searched, and whether the figures are
//! certified.

use crate::analysis::metrics::CERTIFIED;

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

    /// `searched` is the manifest's list.
    pub fn sentences(&self, searched: &[String]) -> Vec<String> {
        let jobs = self.certified + self.uncertified;
        let among = |count: usize| {
            if count == jobs {
                String::new()
            } else {
                format!(" in {count} of {jobs} jobs")
            }
        };
        let mut sentences = match searched {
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
        sentences
    }
}
