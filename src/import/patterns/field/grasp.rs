//! TICRA's GRASP cuts. Each cut is a title, `start step count constant ICOMP ICUT NCOMP`, and its rows.
//!
//! A file may hold the same cuts several times, for several frequencies or beams, and does not say which is which.

use super::FieldOptions;
use super::cursor::sample;
use super::cursor::{Cursor, numbers};
use super::samples::{FieldSample, FrequencyBlock, PolarisationBasis};
use crate::import::{DataFile, FileError};

const HEADER_NUMBERS: usize = 7;

struct GraspCut {
    /// Whether θ runs along the cut, its first angle, and the angle that is held. A cut with the same starts a new set.
    place: (bool, f64, f64),
    basis: PolarisationBasis,
    samples: Vec<FieldSample>,
}

fn count_of(line: Option<&str>) -> Option<usize> {
    Some(numbers(line?)?.len())
}

/// From the first lines that are not blank. The title may be blank.
pub fn is_grasp(head: &[&str]) -> bool {
    let count = |at: usize| count_of(head.get(at).copied());
    (0..2).any(|at| count(at) == Some(HEADER_NUMBERS) && matches!(count(at + 1), Some(4 | 6)))
}

fn read_cut(cursor: &mut Cursor) -> Result<GraspCut, FileError> {
    // A blank title has been passed over already. A row of numbers is no title, but one row too many.
    if !matches!(count_of(cursor.ahead()), Some(4 | 6 | HEADER_NUMBERS)) {
        cursor.next();
    }
    let head = cursor.row(HEADER_NUMBERS, "a cut's header")?;
    let [start, step, count, held, components, kind, parts] = std::array::from_fn(|at| head[at]);
    let basis = match components {
        1.0 => Some(PolarisationBasis::Spherical),
        2.0 => Some(PolarisationBasis::Circular),
        3.0 => Some(PolarisationBasis::Ludwig),
        _ => None,
    };
    let Some(basis) = basis.filter(|_| [1.0, 2.0].contains(&kind) && [2.0, 3.0].contains(&parts))
    else {
        return Err(cursor.error("iastudy reads cuts with one ICOMP of 1, 2 or 3, an ICUT of 1 or 2, and an NCOMP of 2 or 3; export them so"));
    };
    if parts == 3.0 {
        cursor.file.warn("an NCOMP of 3 marks a near field, which is read as if it were the far field; export the far field");
    }
    let is_polar = kind == 1.0;
    let mut samples = Vec::new();
    for index in 0..cursor.as_count(count)? {
        let row = cursor.row(2 * parts as usize, "a row of the field")?;
        let running = start + step * index as f64;
        samples.push(if is_polar {
            sample(cursor, running, held, &row)
        } else {
            sample(cursor, held, running, &row)
        });
    }
    Ok(GraspCut {
        place: (is_polar, start, held),
        basis,
        samples,
    })
}

pub fn read(file: &DataFile, options: &FieldOptions) -> Result<FrequencyBlock, FileError> {
    let cursor = &mut Cursor::new(file, "\0");
    let mut sets: Vec<Vec<GraspCut>> = Vec::new();
    while cursor.ahead().is_some() {
        let cut = read_cut(cursor)?;
        match sets
            .last_mut()
            .filter(|set| set.iter().all(|known| known.place != cut.place))
        {
            Some(set) if set[0].basis != cut.basis => {
                return Err(cursor.error("the cuts differ in ICOMP; export them with one"));
            }
            Some(set) => set.push(cut),
            None => sets.push(vec![cut]),
        }
    }

    let values = |set: &[GraspCut]| {
        Vec::from_iter(
            set.iter()
                .flat_map(|cut| &cut.samples)
                .map(|sample| sample.parts),
        )
    };
    let number = options.set.or_else(|| {
        sets.iter()
            .all(|set| values(set) == values(&sets[0]))
            .then_some(1)
    });
    let set = number.and_then(|number| sets.get(number.checked_sub(1)?)).ok_or_else(|| {
        file.error(match sets.len() {
            1 => "the file holds one set of cuts; remove `element.set`".to_owned(),
            count => format!("the file holds {count} sets of the same cuts, as for several frequencies or beams; choose one with `element.set`, from 1 to {count}"),
        })
    })?;
    let samples = set.iter().flat_map(|cut| &cut.samples).copied().collect();
    Ok(FrequencyBlock {
        are_conventions_known: true,
        ..FrequencyBlock::new(1, None, set[0].basis, samples)
    })
}
