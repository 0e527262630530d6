//! Which columns of a table hold the direction and the field, in which units, and the sample that a row makes.

use super::FieldOptions;
use super::headings::{ColumnRole, ComplexPart, role};
use super::samples::{Component, FieldSample, FrequencyBlock, PolarisationBasis};
use crate::import::text::header::Heading;
use crate::import::text::table::{UNUSED, find_column};
use crate::math::{Complex, Degrees, Hertz};
use crate::quantity::level::{LevelScale, LevelUnit};
use crate::quantity::mistake::Mistake;
use crate::quantity::units::{Dimension, Quantity, Unit};

/// What `element.fields` can name besides a cut's `level` and `unused`.
pub const FIELDS: [&str; 5] = ["theta", "phi", "azimuth", "elevation", "phase"];

#[derive(Clone, Copy)]
pub struct AngleColumn {
    pub index: usize,
    /// None if neither the heading nor the study gives one, which means degrees.
    pub unit: Option<Unit>,
}

#[derive(Clone)]
struct LevelColumn {
    index: usize,
    unit: LevelUnit,
}

/// How one complex number is written.
enum ComplexColumns {
    Parts([LevelColumn; 2]),
    Polar {
        level: LevelColumn,
        phase: Option<AngleColumn>,
    },
}

pub struct ColumnLayout {
    /// θ and φ, or the elevation and the azimuth.
    pub angles: [AngleColumn; 2],
    pub roles: Vec<Option<ColumnRole>>,
    is_upright: bool,
    basis: Option<PolarisationBasis>,
    /// The polarisation of a single quantity, if its heading names one.
    lone: Option<Component>,
    fields: Vec<ComplexColumns>,
    reference: Option<String>,
}

/// What each column means, with the study's `fields` in place of the headings that they replace.
fn roles(headings: &[Heading], options: &FieldOptions) -> Result<Vec<Option<ColumnRole>>, String> {
    let mut roles: Vec<Option<ColumnRole>> = headings.iter().map(role).collect();
    if options.fields.iter().any(|(field, _)| *field == "level") {
        for known in &mut roles {
            known.take_if(|known| matches!(known, ColumnRole::Field(polarisation, part) if polarisation.is_some() || *part != ComplexPart::Phase));
        }
    }
    for (field, name) in options.fields.iter().filter(|(field, _)| *field != UNUSED) {
        let meant = match FIELDS.iter().position(|known| known == field) {
            Some(angle @ 0..4) => ColumnRole::Angle(angle),
            Some(_) => ColumnRole::Field(None, ComplexPart::Phase),
            None => ColumnRole::Field(None, ComplexPart::Level),
        };
        for known in &mut roles {
            known.take_if(|known| *known == meant);
        }
        roles[find_column(
            headings,
            headings.len(),
            name,
            &format!("element.fields.{field}"),
        )?] = Some(meant);
    }
    Ok(roles)
}

struct ColumnFinder<'a> {
    headings: &'a [Heading],
    roles: &'a [Option<ColumnRole>],
    options: &'a FieldOptions<'a>,
    usual: Option<LevelScale>,
}

impl ColumnFinder<'_> {
    fn find(&self, wanted: ColumnRole) -> Result<Option<usize>, String> {
        let mut found = (0..self.roles.len()).filter(|column| self.roles[*column] == Some(wanted));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => Err(format!(
                "both `{}` and `{}` could be meant; choose with `element.fields`, or remove one",
                self.headings[first].text, self.headings[second].text
            )),
            (first, _) => Ok(first),
        }
    }

    fn angle(&self, index: usize) -> Result<AngleColumn, String> {
        let heading = &self.headings[index];
        let unit = match heading.unit_of(Dimension::Angle) {
            // The key is for the columns that state no unit, and a table may have both kinds.
            Ok(Some(stated))
                if self.headings.iter().zip(self.roles).any(|(other, role)| {
                    other.unit.is_none()
                        && matches!(
                            role,
                            Some(ColumnRole::Angle(_) | ColumnRole::Field(_, ComplexPart::Phase))
                        )
                }) =>
            {
                Ok(Some(stated))
            }
            _ => heading.unit_or(Dimension::Angle, self.options.unit, "element.unit"),
        };
        Ok(AngleColumn {
            index,
            unit: unit.map_err(|why| why.to_string())?,
        })
    }

    /// A real or an imaginary part is an amplitude, whatever the other columns are.
    fn part(&self, index: usize) -> Result<LevelColumn, String> {
        let heading = &self.headings[index];
        let unit = heading
            .level_unit(self.options.scale, Some(LevelScale::Amplitude))
            .map_err(|why| why.to_string())?;
        match unit.scale {
            LevelScale::Amplitude => Ok(LevelColumn { index, unit }),
            _ => Err(format!(
                "`{}` is part of a complex amplitude, and cannot be `{}`; remove `element.scale`, or name another column in `element.fields.level`",
                heading.text,
                unit.scale.word()
            )),
        }
    }

    /// Real and imaginary parts are preferred to a level and a phase.
    fn complex(&self, polarisation: Option<Component>) -> Result<Option<ComplexColumns>, String> {
        let find = |part: ComplexPart| self.find(ColumnRole::Field(polarisation, part));
        if let (Some(re), Some(im)) = (find(ComplexPart::Real)?, find(ComplexPart::Imaginary)?) {
            return Ok(Some(ComplexColumns::Parts([
                self.part(re)?,
                self.part(im)?,
            ])));
        }
        let Some(index) = find(ComplexPart::Level)? else {
            return Ok(None);
        };
        let heading = &self.headings[index];
        let is_amplitude = self.options.scale.is_none()
            && heading
                .words
                .iter()
                .any(|word| word == "amplitude" || word == "v");
        let usual = if is_amplitude {
            Some(LevelScale::Amplitude)
        } else {
            self.usual
        };
        let unit = heading
            .level_unit(self.options.scale, usual)
            .map_err(|why| why.to_string())?;
        let phase = find(ComplexPart::Phase)?
            .map(|index| self.angle(index))
            .transpose()?;
        Ok(Some(ComplexColumns::Polar {
            level: LevelColumn { index, unit },
            phase,
        }))
    }

    fn both_polarisations(
        &self,
    ) -> Result<Option<(PolarisationBasis, Vec<ComplexColumns>)>, String> {
        let is_there = |component: &Component| {
            self.roles.iter().any(
                |role| matches!(role, Some(ColumnRole::Field(Some(own), _)) if own == component),
            )
        };
        for basis in PolarisationBasis::ALL
            .into_iter()
            .filter(|basis| basis.components().iter().all(is_there))
        {
            let [first, second] = basis.components();
            if let (Some(first), Some(second)) =
                (self.complex(Some(first))?, self.complex(Some(second))?)
            {
                return Ok(Some((basis, vec![first, second])));
            }
        }
        Ok(None)
    }

    /// The polarisation that the study asks for, or else the total, or else the only polarisation. A lone θ or φ
    /// component with a phase will not do, since it has no one value at the pole.
    fn single_quantity(&self) -> Result<(Option<Component>, ComplexColumns), String> {
        let mut named: Vec<Component> = self
            .roles
            .iter()
            .filter_map(|role| match role {
                Some(ColumnRole::Field(polarisation, _)) => *polarisation,
                _ => None,
            })
            .collect();
        named.dedup();
        let only = named.first().copied().filter(|_| named.len() == 1);
        for polarisation in self
            .options
            .component
            .map(Some)
            .into_iter()
            .chain([None])
            .chain(only.map(Some))
        {
            let is_spherical =
                polarisation.is_some_and(|own| own.basis == PolarisationBasis::Spherical);
            if let Some(columns) = self
                .complex(polarisation)?
                .filter(|columns| !(is_spherical && columns.has_phase()))
            {
                return Ok((polarisation, columns));
            }
        }
        Err(
            "no column holds a level, or both polarisations; name one in `element.fields.level`"
                .to_owned(),
        )
    }
}

impl AngleColumn {
    fn degrees(self, number: f64) -> Degrees {
        Degrees(
            Quantity {
                number,
                unit: self.unit,
            }
            .value(Dimension::Angle, None)
            .unwrap_or(f64::NAN),
        )
    }
}

impl ComplexColumns {
    fn has_phase(&self) -> bool {
        !matches!(self, Self::Polar { phase: None, .. })
    }

    fn levels(&self) -> &[LevelColumn] {
        match self {
            Self::Parts(parts) => parts,
            Self::Polar { level, .. } => std::slice::from_ref(level),
        }
    }

    fn value(&self, cells: &[f64]) -> Complex {
        let amplitude = |column: &LevelColumn| column.unit.amplitude(cells[column.index]);
        match self {
            Self::Parts([re, im]) => Complex::new(amplitude(re), amplitude(im)),
            Self::Polar { level, phase } => {
                phase
                    .map_or(Degrees(0.0), |phase| phase.degrees(cells[phase.index]))
                    .phasor()
                    * amplitude(level)
            }
        }
    }
}

impl ColumnLayout {
    /// `usual` is what the format means by a level with no unit. Both polarisations are preferred to a single quantity.
    pub fn new(
        headings: &[Heading],
        options: &FieldOptions,
        usual: Option<LevelScale>,
    ) -> Result<Self, String> {
        let roles = roles(headings, options)?;
        let finder = ColumnFinder {
            headings,
            roles: &roles,
            options,
            usual,
        };
        let angle = |place: usize| finder.find(ColumnRole::Angle(place));
        let (angles, is_upright) = match [angle(0)?, angle(1)?, angle(2)?, angle(3)?] {
            [Some(theta), Some(phi), ..] => ([theta, phi], false),
            [_, _, Some(azimuth), Some(elevation)] => ([elevation, azimuth], true),
            _ => return Err("no two columns are called theta and phi, or azimuth and elevation; name them in `element.fields`, or for a single cut use `pattern: table`".to_owned()),
        };
        let (basis, lone, fields) = match if is_upright {
            None
        } else {
            finder.both_polarisations()?
        } {
            Some((basis, fields)) => (Some(basis), None, fields),
            None => {
                let (lone, columns) = finder.single_quantity()?;
                (None, lone, vec![columns])
            }
        };

        // All levels must refer to one thing. A column without a unit beside one with a unit could be anything.
        let levels: Vec<&LevelColumn> = fields.iter().flat_map(ComplexColumns::levels).collect();
        if let Some(odd) = levels
            .iter()
            .find(|other| other.unit.reference != levels[0].unit.reference)
        {
            return Err(Mistake::PartsDiffer(
                headings[levels[0].index].text.clone(),
                headings[odd.index].text.clone(),
            )
            .to_string());
        }
        let reference = levels[0].unit.reference.clone();
        Ok(Self {
            angles: [finder.angle(angles[0])?, finder.angle(angles[1])?],
            is_upright,
            basis,
            lone,
            reference,
            fields,
            roles,
        })
    }

    /// The columns that are in use, each with its unit if it holds an angle.
    pub fn columns(&self) -> Vec<(usize, Option<AngleColumn>)> {
        let phases = self.fields.iter().filter_map(|columns| match columns {
            ComplexColumns::Polar { phase, .. } => *phase,
            ComplexColumns::Parts(_) => None,
        });
        let levels = self
            .fields
            .iter()
            .flat_map(ComplexColumns::levels)
            .map(|level| (level.index, None));
        self.angles
            .into_iter()
            .chain(phases)
            .map(|angle| (angle.index, Some(angle)))
            .chain(levels)
            .collect()
    }

    pub fn block(&self, line: usize, frequency: Option<Hertz>) -> FrequencyBlock {
        FrequencyBlock {
            basis: self.basis,
            lone: self.lone,
            has_phase: self.fields.iter().all(ComplexColumns::has_phase),
            is_upright: self.is_upright,
            reference: self.reference.clone(),
            ..FrequencyBlock::new(line, frequency, PolarisationBasis::Spherical, Vec::new())
        }
    }

    /// `cells` are a row's numbers, each in its column's unit.
    pub fn sample(&self, line: usize, cells: &[f64]) -> Result<FieldSample, &'static str> {
        let parts = [0, 1].map(|part| {
            self.fields
                .get(part)
                .map_or(Complex::ZERO, |columns| columns.value(cells))
        });
        let [first, phi] = self.angles.map(|angle| angle.degrees(cells[angle.index]));
        if !parts.iter().all(|part| part.norm_sqr() < 1e60) {
            return Err("the level is too large, or a power below zero; check `element.scale`");
        }
        if ![first, phi].iter().all(|angle| angle.0.abs() <= 720.0) {
            return Err("an angle is past two turns; check the columns");
        }
        Ok(FieldSample {
            line,
            theta: if self.is_upright {
                Degrees(90.0) - first
            } else {
                first
            },
            phi,
            parts,
        })
    }
}
