//! Finds the elements near a point without trying every pair.

use std::collections::HashMap;

use super::Vector;
use crate::math::Metres;

/// Points sorted into cubes.
#[derive(Clone, Debug)]
pub struct SpatialHash {
    side: Metres,
    members: HashMap<[i64; 3], Vec<usize>>,
}

impl SpatialHash {
    pub fn new(points: &[Vector], side: Metres) -> Self {
        let mut cells = Self {
            side,
            members: HashMap::new(),
        };
        points
            .iter()
            .enumerate()
            .for_each(|(index, point)| cells.insert(index, *point));
        cells
    }

    fn key(&self, point: Vector) -> [i64; 3] {
        point
            .0
            .map(|part| (part / self.side.0).floor().clamp(-1e18, 1e18) as i64)
    }

    fn insert(&mut self, index: usize, point: Vector) {
        self.members.entry(self.key(point)).or_default().push(index);
    }

    /// Every point within one side of `point`, and some further off, in a fixed order.
    pub fn near(&self, point: Vector) -> impl Iterator<Item = usize> {
        let [x, y, z] = self.key(point);
        let keys =
            (0..27).map(move |cell| [x + cell % 3 - 1, y + cell / 3 % 3 - 1, z + cell / 9 - 1]);
        keys.filter_map(|key| self.members.get(&key))
            .flatten()
            .copied()
    }
}

/// The incremental closest-pair method: the cubes are rebuilt whenever the spacing has halved.
pub fn smallest_spacing(points: &[Vector]) -> Option<Metres> {
    let mut best = points
        .iter()
        .map(|point| (*point - points[0]).length())
        .find(|gap| *gap > 0.0)?;
    let mut cells = SpatialHash::new(&[], Metres(best));
    for (index, point) in points.iter().enumerate() {
        let gaps = cells
            .near(*point)
            .map(|other| (points[other] - *point).length());
        best = gaps.filter(|gap| *gap > 0.0).fold(best, f64::min);
        cells.insert(index, *point);
        if best < 0.5 * cells.side.0 {
            cells = SpatialHash::new(&points[..=index], Metres(best));
        }
    }
    Some(Metres(best))
}
