//! Ctrl-C and SIGTERM. Finished work is already in the checkpoint, so stopping takes no tidying up.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::{Status, terminal};
use crate::import::lock;
use crate::run::folder::SWAPPING;

/// If any of this fails, a signal simply kills the process, which a run survives as well.
pub fn watch(is_fresh: bool) {
    let caught = Arc::new(AtomicUsize::new(0));
    let seen = Arc::clone(&caught);
    let watcher = std::thread::Builder::new().spawn(move || {
        while seen.load(Ordering::Relaxed) == 0 {
            std::thread::sleep(Duration::from_millis(25));
        }
        let _swapping = lock(&SWAPPING);
        terminal::tell(if is_fresh {
            "\ninterrupted; to resume from the checkpoint, run it again without --fresh"
        } else {
            "\ninterrupted; the same command resumes from the checkpoint, which holds the steps that had finished"
        });
        // A shell stops its loop only for a child that Ctrl-C has killed, and shows that as 130 too.
        if cfg!(unix) && seen.load(Ordering::Relaxed) == SIGINT as usize {
            drop(signal_hook::low_level::emulate_default_handler(SIGINT));
        }
        std::process::exit(Status::Interrupted as i32);
    });
    for signal in [SIGINT, SIGTERM].into_iter().filter(|_| watcher.is_ok()) {
        drop(flag::register_usize(
            signal,
            Arc::clone(&caught),
            signal as usize,
        ));
    }
    // A limit on file size then fails the write instead of killing the process.
    #[cfg(unix)]
    drop(flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
}
