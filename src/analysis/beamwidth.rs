//! Widths at -3 dB, along a circle through the nominal peak.
//!
//! A built array's peak lies between the lower bound at the nominal peak and the highest upper
//! bound over the beam. So its beam is at least as wide as the stretch where the lower bound is
//! within 3 dB of the second, and at most as wide as that where the upper bound is within 3 dB of
//! the first. The bounds are sampled about six times a lobe, and each crossing is then polished.

use serde::{Deserialize, Serialize};

use super::beam::Beam;
use super::mainlobe::Shape;
use super::ray::{self, Ray};

use crate::array::{Design, Vector};
use crate::engine::{Engine, Levels};
use crate::interval::{Degrees, Interval, solve};

/// Each is absent where the level never falls far enough.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Beamwidths {
    pub nominal: Option<Degrees>,
    pub least: Option<Degrees>,
    pub greatest: Option<Degrees>,
}

/// Whether a measured pattern has rows for every element in this direction.
fn is_measured(design: &Design, direction: Vector) -> bool {
    design.pattern.is_whole()
        || (0..design.len()).all(|index| design.response(index, direction).is_known())
}

/// Angles here are in degrees from the peak.
struct Ruler<'a> {
    design: &'a Design,
    /// Toward negative angles, and toward positive ones.
    rays: [Ray<'a>; 2],
    step: f64,
    /// How many steps of a shaped mainlobe lie before the peak, and after it. Dips there do not
    /// count.
    plateau_steps: [usize; 2],
}

impl Ruler<'_> {
    fn direction(&self, angle: f64) -> Vector {
        self.rays[usize::from(angle > 0.0)].direction(Degrees(angle.abs()))
    }

    /// The stretch around the peak over which `level` stays above `top` / √2.
    fn stretch(&self, mut level: impl FnMut(Vector) -> f64, top: f64) -> Option<Interval> {
        let mut above = |angle: f64| level(self.direction(angle)) - top * 0.5f64.sqrt();
        let at_peak = above(0.0);
        if at_peak < 0.0 {
            return Some(Interval::point(0.0));
        }
        let mut edge = |way: f64, plateau_steps: usize| {
            let angle = |index: usize| way * index as f64 * self.step;
            let outermost = (1..=plateau_steps)
                .rev()
                .map(|index| (index, above(angle(index))))
                .find(|sample| sample.1 >= 0.0);
            let (first, value) = outermost.unwrap_or((0, at_peak));
            let mut inside = (angle(first), value);
            for index in first + 1..=(180.0 / self.step).ceil().min(1e6) as usize {
                let next = (angle(index), above(angle(index)));
                if next.1 < 0.0 {
                    let (edge, _) = solve::crossing(&mut above, inside, next, 1e-9 * self.step);
                    return is_measured(self.design, self.direction(edge)).then_some(edge);
                }
                inside = next;
            }
            None
        };
        Some(Interval::new(
            edge(1.0, self.plateau_steps[1])?,
            edge(-1.0, self.plateau_steps[0])?,
        ))
    }

    /// The highest `level` in a stretch that holds the peak, where it is `at_peak`.
    fn highest(
        &self,
        mut level: impl FnMut(Vector) -> f64,
        stretch: Interval,
        at_peak: f64,
    ) -> f64 {
        let mut level = |angle: f64| level(self.direction(stretch.clamp(angle)));
        let indices = (stretch.lo() / self.step).floor() as i64 - 1
            ..=(stretch.hi() / self.step).ceil() as i64 + 1;
        let samples: Vec<(f64, f64)> = indices
            .map(|index| index as f64 * self.step)
            .map(|angle| (angle, level(angle)))
            .collect();
        let mut highest = samples
            .iter()
            .map(|sample| sample.1)
            .fold(at_peak, f64::max);
        for [before, top, after] in samples.array_windows() {
            // A parabola through three samples rises above the middle one by less than its larger
            // drop.
            let drop = top.1 - before.1.min(after.1);
            if top.1 >= before.1.max(after.1) && top.1 + drop > highest * (1.0 + 1e-12) {
                highest =
                    highest.max(solve::maximum(&mut level, before.0, after.0, 1e-3 * self.step).1);
            }
        }
        highest
    }
}

impl Beamwidths {
    /// In the angles of the peak's own circle. `peak` holds the levels at the beam's peak.
    pub fn new(engine: &Engine, beam: &Beam, peak: Levels) -> Self {
        Self::along(
            engine,
            beam,
            Ray::both_ways(engine.nominal(), beam.peak.circle, beam.peak.angle),
            peak,
        )
    }

    /// In true angles, on the horizontal and on the vertical great circle through the `summit`.
    pub fn in_both_planes(engine: &Engine, beam: &Beam, summit: Vector, peak: Levels) -> [Self; 2] {
        let design = &engine.model.design;
        let in_plane = |tangent: Vector| {
            let step = ray::step_in_plane(design, [summit, tangent]);
            Self::along(
                engine,
                beam,
                [-tangent, tangent]
                    .map(|tangent| Ray::great(engine.nominal(), summit, tangent, step)),
                peak,
            )
        };
        let [across, up] = design.geometry.broadside.tangents(summit);
        rayon::join(|| in_plane(across), || in_plane(up)).into()
    }

    fn along(engine: &Engine, beam: &Beam, rays: [Ray; 2], peak: Levels) -> Self {
        let step = 8.0 * rays[0].step.0;
        let plateau_steps = rays.map(|ray| {
            if beam.shape != Shape::Shaped {
                return 0;
            }
            let flank = beam.flank(&ray);
            (flank.end.unwrap_or(flank.start).0 / step) as usize
        });
        let ruler = Ruler {
            design: &engine.model.design,
            rays,
            step,
            plateau_steps,
        };
        let mut worker = engine.worker();

        let nominal = ruler.stretch(|direction| engine.nominal().level(direction), peak.nominal);
        let greatest = (peak.lower > 0.0)
            .then(|| ruler.stretch(|direction| worker.levels(direction).upper, peak.lower))
            .flatten();
        // Where errors drown the beam's edges, its nominal stretch is all that is known of it.
        let top = greatest.or(nominal).map_or(peak.upper, |stretch| {
            ruler.highest(
                |direction| worker.levels(direction).upper,
                stretch,
                peak.upper,
            )
        });
        let least = ruler.stretch(|direction| worker.levels(direction).lower, top);

        let width = |stretch: Option<Interval>| stretch.map(|stretch| Degrees(stretch.width()));
        Self {
            nominal: width(nominal),
            least: width(least),
            greatest: width(greatest),
        }
    }
}
