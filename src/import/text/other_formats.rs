//! Text that holds numbers, but is no table.

use super::lines::Line;
use crate::import::failure::FormatError;
use crate::quantity::units::leading_number;

/// Whether the line is one `name = number` or `name: number`, and if so whether it ends in a semicolon.
fn assignment(line: &str) -> Option<bool> {
    let (name, value) = line.split_once(['=', ':'])?;
    let name = name.trim().trim_start_matches("- ");
    let is_name = name.starts_with(char::is_alphabetic)
        && name
            .chars()
            .all(|letter| letter.is_alphanumeric() || "_.-[]".contains(letter));
    let rest = leading_number(value)?.1;
    (is_name && !rest.contains(|letter: char| letter.is_ascii_digit())).then(|| rest.ends_with(';'))
}

/// `content` is the text's lines without the comments.
pub fn check(text: &str, content: &[Line]) -> Result<(), FormatError> {
    let foreign = |format| {
        Err(FormatError::Foreign {
            format,
            instead: "export the table as CSV, with a header such as `x,y,z` and a row for each element",
        })
    };
    if text.trim_start().starts_with(['{', '[']) && text.contains('{') && text.contains("\":") {
        return foreign("JSON");
    }
    // Its first line gives each dimension's range of indices, as in `(0,47) x (0,2) [`.
    if content
        .iter()
        .any(|line| line.text.trim_start().starts_with("(0,") && line.text.contains(") x (0,"))
    {
        return foreign("a Blitz++ array, as in LOFAR's station files");
    }
    let is_pairs = |line: &Line| {
        line.text.matches("Frequency").count() > 2
            && line.text.matches("Frequency").count() == line.text.matches("dB").count()
    };
    if content.iter().take(10).any(is_pairs) {
        return Err(FormatError::Foreign {
            format: "a loudspeaker's export with a pair of columns, frequency and level, for each angle",
            instead: "export a row for each frequency, with the angles across the top after a corner `Frequency (Hz)`",
        });
    }
    let has_cuts_in_cell = |line: &Line| {
        line.text.contains('\t')
            && line
                .text
                .split('\t')
                .any(|cell| cell.starts_with("2 0 0 ") && cell.split(' ').count() > 12)
    };
    if content.iter().take(10).any(has_cuts_in_cell) {
        return Err(FormatError::Foreign {
            format: "a planning tool's antenna library, with both cuts in one cell",
            instead: "export the one antenna as an MSI Planet file, and use `pattern: field`",
        });
    }
    let with_digits = || {
        content
            .iter()
            .filter(|line| line.text.contains(|letter: char| letter.is_ascii_digit()))
    };
    let assignments: Vec<bool> = with_digits()
        .filter_map(|line| assignment(&line.text))
        .collect();
    let opens_group = |line: &Line| line.text.trim_end().ends_with(['{', '(']);
    let has_lists = content
        .iter()
        .any(|line| line.text.trim_end().ends_with(");") && line.text.contains("= ("));
    if content.iter().any(opens_group) && (assignments.contains(&true) || has_lists) {
        return foreign("a libconfig file");
    }
    if 2 * assignments.len() > with_digits().count() {
        return foreign("a list of keys and values, as in an INI or YAML file");
    }
    Ok(())
}
