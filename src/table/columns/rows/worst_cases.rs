//! The rows of one worst case: its level, and the errors that give that level.

use super::{Recorder, SIDES};
use crate::analysis::Prepared;
use crate::analysis::judge::backtrack::WorstCase;
use crate::array::Design;
use crate::array::beamformer::ErrorSet;
use crate::array::errors::distortion::Deviation;
use crate::array::errors::tolerance::Tolerances;
use crate::array::hardware::Hardware;

use crate::math::{Degrees, Seconds};
use crate::table::columns::row_types::{
    CaseRow, DistortionRow, ElementRow, LeakRow, ModuleRow, Part,
};

impl Recorder<'_> {
    pub(super) fn worst_case(&mut self, prepared: &Prepared, case: &WorstCase) {
        let &WorstCase {
            request,
            side,
            bearing,
            attained,
            ..
        } = case;
        let bound = case.bound();
        self.add(
            &self.tables.worst_cases,
            &[CaseRow {
                request,
                side,
                bearing,
                bound,
                attained,
            }],
        );

        let designs = case.designs(&prepared.engine);
        let tones = designs.tones.iter().zip(prepared.job.system.tones());
        for ((tone, specified), errors) in tones.zip(&case.errors.0) {
            for (way, (side, Hardware { tolerances, .. })) in
                tone.each_way().zip(&specified.sides).enumerate()
            {
                let part = Part {
                    side: SIDES[way],
                    frequency: tone.frequency,
                };
                self.errors(request, part, side, tolerances, &errors[tone.place_of(way)]);
            }
        }
    }

    /// A worst case's errors on one side, at one frequency.
    fn errors(
        &mut self,
        request: usize,
        part: Part,
        design: &Design,
        tolerances: &Tolerances,
        errors: &ErrorSet,
    ) {
        let geometry = &design.geometry;
        let limits = tolerances.unshared(geometry);
        let mut modules = vec![None; design.len()];
        let mut of_modules = vec![(Degrees(0.0), Seconds(0.0)); design.len()];
        for (module, error) in tolerances.modules.iter().zip(&errors.modules) {
            for member in &module.members {
                modules[*member] = Some(module.number);
                of_modules[*member] = (error.phase, module.limits.delay_within(error.phase));
            }
        }
        let element = |element: usize| {
            let (module_phase, module_delay) = of_modules[element];
            let nominal = geometry.elements[element];
            let error = errors.elements[element];
            let deviation = Deviation::of(&tolerances.distortions, &errors.distortions, element);
            let tilt = nominal
                .normal
                .angle_to(error.normal)
                .degrees()
                .0
                .min(limits[element].tilt.0);
            let [rising_azimuth, _] = geometry.broadside.tangents(nominal.normal);
            let is_backward = rising_azimuth.dot(error.normal - nominal.normal) < -1e-15;
            ElementRow {
                request,
                part,
                element,
                position: nominal.position + geometry.origin,
                weight: design.weights[element],
                steering: design.phases[element],
                error,
                tilt: Degrees(if is_backward { -tilt } else { tilt }),
                facing: geometry.broadside.bearing(error.normal),
                limits: limits[element],
                module: modules[element],
                delay: module_delay
                    + deviation.delay
                    + tolerances.elements[element]
                        .delay_within(error.phase - module_phase - deviation.phase),
                deviation,
            }
        };
        self.add_each(&self.tables.elements, (0..design.len()).map(element));

        let states = tolerances.distortions.iter().zip(&errors.distortions);
        self.add_each(
            &self.tables.distortions,
            states.map(|(distortion, state)| DistortionRow {
                request,
                part,
                name: distortion.name,
                scale: state.0[0],
                ripple: distortion.period_and_phase(*state),
            }),
        );

        let shared = tolerances.modules.iter().zip(&errors.modules);
        self.add_each(
            &self.tables.modules,
            shared.map(|(module, &error)| ModuleRow {
                request,
                part,
                module: module.number,
                delay: module.limits.delay_within(error.phase),
                error,
            }),
        );

        let mut leaks: Vec<LeakRow> = errors
            .leaks
            .iter()
            .map(|&leak| LeakRow {
                request,
                part,
                leak,
            })
            .collect();
        leaks.sort_by_key(|row| (row.leak.from, row.leak.to));
        self.add(&self.tables.coupling, &leaks);
    }
}
