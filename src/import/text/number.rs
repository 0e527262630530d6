//! Numbers as they are spelt in cells.

use super::header;
use crate::math::Complex;
use crate::quantity::units::leading_number;

/// A real number in any of its spellings, perhaps with a unit, or a complex one.
pub fn is_number(cell: &str) -> bool {
    let body = cell.trim_start_matches(['±', '(', '-', '−', '–', '‐', '‑', '+', '.', ',', ' ']);
    let is_real = |text: String| {
        leading_number(&text).is_some_and(|(_, rest)| rest.is_empty() || header::is_unit(rest))
    };
    body.starts_with(|letter: char| letter.is_ascii_digit())
        && (with_point(cell.trim_start_matches('±')).is_some_and(is_real)
            || complex(cell).is_some())
}

/// With a point for the decimal mark, no grouping, and an E for Fortran's D.
pub fn with_point(cell: &str) -> Option<String> {
    let text = if cell.contains('.') && cell.contains(',') {
        ungrouped(cell)?
    } else {
        cell.replace(',', ".")
    };
    // Without a point or a sign, `1D2` is more likely a name.
    let is_fortran = |(mantissa, exponent): (&str, &str)| {
        exponent.parse::<i32>().is_ok()
            && (mantissa.contains('.') || exponent.starts_with(['+', '-']))
    };
    Some(if text.split_once(['D', 'd']).is_some_and(is_fortran) {
        text.replace(['D', 'd'], "e")
    } else {
        text
    })
}

/// `1,234.5` or `1.234,5` as `1234.5`: the last mark is the decimal one.
pub fn ungrouped(cell: &str) -> Option<String> {
    let at = cell.rfind(['.', ','])?;
    let mut groups = cell[..at].split(if cell[at..].starts_with('.') {
        ','
    } else {
        '.'
    });
    let first = groups
        .next()
        .filter(|first| (1..=3).contains(&first.bytes().filter(u8::is_ascii_digit).count()))?;
    let rest: Vec<&str> = groups.collect();
    let regular = rest
        .iter()
        .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    regular.then(|| format!("{first}{}.{}", rest.concat(), &cell[at + 1..]))
}

/// `0.3+0.4j`, `0.3 - 0.4i`, `(0.3+-0.4j)` or `0.4j`. A real number is not taken.
pub fn complex(cell: &str) -> Option<Complex> {
    let bare = cell
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .unwrap_or(cell);
    let text = bare
        .trim()
        .strip_suffix(['i', 'j', 'I', 'J'])?
        .replace(' ', "")
        .replace('−', "-")
        .replace("+-", "-");
    let text = if text.contains('.') {
        text
    } else {
        text.replace(',', ".")
    };
    match leading_number(&text)? {
        (im, "") => Some(Complex::new(0.0, im)),
        (re, rest) if rest.starts_with(['+', '-']) => leading_number(rest)
            .filter(|im| im.1.is_empty())
            .map(|im| Complex::new(re, im.0)),
        _ => None,
    }
}

/// Whether a cell that is no number looks like one in some wrapping, such as `x=0.5`, `<-3>` or `0.5f`.
pub fn hides_number(cell: &str) -> bool {
    let value = cell.rsplit(['=', ':']).next().unwrap_or(cell);
    let bare = value
        .trim_start_matches(|letter: char| !letter.is_alphanumeric() && !"-−.".contains(letter));
    let Some((_, rest)) = leading_number(bare) else {
        return false;
    };
    let number = &bare[..bare.trim_end().len() - rest.len()];
    let is_wrapped =
        cell.contains(['=', '{']) || cell.starts_with('[') || value.contains(['[', ']', '}']);
    number.contains(['.', '-', '−']) || is_wrapped && !rest.contains(char::is_alphabetic)
}

/// Whether the cells count up by one from 0 or 1.
pub fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut numbers = cells.map(|cell| cell.parse::<f64>().ok());
    let Some(Some(first)) = numbers.next() else {
        return false;
    };
    [0.0, 1.0].contains(&first)
        && numbers
            .zip(1..)
            .all(|(number, place)| number == Some(first + f64::from(place)))
}
