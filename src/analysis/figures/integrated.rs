//! The power in a scan's sidelobe region: over that in the mainlobe, and as a mean.

use serde::{Deserialize, Serialize};

use crate::analysis::search::directions::quadrature;
use crate::analysis::search::directions::region::Highest;
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::engine::SystemEngine;
use crate::engine::system::integrated::RegionNodes;
use crate::pattern::{Nominal, SystemPattern};

/// The rule is refined until a finer one changes neither power by more than this share, which is 0.004 dB, or so often.
const WANTED_ERROR: f64 = 1e-3;
const MOST_REFINEMENTS: usize = 3;
const FINER: f64 = 1.5;

/// Of one pattern, as amplitudes.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct SidelobePower {
    /// The root of the sidelobes' power over the mainlobe's; none without any power in the mainlobe.
    pub ratio: Option<f64>,
    /// The root of the mean power in the sidelobe region.
    pub mean: f64,
}

impl SidelobePower {
    /// From the powers in the sidelobes and in the mainlobe.
    pub fn new(nodes: &RegionNodes, [sidelobes, mainlobe]: [f64; 2]) -> Self {
        let extent: f64 = nodes.sidelobes.iter().map(|node| node.weight).sum();
        Self {
            ratio: (mainlobe > 0.0).then(|| (sidelobes / mainlobe).sqrt()),
            mean: (sidelobes / extent).sqrt(),
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct IntegratedSidelobes {
    pub nominal: SidelobePower,
    pub most: SidelobePower,
    pub reached: Option<SidelobePower>,
    /// Of the rule that was used.
    fineness: f64,
}

fn powers(pattern: &SystemPattern, nodes: &RegionNodes) -> [f64; 2] {
    let levels = pattern.levels(&nodes.directions());
    nodes.powers(|place| levels[place])
}

impl IntegratedSidelobes {
    /// None where the scan has no sidelobes. `worst` is the worst sidelobe of these `lobes`.
    pub fn new(
        engine: &SystemEngine,
        scan: &Scan,
        lobes: &Lobes,
        worst: Option<Highest>,
    ) -> Option<Self> {
        let (nominal, worst) = (engine.nominal(), worst?);
        let rule = |fineness: f64| {
            let nodes = quadrature::nodes(scan, &lobes.sidelobes, nominal.rate(), fineness);
            (powers(nominal, &nodes), nodes)
        };

        // No accuracy is assumed. The guarantees allow for twice what a finer rule changes.
        let mut fineness = 1.0;
        let (mut own, mut nodes) = rule(fineness);
        let mut errors = [0.0; 2];
        for refinements in 0..=MOST_REFINEMENTS {
            let finer = rule(fineness * FINER);
            errors = [0, 1].map(|region| (finer.0[region] - own[region]).abs());
            if refinements == MOST_REFINEMENTS
                || (0..2).all(|region| errors[region] <= WANTED_ERROR * own[region] + 1e-24)
            {
                break;
            }
            (fineness, (own, nodes)) = (fineness * FINER, finer);
        }
        nodes.sidelobes.first()?;
        let [in_sidelobes, in_mainlobe] =
            [0, 1].map(|region| 1.0 + 2.0 * errors[region] / own[region].max(1e-24));

        let bounds = engine.integral_bounds(&nodes, lobes.beam.peak.direction(), worst.direction);
        let mean = SidelobePower::new(&nodes, [bounds.most_in_sidelobes * in_sidelobes, 0.0]).mean;
        Some(Self {
            nominal: SidelobePower::new(&nodes, own),
            most: SidelobePower {
                ratio: bounds
                    .highest_ratio
                    .map(|ratio| (ratio * in_sidelobes * in_mainlobe).sqrt()),
                mean: mean.min(worst.level),
            },
            reached: bounds.witness.map(|errors| {
                SidelobePower::new(
                    &nodes,
                    powers(&nominal.built(&errors).map(Nominal::new), &nodes),
                )
            }),
            fineness,
        })
    }

    /// The rule behind these figures, for the same arguments.
    pub fn nodes(&self, nominal: &SystemPattern, scan: &Scan, lobes: &Lobes) -> RegionNodes {
        quadrature::nodes(scan, &lobes.sidelobes, nominal.rate(), self.fineness)
    }
}
