//! Loops that run on all threads, and give their results in order.
//!
//! Rayon's iterators are compiled anew for every closure, which takes long. The loops here share one of them.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// With this many runs for each thread, the threads end together even if the items differ in cost.
const RUNS_FOR_A_THREAD: usize = 32;

fn each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(work);
}

/// Hands `work` runs of the items, each with the index of its first item. All runs but the last have at least `least`
/// items. The runs depend on the number of threads, so no result may depend on where a run starts.
pub fn each_run<T: Send>(items: &mut [T], least: usize, work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    if items.len() < 2 * least.max(1) || rayon::current_num_threads() == 1 {
        return work(0, items);
    }
    let size = least.max(
        items
            .len()
            .div_ceil(RUNS_FOR_A_THREAD * rayon::current_num_threads()),
    );
    let runs: Vec<Mutex<&mut [T]>> = items.chunks_mut(size).map(Mutex::new).collect();
    each_index(runs.len(), &|run| {
        let mut items = runs[run].lock().unwrap_or_else(PoisonError::into_inner);
        work(run * size, &mut items);
    });
}

/// `of` each index below `count`. A thread takes at least `least` indices at a time.
pub fn map_indices<T: Send>(
    count: usize,
    least: usize,
    of: &(dyn Fn(usize) -> T + Sync),
) -> Vec<T> {
    if count < 2 * least.max(1) || rayon::current_num_threads() == 1 {
        return (0..count).map(of).collect();
    }
    let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
    each_run(&mut results, least, &|first, run| {
        for (index, result) in (first..).zip(run) {
            *result = Some(of(index));
        }
    });
    results.into_iter().map_while(|result| result).collect()
}

/// `of` each item. A thread takes at least `least` items at a time.
pub fn map<'a, I: Sync, T: Send>(
    items: &'a [I],
    least: usize,
    of: impl Fn(&'a I) -> T + Sync,
) -> Vec<T> {
    map_indices(items.len(), least, &|index| of(&items[index]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_on_any_number_of_threads() {
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            for (count, least) in [(0, 1), (1, 0), (7, 1), (7, 3), (1001, 1), (1001, 64)] {
                let found = pool.install(|| map_indices(count, least, &|index| 3 * index));
                assert_eq!(found, Vec::from_iter((0..count).map(|index| 3 * index)));
            }
        }
    }
}
