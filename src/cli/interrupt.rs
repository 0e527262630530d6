//! Ctrl-C and SIGTERM. Finished work is already in the checkpoint, so stopping takes no tidying up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::{Status, terminal};
use crate::run::folder::SWAPPING;
use crate::study::files::lock;

/// If any of this fails, a signal simply kills the process, which a run survives as well.
pub fn watch() {
    let interrupted = Arc::new(AtomicBool::new(false));
    let seen = Arc::clone(&interrupted);
    let watcher = std::thread::Builder::new().spawn(move || {
        while !seen.load(Ordering::Relaxed) {
            std::thread::sleep(Duration::from_millis(25));
        }
        let _swapping = lock(&SWAPPING);
        terminal::tell("\ninterrupted; the same command resumes from the checkpoint");
        std::process::exit(Status::Interrupted as i32);
    });
    for signal in [SIGINT, SIGTERM].into_iter().filter(|_| watcher.is_ok()) {
        drop(flag::register(signal, Arc::clone(&interrupted)));
    }
    // A limit on file size then fails the write instead of killing the process.
    #[cfg(unix)]
    drop(flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
}
