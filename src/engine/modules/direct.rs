//! Small modules' own support functions at the edges of bins, straight from their definition.

use pulp::Simd;

use super::scene::Scene;
use crate::interval::simd::{LANES, Rough, SINGLES, Singles};

/// A sector from each of sixteen modules. Lengths are at its mean amplitude.
#[derive(Clone, Copy, Default)]
struct Row {
    /// In turns, and as cosine and sine.
    mid_turns: Singles,
    mid: [Singles; 2],
    /// The cosine of the phases' half-width.
    edge: Singles,
    /// A corner's parts along the mid phase and across it.
    corner: [Singles; 2],
    radius: Singles,
    /// The weight plus the radius.
    top: Singles,
    /// The amplitudes' half-width over their mean.
    spread: Singles,
}

impl Row {
    /// The mid phase's parts along an edge, and along the edge a quarter turn later.
    #[inline(always)]
    fn seen<S: Simd>(&self, simd: S, [cos, sin]: [f32; 2]) -> (Rough<S>, Rough<S>) {
        let (re, im) = (self.mid[0].on(simd), self.mid[1].on(simd));
        (re.mul_add(re.all(cos), im * sin), re.mul_add(re.all(-sin), im * cos))
    }

    /// Adds the support where the mid phase has these parts along ψ and across it. Without
    /// phase errors there are no `ARCS`.
    #[inline(always)]
    fn add<S: Simd, const ARCS: bool>(
        &self,
        simd: S,
        along: Rough<S>,
        across: Rough<S>,
        sum: Rough<S>,
    ) -> Rough<S> {
        let middling = if ARCS {
            let sideways = across.abs().mul_add(self.corner[1].on(simd), self.radius.on(simd));
            along.if_below(
                self.edge.on(simd),
                along.mul_add(self.corner[0].on(simd), sideways),
                self.top.on(simd),
            )
        } else {
            along.mul_add(self.corner[0].on(simd), self.radius.on(simd))
        };
        middling.abs().mul_add(self.spread.on(simd), middling + sum)
    }
}

#[derive(Default)]
pub struct Direct {
    /// Each group of modules has as many as the largest module has elements.
    rows: Vec<Row>,
    /// Each element's row times [`SINGLES`], plus its lane.
    seats: Vec<usize>,
}

impl Direct {
    /// Levels come out in this `unit`.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, scene: &Scene, unit: f64) {
        let is_shaped = !self.rows.is_empty() && scene.placed.keeps_its_shapes();
        if self.rows.is_empty() {
            self.seat(scene);
        }
        for (block, seats) in self.seats.chunks(LANES).enumerate() {
            let mids = scene.placed.mid_turns(simd, block).singles();
            for (seat, mid) in seats.iter().zip(mids) {
                self.rows[seat / SINGLES].mid_turns.0[seat % SINGLES] = mid;
            }
            if !is_shaped {
                // Reading back from memory is cheaper than picking lanes out of registers.
                let outlines = scene.placed.outlines(simd, block, 1.0 / unit);
                let [half, weight, radius, spread] = std::hint::black_box(&outlines);
                for (lane, seat) in seats.iter().enumerate() {
                    let (row, at, lane) = (&mut self.rows[seat / SINGLES], seat % SINGLES, lane % LANES);
                    (row.edge.0[at], row.top.0[at]) = (half[lane], weight[lane]);
                    (row.radius.0[at], row.spread.0[at]) = (radius[lane], spread[lane]);
                }
            }
        }
        for row in &mut self.rows {
            let (cos, sin) = row.mid_turns.on(simd).cos_sin();
            row.mid = [cos.lanes, sin.lanes];
            if !is_shaped {
                // So far `edge` is in turns, and `top` is the weight alone.
                let ((cos, sin), weight) = (row.edge.on(simd).cos_sin(), row.top.on(simd));
                (row.edge, row.top) = (cos.lanes, (weight + row.radius.on(simd)).lanes);
                row.corner = [(cos * weight).lanes, (sin * weight).lanes];
            }
        }
    }

    /// Empty seats weigh nothing.
    fn seat(&mut self, scene: &Scene) {
        let depth = scene.modules.largest;
        self.rows = vec![Row::default(); scene.modules.groups.len() * depth];
        self.seats = vec![0; scene.modules.owners.len()];
        for (index, module) in scene.model.tolerances.modules.iter().enumerate() {
            for (rank, member) in module.members.iter().enumerate() {
                self.seats[*member] = (index / SINGLES * depth + rank) * SINGLES + index % SINGLES;
            }
        }
    }

    /// At each of these edges: a whole turn of them, or else a multiple of four.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &self,
        simd: S,
        scene: &Scene,
        group: usize,
        edges: &[[f32; 2]],
        is_whole: bool,
        own: &mut [Singles],
    ) {
        let rows = &self.rows[group * scene.modules.largest..][..scene.modules.largest];
        match (is_whole, scene.placed.varies.phase) {
            (true, true) => sample_turn::<S, true>(simd, rows, edges, own),
            (true, false) => sample_turn::<S, false>(simd, rows, edges, own),
            (false, true) => sample_part::<S, true>(simd, rows, edges, own),
            (false, false) => sample_part::<S, false>(simd, rows, edges, own),
        }
    }
}

#[inline(always)]
fn sample_part<S: Simd, const ARCS: bool>(simd: S, rows: &[Row], edges: &[[f32; 2]], own: &mut [Singles]) {
    let zero = Rough::splat(simd, 0.0);
    for (own, edges) in own.as_chunks_mut::<4>().0.iter_mut().zip(edges.as_chunks::<4>().0) {
        let mut sums = [zero; 4];
        for row in rows {
            for at in 0..4 {
                let (along, across) = row.seen(simd, edges[at]);
                sums[at] = row.add::<S, ARCS>(simd, along, across, sums[at]);
            }
        }
        *own = [sums[0].lanes, sums[1].lanes, sums[2].lanes, sums[3].lanes];
    }
}

/// Edges a quarter turn apart share their products.
#[inline(always)]
fn sample_turn<S: Simd, const ARCS: bool>(simd: S, rows: &[Row], edges: &[[f32; 2]], own: &mut [Singles]) {
    let zero = Rough::splat(simd, 0.0);
    let quarter = edges.len() / 4;
    for (at, edge) in edges[..quarter].iter().enumerate() {
        let mut sums = [zero; 4];
        for row in rows {
            let (along, across) = row.seen(simd, *edge);
            sums = [
                row.add::<S, ARCS>(simd, along, across, sums[0]),
                row.add::<S, ARCS>(simd, across, along, sums[1]),
                row.add::<S, ARCS>(simd, zero - along, across, sums[2]),
                row.add::<S, ARCS>(simd, zero - across, along, sums[3]),
            ];
        }
        for part in 0..4 {
            own[part * quarter + at] = sums[part].lanes;
        }
    }
}
