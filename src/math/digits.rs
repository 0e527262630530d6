//! Numbers by their decimal digits.

/// The nearest number of that many significant digits, which must be at least 1.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

/// The numbers as whole multiples of one power of ten, by their shortest decimal spellings.
pub fn decimals<const N: usize>(values: [f64; N]) -> Option<([i128; N], i32)> {
    let mut parts = [(0, 0); N];
    for (part, value) in parts.iter_mut().zip(values) {
        let text = format!("{value:e}");
        let (digits, exponent) = text.split_once('e')?;
        let places = digits.split_once('.').map_or(0, |split| split.1.len());
        *part = (
            digits.replace('.', "").parse::<i128>().ok()?,
            exponent.parse::<i32>().ok()? - places as i32,
        );
    }
    let exponent = parts.iter().map(|part| part.1).min()?.min(0);
    let mut whole = [0; N];
    for (whole, (digits, own)) in whole.iter_mut().zip(parts) {
        *whole = digits
            .checked_mul(10i128.checked_pow((own - exponent) as u32)?)
            .filter(|whole| whole.abs() < 1 << 100)?;
    }
    Some((whole, exponent))
}

/// `a - b` as the two were written, so that large coordinates keep their small digits.
pub fn difference(a: f64, b: f64) -> f64 {
    decimals([a, b])
        .and_then(|([a, b], exponent)| format!("{}e{exponent}", a - b).parse().ok())
        .unwrap_or(a - b)
}
