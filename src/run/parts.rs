//! A job in parts that each take little time and memory, and are checkpointed on their own.

use crate::analysis::Task;
use crate::study::JobSize;

#[derive(Clone, Debug)]
pub struct Part {
    pub job: usize,
    pub number: usize,
    pub task: Task,
    /// Estimates.
    pub seconds: f64,
    pub rows: usize,
}

/// The split depends on the job alone, so a run can be resumed with any number of threads.
///
/// The chunks of the pattern come first, then those of each worst case's replay, and then one part with all the rest. A small job
/// has only that last part.
pub fn of_job(job: usize, size: JobSize) -> impl Iterator<Item = Part> {
    const SECONDS_A_CHUNK: f32 = 2.0;
    /// The summary and the other short tables have about this many rows.
    const FEW_ROWS: usize = 8;

    let grid = size.grid as usize;
    let requests = size.requests as usize;
    let chunk = ((SECONDS_A_CHUNK / size.seconds_a_direction) as usize).clamp(2048, 16_384);
    let is_small = grid * (1 + requests) <= 4 * chunk && grid <= chunk;
    let chunks = if is_small { 0 } else { grid.div_ceil(chunk) };
    let slice = move |number: usize| {
        let points = number % chunks * chunk..grid.min((number % chunks + 1) * chunk);
        let rows = points.len();
        let seconds = f64::from(size.seconds_a_direction * size.visible as f32)
            * points.len() as f64
            / grid as f64;
        match (number / chunks).checked_sub(1) {
            None => Part {
                job,
                number,
                task: Task::Patterns(points),
                seconds,
                rows,
            },
            Some(request) => Part {
                job,
                number,
                task: Task::Replay(request, points),
                seconds: 0.0,
                rows,
            },
        }
    };
    let number = chunks * (1 + requests);
    let rows = FEW_ROWS
        + usize::from(size.is_designed) * size.elements as usize
        + size.samples as usize
        + requests * (size.elements as usize * size.frequencies as usize + size.leaks as usize);
    let last = match is_small {
        true => Part {
            job,
            number,
            task: Task::Whole,
            seconds: size.seconds(),
            rows: rows + grid * (1 + requests),
        },
        false => Part {
            job,
            number,
            task: Task::Rest,
            seconds: f64::from(size.seconds_to_summarise),
            rows,
        },
    };
    (0..number).map(slice).chain([last])
}
