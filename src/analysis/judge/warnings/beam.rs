//! Signs that a job's figures, though right, answer another question than the user's.
//!
//! These are heuristics on the nominal pattern. They change no figure.

pub use super::lobe_causes::Cause;
use super::lobe_causes::Diagnosis;
use crate::analysis::Job;
use crate::analysis::figures::summary::Summary;
use crate::analysis::search::directions::coordinates::AngularRange;
use crate::analysis::search::directions::region::{Highest, Region};
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::mainlobe::definition::{Centre, Mainlobe, MainlobeCone, Shape};
use crate::analysis::search::mainlobe::peak::{self, MainlobeEdge};
use crate::analysis::search::mainlobe::radial_cut::{self, RadialCut};
use crate::analysis::search::mainlobe::sidelobe_region::{self, Lobes};
use crate::analysis::search::peak_search::single_pattern;
use crate::array::{Bearing, Vector};
use crate::engine::SystemEngine;
use crate::interval::Interval;
use crate::math::parallel;
use crate::math::{Decibels, Degrees};

/// A skirt is worth a warning if it raises the worst PSLL by more than this.
const NOTABLE_SKIRT: Decibels = Decibels(1.0);
/// And a beam outside the scan, if it is higher by more than this.
const NOTABLE_MISS: Decibels = Decibels(1.0);

/// Levels are relative to the nominal peak.
#[derive(Clone, Copy, Debug)]
pub enum Warning {
    /// The nominal PSLL is above -3 dB.
    HighLobe {
        bearing: Bearing,
        level: Decibels,
        cause: Cause,
    },
    /// The beam is this far from the middle of the mainlobe's cone.
    OffCentre {
        bearing: Bearing,
        apart: Degrees,
        cause: Cause,
    },
    /// The real beam lies outside the scan, and is higher by this than the lobe that the figures count from.
    MissedBeam {
        bearing: Bearing,
        excess: Decibels,
    },
    /// Errors could turn a shoulder of the mainlobe into a lobe of up to this level.
    Shoulder {
        bearing: Bearing,
        level: Decibels,
    },
    /// A difference beam has no two like lobes.
    NoNull,
    /// The worst sidelobe is the mainlobe's own skirt. Outside a cone of this half-width, the worst has this level.
    Skirt {
        bearing: Bearing,
        half_width: Degrees,
        level: Decibels,
    },
    /// The worst sidelobe is the skirt of a band's mainlobe, whose edge is at this angle from the beam.
    SkirtOfBand {
        bearing: Bearing,
        from_beam: Degrees,
    },
    /// Designed weights have this peak level and white-noise gain, where matched ones have the `highest` gain.
    GainLoss {
        peak: Decibels,
        gain: Decibels,
        highest: Decibels,
    },
    LobeOutsideScan {
        bearing: Bearing,
        level: Decibels,
    },
    /// What rounding the phases costs designed weights.
    PhaseBits(Decibels),
}

/// At most one warning about the beam in a scan, the most basic.
pub fn of_beam(
    job: &Job,
    engine: &SystemEngine,
    scan: &Scan,
    lobes: &Lobes,
    summary: &Summary,
) -> Option<Warning> {
    let inspector = Inspector {
        job,
        engine,
        scan,
        lobes,
        summary,
    };
    inspector
        .missed_beam()
        .or_else(|| inspector.misplaced_beam())
        .or_else(|| inspector.missing_null())
        .or_else(|| inspector.skirt())
        .or_else(|| inspector.shoulder())
}

struct Inspector<'a> {
    job: &'a Job,
    engine: &'a SystemEngine,
    scan: &'a Scan,
    lobes: &'a Lobes,
    summary: &'a Summary,
}

impl Inspector<'_> {
    fn bearing(&self, direction: Vector) -> Bearing {
        self.scan.named(self.scan.broadside.bearing(direction))
    }

    /// Looks for the real beam above the scan's peak, where each side is steered to, and across a cut.
    fn missed_beam(&self) -> Option<Warning> {
        let (beam, nominal) = (&self.lobes.beam, self.engine.nominal());
        let peak = beam.peak.direction();
        let mut candidates = vec![beam.beam_peak(nominal)];
        let is_known_everywhere = nominal.has_whole_patterns()
            && nominal
                .finest()
                .all(|design| design.range.is_none() && !design.pattern.is_sided());
        if is_known_everywhere && beam.shape == Shape::Pencil {
            let aims = self
                .job
                .system
                .sides()
                .skip(1)
                .map(|(spec, _)| self.scan.broadside.direction(spec.steering.bearing));
            // A line along x has the same array factor all the way up.
            let is_line = nominal
                .finest()
                .all(|design| design.geometry.lies_along_x());
            let across = self.scan.cut().filter(|_| !is_line).and_then(|_| {
                let (mut range, half_turn) = (
                    AngularRange::at(self.bearing(peak)),
                    Interval::around(Degrees(0.0), Degrees(90.0)),
                );
                *(if self.scan.axes[0].count > 1 {
                    &mut range.elevation
                } else {
                    &mut range.azimuth
                }) = half_turn;
                let region = Region::of(range, self.scan.broadside);
                Some(
                    region
                        .coordinate_system
                        .direction(single_pattern::highest(nominal, &region)?.1),
                )
            });
            candidates.extend(aims.chain(across).map(|start| {
                peak::climb_from(nominal, start, |direction| nominal.level(direction))
            }));
        }
        let (direction, level) = candidates
            .into_iter()
            .filter(|direction| !beam.in_scan(*direction))
            .map(|direction| (direction, nominal.level(direction)))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        let excess = Decibels::of(level / beam.peak_level);
        (excess > NOTABLE_MISS).then(|| Warning::MissedBeam {
            bearing: self.bearing(direction),
            excess,
        })
    }

    fn misplaced_beam(&self) -> Option<Warning> {
        let beam = &self.lobes.beam;
        let highest = self.lobes.highest.map(|(level, coordinates)| {
            (
                level,
                self.lobes
                    .sidelobes
                    .coordinate_system
                    .direction(coordinates),
            )
        });
        let off_centre = self.off_centre(highest.map(|highest| highest.1));
        if let Some((level, direction)) = highest {
            let level = Decibels::of(level / self.summary.peak.nominal);
            if level.0 > -3.0 {
                let cause = self
                    .diagnosis()
                    .cause_of_lobe(direction, level, off_centre.is_some());
                return Some(Warning::HighLobe {
                    bearing: self.bearing(direction),
                    level,
                    cause,
                });
            }
        }
        let apart = off_centre?;
        let cause = match () {
            () if self.diagnosis().is_focus_without_range() => Cause::FocusWithoutRange,
            () if self.diagnosis().are_modules_steered_aside() => Cause::ModuleSteering,
            () if self.diagnosis().has_null_at_aim() => Cause::Difference,
            () => Cause::Squint,
        };
        Some(Warning::OffCentre {
            bearing: self.bearing(beam.middle()),
            apart,
            cause,
        })
    }

    /// How far the beam is from the cone's axis, if that is a quarter of its half-width, or a
    /// tenth with the highest nominal sidelobe on the cone's boundary. A shaped beam may peak anywhere.
    fn off_centre(&self, highest: Option<Vector>) -> Option<Degrees> {
        let beam = &self.lobes.beam;
        let cone = self
            .job
            .directions
            .mainlobe
            .cone
            .filter(|cone| cone.centre == Centre::Steering)?;
        let apart = beam.aim.angle_to(beam.middle()).degrees();
        let is_on_boundary_curve = highest
            .is_some_and(|highest| beam.aim.angle_to(highest).degrees() < cone.half_width * 1.001);
        (beam.shape != Shape::Shaped
            && apart > cone.half_width * if is_on_boundary_curve { 0.1 } else { 0.25 })
        .then_some(apart)
    }

    fn diagnosis(&self) -> Diagnosis<'_> {
        Diagnosis {
            job: self.job,
            nominal: self.engine.nominal(),
            lobes: self.lobes,
        }
    }

    /// The radial cuts that leave the mainlobe's centre within the scan's cut, or some of those that trace it on a map.
    fn radial_cuts(&self) -> Option<Vec<RadialCut<'_>>> {
        let (beam, nominal) = (&self.lobes.beam, self.engine.nominal());
        Some(match self.scan.cut() {
            Some((circle, _)) => RadialCut::both_ways(
                nominal,
                circle,
                sidelobe_region::lobe_centre_on_cut(beam, nominal, circle)?.angle,
            )
            .to_vec(),
            None => peak::radial_cuts_from(nominal, beam.lobe_centre.direction())
                .into_iter()
                .step_by(5)
                .collect(),
        })
    }

    /// Errors that widen the beam put its skirt past the nominal null, where it counts as the worst sidelobe.
    fn skirt(&self) -> Option<Warning> {
        let (beam, nominal) = (&self.lobes.beam, self.engine.nominal());
        let worst = self
            .summary
            .worst
            .filter(|_| self.job.directions.mainlobe.cone.is_none() && beam.in_scan(beam.aim))?;
        let upper = |direction: Vector| self.engine.levels_toward(direction).upper;

        if !self.lobes.is_on_skirt(nominal, worst.direction, upper) {
            return None;
        }

        // A band fills the nulls, so its skirt may have no end, and only the user can say where the mainlobe stops.
        if !self.job.system.band.is_empty() {
            return self.skirt_of_band(worst);
        }

        // The skirt ends where the upper bound stops falling. A cone that holds all of it must lower the figure.
        let end_of_skirt = |radial_cut: &RadialCut| {
            let null = beam
                .mainlobe_edge(radial_cut)
                .end
                .filter(|null| beam.in_scan(radial_cut.direction(*null)))?;
            let mut lowest = upper(radial_cut.direction(null));
            let end = radial_cut.angles(null).find(|angle| {
                std::mem::replace(&mut lowest, upper(radial_cut.direction(*angle))) <= lowest
            })?;
            Some(beam.aim.angle_to(radial_cut.direction(end)).degrees().0)
        };
        let half_width = Degrees(
            (10.0
                * self
                    .radial_cuts()?
                    .iter()
                    .filter_map(end_of_skirt)
                    .reduce(f64::max)?)
            .ceil()
                / 10.0,
        );
        let cone = MainlobeCone {
            half_width,
            centre: Centre::Steering,
        };
        let cleared = Lobes::new(
            *beam,
            Mainlobe {
                cone: Some(cone),
                ..self.job.directions.mainlobe
            },
            self.scan,
            nominal,
        )
        .ok()?
        .worst_sidelobe(self.engine)?;
        let level = Decibels(self.summary.relative(cleared.level));
        (Decibels::of(worst.level / cleared.level) > NOTABLE_SKIRT).then_some(Warning::Skirt {
            bearing: self.bearing(worst.direction),
            half_width,
            level,
        })
    }

    /// The edge of a band's mainlobe matters unless the upper bound is about as high again farther out.
    fn skirt_of_band(&self, worst: Highest) -> Option<Warning> {
        let (beam, nominal) = (&self.lobes.beam, self.engine.nominal());
        let from_beam = beam.aim.angle_to(worst.direction).degrees();
        let outward = worst.direction.perpendicular_to(beam.aim).unit()?;
        let step = radial_cut::step_for(nominal.rate());
        let radial_cut = RadialCut::great(nominal, beam.aim, outward, step);

        // These directions are from one and a half to three times as far from the beam as the edge is.
        let farther_out = (12..=24)
            .map(|eighths| radial_cut.direction(from_beam * (f64::from(eighths) / 8.0)))
            .filter(|direction| beam.in_scan(*direction))
            .map(|direction| self.engine.levels_toward(direction).upper)
            .fold(0.0, f64::max);
        (worst.level > farther_out * NOTABLE_SKIRT.amplitude()).then(|| Warning::SkirtOfBand {
            bearing: self.bearing(worst.direction),
            from_beam,
        })
    }

    /// Taken for a difference beam, a pencil beam would hide one of its sidelobes.
    fn missing_null(&self) -> Option<Warning> {
        let beam = &self.lobes.beam;
        let level = self.engine.nominal().level(beam.aim);
        let is_squinted = self
            .job
            .receiver()
            .steering
            .wavelength
            .is_some_and(|own| own != self.job.receiver().wavelength);
        let opposite = beam.middle() * (2.0 * beam.middle().dot(beam.peak.direction()))
            - beam.peak.direction();
        let is_lopsided = self.engine.nominal().level(opposite) < 0.3 * beam.peak_level;
        (beam.shape == Shape::Difference
            && (is_lopsided || (!is_squinted && level > 0.5 * beam.peak_level)))
            .then_some(Warning::NoNull)
    }

    /// The highest shoulder of the automatic mainlobe that errors could make a lobe of, if that
    /// would be above the worst sidelobe.
    fn shoulder(&self) -> Option<Warning> {
        if self.job.directions.mainlobe.cone.is_some() {
            return None;
        }
        let beam = &self.lobes.beam;
        let radial_cuts = self.radial_cuts()?;
        let worst = self.summary.worst?.level;
        let shoulders = parallel::map(&radial_cuts, 1, |radial_cut| {
            self.shoulders_on(radial_cut, beam.mainlobe_edge(radial_cut))
        });
        let (direction, level) = shoulders
            .into_iter()
            .flatten()
            .filter(|shoulder| shoulder.1 > worst)
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Warning::Shoulder {
            bearing: self.bearing(direction),
            level: Decibels(self.summary.relative(level)),
        })
    }

    /// The direction and upper bound of each point where a mainlobe edge flattens, and then steepens again,
    /// if errors could outweigh its slope there.
    fn shoulders_on(
        &self,
        radial_cut: &RadialCut,
        mainlobe_edge: MainlobeEdge,
    ) -> Vec<(Vector, f64)> {
        let Some(end) = mainlobe_edge.end else {
            return Vec::new();
        };
        let design = self.engine.nominal().receiver();
        let angle = |index: usize| mainlobe_edge.start + radial_cut.step * index as f64;
        let levels: Vec<f64> = (0..=((end - mainlobe_edge.start).0 / radial_cut.step.0) as usize)
            .map(|index| radial_cut.level(angle(index)))
            .collect();
        let drops: Vec<f64> = levels
            .array_windows()
            .map(|[first, second]| first - second)
            .collect();
        let shoulder = |(index, [before, drop, after]): (usize, &[f64; 3])| {
            let [direction, next] =
                [index + 1, index + 2].map(|index| radial_cut.direction(angle(index)));
            let is_on_top = levels[index + 1] > radial_cut::DIMPLE * self.lobes.beam.peak_level;
            if is_on_top
                || drop + 1e-12 >= before.min(*after)
                || !self.lobes.beam.in_scan(direction)
            {
                return None;
            }
            // What the errors add turns by each element's own phase over the step.
            let centre = design.geometry.centre();
            let turns = design
                .geometry
                .positions()
                .map(|at| design.wavenumber() * (at - centre).dot(next - direction));
            let turn: f64 = turns
                .zip(&design.weights)
                .map(|(turn, weight)| (turn * weight).abs())
                .sum();
            let bounds = self.engine.levels_toward(direction);
            ((bounds.upper - bounds.nominal) * turn > *drop).then_some((direction, bounds.upper))
        };
        drops
            .array_windows()
            .enumerate()
            .filter_map(shoulder)
            .collect()
    }
}
