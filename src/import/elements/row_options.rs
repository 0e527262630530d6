//! What a study says of a table of channels, and which field a heading names.

use super::columns::Field;
use crate::import::text::header::Heading;
use crate::math::Metres;
use crate::quantity::level::LevelScale;
use crate::quantity::units::Unit;

#[derive(Debug, Default)]
pub struct RowOptions<'a> {
    /// The study's block that names the file.
    pub block: &'static str,
    pub fields: Vec<(&'static str, &'a str)>,
    /// How many rows there must be, and what each stands for.
    pub count: usize,
    pub each: &'static str,
    /// What the study says that bare phases and bare gains are.
    pub unit: Option<Unit>,
    pub scale: Option<LevelScale>,
    /// The file has a column for each element.
    pub is_turned: bool,
    pub lambda: Option<Metres>,
}

pub(super) fn field_of(heading: &Heading, known: &[Field]) -> Option<&'static str> {
    // A heading's name leaves out words such as "element", which here are all that it says.
    let names = [heading.words.concat(), heading.name()];
    let find = |name: &String| known.iter().find(|field| field.is_headed(name));
    names.iter().find_map(find).map(|field| field.name)
}

pub(super) fn may_be(field: &Field, heading: &Heading) -> bool {
    field.may_be_headed(&heading.words.concat()) || field.may_be_headed(&heading.name())
}
