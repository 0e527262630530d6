//! Warnings about jobs, told once for a study with a count of the jobs that they hold for.

use crate::analysis::notice::Notice;

/// More kinds than this are dropped; the program has fewer of its own.
const MOST_KINDS: usize = 40;

struct NoticeGroup {
    first: Notice,
    first_job: String,
    jobs: usize,
}

#[derive(Default)]
pub struct Notices(Vec<NoticeGroup>);

impl Notices {
    /// A job must give each kind at most once. `job` names it, or is empty if the text does.
    pub fn add(&mut self, notice: Notice, job: impl FnOnce() -> String) {
        if let Some(group) = self
            .0
            .iter_mut()
            .find(|group| group.first.kind == notice.kind)
        {
            group.jobs += 1;
        } else if self.0.len() < MOST_KINDS {
            self.0.push(NoticeGroup {
                first: notice,
                first_job: job(),
                jobs: 1,
            });
        }
    }

    pub fn lines(&self) -> Vec<String> {
        let line = |NoticeGroup {
                        first,
                        first_job,
                        jobs,
                    }: &NoticeGroup| {
            let label = if first.is_note { "note" } else { "warning" };
            match jobs {
                _ if first_job.is_empty() => format!("{label}: {}", first.text),
                1 => format!("{label}: in 1 job, {first_job}: {}", first.text),
                _ => format!("{label}: in {jobs} jobs, first {first_job}: {}", first.text),
            }
        };
        self.0.iter().map(line).collect()
    }
}
