//! Acoular's microphone geometry: `<pos x= y= z=/>` in metres.

use crate::import::{DataFile, FileError};
use crate::quantity::units::leading_number;

pub fn is_xml(text: &str) -> bool {
    let text = text.trim_start();
    ["<?xml", "<MicArray", "<!"]
        .iter()
        .any(|start| text.starts_with(start))
}

/// The positions as written.
pub fn read(file: &DataFile) -> Result<Vec<[f64; 3]>, FileError> {
    let text = file.text.trim_start();
    let leading_blank_lines = file.text[..file.text.len() - text.len()]
        .matches('\n')
        .count();
    let document = roxmltree::Document::parse(text).map_err(|error| {
        file.error_at(
            error.pos().row as usize + leading_blank_lines,
            format!("cannot read the XML: {error}; check its tags and quotes"),
        )
    })?;
    let place = |node: roxmltree::Node| {
        let coordinate = |name: &str| {
            let value = node.attribute(name).unwrap_or_default().replace(',', ".");
            leading_number(&value)
                .filter(|(_, rest)| rest.is_empty())
                .map(|(number, _)| number)
                .ok_or_else(|| {
                    let line =
                        document.text_pos_at(node.range().start).row as usize + leading_blank_lines;
                    file.error_at(
                        line,
                        format!(
                            "`{name}` is missing or not a number; give each `pos` its x, y and z \
                             in metres"
                        ),
                    )
                })
        };
        Ok([coordinate("x")?, coordinate("y")?, coordinate("z")?])
    };
    let places: Vec<[f64; 3]> = document
        .descendants()
        .filter(|node| node.has_tag_name("pos"))
        .map(place)
        .collect::<Result<_, FileError>>()?;
    if places.is_empty() {
        Err(file.error("the XML has no `<pos x= y= z=/>` entries; is it an Acoular geometry?"))
    } else {
        Ok(places)
    }
}
