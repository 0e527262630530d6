//! Asks the system to put a file on the disk.

use std::fs::File;
use std::io;

/// Succeeds, too, where the file system has no such request, as on some network shares.
pub fn to_disk(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| {
        if is_unsupported(&error) {
            Ok(())
        } else {
            Err(error)
        }
    })
}

/// A full or failing disk is never one of these errors.
fn is_unsupported(error: &io::Error) -> bool {
    /// `ENOTTY` and `ENOTSUP`, with which shares answer macOS's `F_FULLFSYNC`.
    const MACOS: [i32; 2] = [25, 45];
    /// `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
    const WINDOWS: [i32; 2] = [1, 50];
    let is_among = |codes: [i32; 2]| {
        error
            .raw_os_error()
            .is_some_and(|code| codes.contains(&code))
    };
    matches!(
        error.kind(),
        io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput
    ) || (cfg!(target_os = "macos") && is_among(MACOS))
        || (cfg!(windows) && is_among(WINDOWS))
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_a_sync_that_the_file_system_lacks_is_forgiven() {
        let device = File::create("/dev/null").unwrap();
        assert!(device.sync_data().is_err() && to_disk(&device).is_ok());
        let (failing_disk, full_disk) = (5, 28);
        for code in [failing_disk, full_disk] {
            assert!(!is_unsupported(&io::Error::from_raw_os_error(code)));
        }
    }
}
