//! How many jobs fit in memory side by side. No result depends on that.

use crate::study::JobSize;

/// What a run takes beside its jobs: the program, and the rows that wait to be written.
const OWN_BYTES: f64 = 60e6;

/// What the jobs of one batch may take together: half of what the machine has, or the container or Slurm allows.
pub fn allowed_bytes() -> f64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let of_group = system
        .cgroup_limits()
        .map_or(u64::MAX, |limits| limits.total_memory);
    0.5 * system.total_memory().min(of_group) as f64
}

/// The most that a run on so many threads is likely to take.
pub fn peak_bytes(sizes: &[JobSize], threads: usize) -> f64 {
    let largest = sizes
        .iter()
        .map(|size| f64::from(size.bytes))
        .fold(0.0, f64::max);
    OWN_BYTES
        + (largest * threads.min(sizes.len()) as f64)
            .min(allowed_bytes())
            .max(largest)
}
