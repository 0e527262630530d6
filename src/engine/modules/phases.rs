//! The modules laid out in lanes, and their phases in one direction.
//!
//! A module's phase errors and shifts give it an interval of phases. Its elements' sectors are
//! turned to the last of those, and the interval's width is what its support then slides over.

use pulp::Simd;

use crate::array::Vector;
use crate::engine::Model;
use crate::engine::independent::kernel::{Delays, OrientedSectors, SectorSizes};
use crate::interval::Interval;
use crate::interval::support::Psi;
use crate::math::Complex;
use crate::math::simd::{LANES, Lanes, Wide};

/// Eight modules. Padding has no gain.
pub struct ModuleBlock {
    delays: Delays,
    /// The least and the greatest.
    pub gains: [Lanes; 2],
}

/// What no direction changes.
pub struct Modules {
    pub(super) count: usize,
    pub(super) module_blocks: Vec<ModuleBlock>,

    /// The least and the greatest gain of any.
    pub(super) gain: Interval,
    /// Each element's module.
    pub(super) owners: Vec<usize>,

    /// Whether all have the same phase and position errors.
    pub(super) is_alike: bool,
}

impl Modules {
    pub fn new(model: &Model) -> Self {
        let modules = &model.tolerances.modules;
        let (count, limits): (_, Vec<_>) = (
            modules.len(),
            modules.iter().map(|module| module.limits).collect(),
        );
        let gain = |module: usize| {
            limits
                .get(module)
                .map(|own| own.gain_factor())
                .unwrap_or_default()
        };
        let module_block = |module_block: usize| ModuleBlock {
            delays: Delays::new(&limits[module_block * LANES..], model.design.wavelength),
            gains: [
                Lanes::gather(module_block, count, |at| gain(at).lo()),
                Lanes::gather(module_block, count, |at| gain(at).hi()),
            ],
        };
        let mut owners = vec![0; model.design.len()];
        for (index, module) in modules.iter().enumerate() {
            module
                .members
                .iter()
                .for_each(|member| owners[*member] = index);
        }
        Self {
            count,
            module_blocks: (0..count.div_ceil(LANES)).map(module_block).collect(),

            gain: Interval::spanning((0..count).flat_map(|at| [gain(at).lo(), gain(at).hi()]))
                .unwrap_or_default(),
            owners,

            is_alike: limits
                .iter()
                .all(|own| (own.phases(), own.shift) == (limits[0].phases(), limits[0].shift)),
        }
    }
}

/// The widths of eight modules' phases.
#[derive(Clone, Copy, Default)]
pub struct Widths {
    pub turns: Lanes,
    pub cos: Lanes,
    pub sin: Lanes,
}

/// Reusable memory for a [`OrientedModules`].
#[derive(Default)]
pub struct ModulePhases {
    widths: Vec<Widths>,
    /// The last of each module's phases, in turns, and the same for each element.
    lasts: Vec<Lanes>,
    turns: Vec<Lanes>,
}

/// One direction's sectors, each turned to the last of its module's phases.
pub struct OrientedModules<'a> {
    pub model: &'a Model,
    pub modules: &'a Modules,
    pub oriented: &'a OrientedSectors,
    pub sizes: SectorSizes,
    pub widths: &'a [Widths],
    pub widest_turns: f64,
}

impl OrientedModules<'_> {
    /// The radius of a disc that the whole sum holds along every ψ.
    pub fn disc(&self) -> f64 {
        self.modules.gain.lo() * self.sizes.disc
    }

    #[inline(always)]
    pub fn width(&self, module: usize) -> Psi {
        let widths = &self.widths[module / LANES];
        let lane = module % LANES;
        Psi {
            turns: widths.turns.0[lane],
            along: Complex::new(widths.cos.0[lane], widths.sin.0[lane]),
        }
    }
}

impl ModulePhases {
    #[inline(always)]
    pub fn oriented<'a, S: Simd>(
        &'a mut self,
        simd: S,
        model: &'a Model,
        modules: &'a Modules,
        direction: Vector,
        oriented: &'a mut OrientedSectors,
    ) -> OrientedModules<'a> {
        // A lone module's phases are left out, as in `plain::phase_interval`.
        let most = Wide::splat(simd, if modules.count == 1 { 0.0 } else { 0.5 });
        let mut widest = most.all(0.0);
        self.widths.clear();
        self.lasts.clear();
        for module_block in &modules.module_blocks[..if modules.is_alike {
            1
        } else {
            modules.module_blocks.len()
        }] {
            let (mid, half) = module_block.delays.toward(simd, direction);
            let last = mid + half.min(most);
            let width = half.min(most) * 2.0;
            let (cos, sin) = width.cos_sin();
            self.lasts.push((last - last.round()).lanes);
            self.widths.push(Widths {
                turns: width.lanes,
                cos: cos.lanes,
                sin: sin.lanes,
            });
            widest = widest.max(width);
        }
        if modules.is_alike {
            // Turning all by the same angle would change no magnitude.
            self.widths
                .resize(modules.module_blocks.len(), self.widths[0]);
        } else {
            self.turns
                .resize(modules.owners.len().div_ceil(LANES), Lanes::default());
            for (turns, owners) in self.turns.iter_mut().zip(modules.owners.chunks(LANES)) {
                for (turns, owner) in turns.0.iter_mut().zip(owners) {
                    *turns = self.lasts[owner / LANES].0[owner % LANES];
                }
            }
            oriented.turn(simd, &self.turns);
        }
        OrientedModules {
            model,
            modules,
            sizes: oriented.sizes(simd),
            oriented,
            widths: &self.widths,
            widest_turns: widest.span().1,
        }
    }
}
