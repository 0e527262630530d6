//! Why a run's figures cannot be drawn.

use crate::table::formats::read::ReadError;

#[derive(Debug, thiserror::Error)]
pub enum PlotError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("the summary has {found} of the study's {jobs} jobs; run the study again")]
    ShortSummary { found: usize, jobs: usize },
    #[error(
        "the plot `{plot}` names the column `{column}`, which the summary does not have; correct \
         `plots` and run again"
    )]
    UnknownColumn { plot: String, column: String },
    #[error("cannot select rows of the results: {0}; run the study again")]
    Rows(#[from] crate::table::formats::cells::PolarsError),
    #[error("cannot draw `{plot}`: {why}")]
    Drawing { plot: String, why: String },
}
