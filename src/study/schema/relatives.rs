//! Which keys a setting drops from earlier layers: those below it, and its rivals.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::keys::{DeclaredKey, KEYS, index_of, is_within, split_side};

/// Keys that stand in for each other: giving one drops the other from earlier layers.
const RIVALS: [(&str, &str); 17] = [
    ("taper.weights", "taper.path"),
    ("errors.coupling.neighbour", "errors.coupling.matrix"),
    ("modules.size", "modules.members"),
    ("scan.azimuth.step", "scan.azimuth.points"),
    ("scan.elevation.step", "scan.elevation.points"),
    ("scan.u.step", "scan.u.points"),
    ("scan.v.step", "scan.v.points"),
    ("scan.x.step", "scan.x.points"),
    ("scan.y.step", "scan.y.points"),
    ("scan.z.step", "scan.z.points"),
    ("steering.focus", "steering.azimuth"),
    ("steering.focus", "steering.elevation"),
    ("steering.focus", "steering.range"),
    ("scan.azimuth", "scan.u"),
    ("scan.azimuth", "scan.v"),
    ("scan.elevation", "scan.u"),
    ("scan.elevation", "scan.v"),
];

/// Whether the key says where an axis of the scan starts or ends.
fn is_scan_end(path: &str) -> bool {
    let axis = path.trim_end_matches(".from").trim_end_matches(".to");
    ["scan.azimuth", "scan.elevation", "scan.u", "scan.v"].contains(&axis)
}

pub struct Relatives {
    pub below: Vec<usize>,
    pub rivals: Vec<usize>,
}

/// For each key, the ones that setting it drops.
pub static RELATIVES: LazyLock<Vec<Relatives>> = LazyLock::new(|| {
    let mut lists: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, key) in KEYS.iter().enumerate() {
        let ends = key
            .path
            .match_indices('.')
            .map(|(end, _)| end)
            .chain([key.path.len()]);
        ends.for_each(|end| lists.entry(&key.path[..end]).or_default().push(index));
    }
    let within = |ancestor: &str| lists.get(ancestor).cloned().unwrap_or_default();
    let relatives = |key: &DeclaredKey| {
        let (side, own) = split_side(&key.path);
        let pairs = RIVALS
            .iter()
            .flat_map(|&(a, b)| [(a, b), (b, a)])
            .filter(|pair| is_within(own, pair.0));
        let below = within(&key.path)
            .into_iter()
            .filter(|index| KEYS[*index].path != key.path)
            .collect();
        let mut rivals: Vec<usize> = pairs
            .flat_map(|pair| within(&format!("{side}{}", pair.1)))
            .collect();
        let (parent, name) = key.path.rsplit_once('.').unwrap_or_default();
        let others = match name {
            "min" | "max" => &["sigma", "limit", "mean", "at"][..],
            "sigma" | "limit" | "mean" => &["min", "max", "at"],
            "at" => &["min", "max", "sigma", "limit", "mean"],
            _ => &[],
        };
        rivals.extend(
            others
                .iter()
                .filter_map(|other| index_of(&format!("{parent}.{other}"))),
        );
        // `scan: all` and an axis's ends exclude each other, but go with a step or `scan.range`.
        if key.path == "scan" {
            rivals.extend((0..KEYS.len()).filter(|index| is_scan_end(&KEYS[*index].path)));
        } else if is_scan_end(&key.path) {
            rivals.extend(index_of("scan"));
        }
        Relatives { below, rivals }
    };
    KEYS.iter().map(relatives).collect()
});
