//! Recognises a file by its content, and makes text of a binary table so that one reader takes all.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

pub use super::binary::as_text::{Opened, SheetChoice};
use super::binary::{arrays, matlab, parquet, workbook};
use super::encoding;
use super::failure::FormatError;

const HDF5: &[u8] = b"\x89HDF\r\n\x1a\n";

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Other people's parsers may panic on a damaged file, which is then the file's fault and no crash.
fn contained(read: impl FnOnce() -> Result<Opened, FormatError>) -> Result<Opened, FormatError> {
    static QUIETEN: Once = Once::new();
    QUIETEN.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CONTAINED.get() {
                report(panic);
            }
        }));
    });
    IS_CONTAINED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_CONTAINED.set(false);
    outcome.unwrap_or_else(|_| {
        Err(FormatError::damaged("file")(
            "it is damaged, or of a kind that is not supported",
        ))
    })
}

pub fn open(bytes: &[u8], choice: SheetChoice) -> Result<Opened, FormatError> {
    let foreign = |format, instead| Err(FormatError::Foreign { format, instead });
    let single = |opened: Opened| {
        if choice.wanted.is_some() {
            Err(FormatError::NoSheets(choice.key))
        } else {
            Ok(opened)
        }
    };
    match bytes {
        _ if bytes.starts_with(b"MATLAB 7.3") => foreign(
            "a MATLAB 7.3 file, in HDF5",
            "save it with `save(..., '-v7')`, or export the table as CSV",
        ),
        _ if bytes.starts_with(HDF5) => {
            foreign("HDF5", "export the table as CSV, Parquet or NumPy .npy")
        }
        [0x1f, 0x8b, ..] => foreign("a gzip archive", "unpack it first"),
        _ if bytes.starts_with(b"MATLAB 5.0") => contained(|| matlab::read(bytes, choice)),
        _ if matlab::is_version_4(bytes) => contained(|| matlab::read_version_4(bytes, choice)),
        _ if bytes.starts_with(b"\x93NUMPY") => single(contained(|| arrays::numpy(bytes))?),
        _ if bytes.starts_with(b"PAR1") && bytes.contains(&0) => {
            single(contained(|| parquet::read(bytes))?)
        }
        _ if bytes.starts_with(b"PK\x03\x04") => contained(|| workbook::zipped(bytes, choice)),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => contained(|| workbook::read(bytes, choice)),
        _ => single(Opened {
            text: encoding::decode(bytes)?,
            made_from: None,
            is_matrix: false,
            warning: None,
        }),
    }
}
