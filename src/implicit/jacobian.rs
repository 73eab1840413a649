//! The Jacobian of the first-order residual with thin-layer viscous terms, in primitive variables.
//!
//! It is found by differences of the residual's own row kernels, so a new flux, boundary condition
//! or source needs no derivatives of its own.

use super::blocks::Blocks;
use super::ordering::{NO_ENTRY, Ordering};
use crate::boundary::ghosts::{Border, Cell};
use crate::field::{Field, Index, START, shifted, signed};
use crate::flux::Interfaces;
use crate::gas::equation;
use crate::gas::variable::{self, DENSITY, PRESSURE, VELOCITY};
use crate::lanes::{Real, Strip, on_lanes};
use crate::mesh::grid::{Range, Side};
use crate::mesh::metrics::face_range;
use crate::residual::Residual;
use crate::residual::sweep::{Kernels, net};
use crate::source;
use crate::viscous::{self, gradient, term};

/// The relative size of a difference.
const STEP: f64 = 2e-7;

/// The rows that the differences are taken in.
pub struct Workspace {
    sides: [Field; 2],
    faces: Field,
    inviscid: Field,
    viscous: Field,
    /// What leaves the left cell and, after it, the turbulence that enters the right one.
    base: Field,
    /// Its derivatives by each unknown of each side.
    derivatives: [Vec<Field>; 2],
    /// One over the size of the difference.
    per_step: Vec<f64>,
}

impl Workspace {
    pub fn new(residual: &Residual) -> Self {
        let dimension = residual.domain.dimension();
        let length = residual.domain.tiles().iter().map(|tile| tile.size[0]).max().unwrap_or(0);
        let row = |variables| Field::row(length, variables);
        let fluxes = || row(equation::count(dimension) + 1);
        Self {
            sides: [0, 1].map(|_| row(variable::count(dimension))),
            faces: row(viscous::face::count(dimension)),
            inviscid: fluxes(),
            viscous: fluxes(),
            base: fluxes(),
            derivatives: [0, 1].map(|_| (0..residual.unknowns).map(|_| fluxes()).collect()),
            per_step: vec![0.0; length + 1],
        }
    }

    fn load<const D: usize>(
        &mut self,
        side: usize,
        flow: &Field,
        start: Index,
        variables: impl IntoIterator<Item = usize>,
        length: usize,
    ) {
        for variable in variables {
            self.sides[side]
                .line_mut(START, variable, length)
                .copy_from_slice(flow.line(start, variable, length));
        }
    }

    /// Adds a small step to an unknown of one side.
    fn nudge<const D: usize>(&mut self, side: usize, unknown: usize, length: usize) {
        let (cells, floor) = (&mut self.sides[side], if unknown < VELOCITY { 0.0 } else { 1.0 });
        for (value, per_step) in
            cells.line_mut(START, unknown, length).iter_mut().zip(&mut self.per_step)
        {
            let step = STEP * (value.abs() + floor);
            (*value, *per_step) = (*value + step, 1.0 / step);
        }
        if unknown < VELOCITY {
            let factor = if unknown == PRESSURE { 1.0 + STEP } else { 1.0 / (1.0 + STEP) };
            cells
                .line_mut(START, variable::temperature(D), length)
                .iter_mut()
                .for_each(|value| *value *= factor);
        }
    }

    /// Finds the fluxes between the two sides. With a side and an unknown, which have been nudged,
    /// it stores their derivatives; without, it stores them as the base.
    fn evaluate<const D: usize>(
        &mut self,
        kernels: &Kernels,
        faces: Option<Strip>,
        nudged: Option<(usize, usize)>,
        length: usize,
    ) {
        let [left, right] = self.sides.each_ref().map(|side| side.strip(START));
        let row =
            Interfaces { left, right, faces: faces.unwrap_or(self.faces.strip(START)), length };
        kernels.flux.row::<D>(kernels.simd, kernels.gamma, row, self.inviscid.strip_mut(START));
        damp::<D>(kernels, row, self.inviscid.strip_mut(START));
        if let Some(transport) = &kernels.transport {
            transport.two_point_row::<D>(kernels.simd, row, self.viscous.strip_mut(START));
        }
        let out =
            nudged.map_or(&mut self.base, |(side, unknown)| &mut self.derivatives[side][unknown]);
        on_lanes!(kernels.simd, V => {
            let count = equation::count(D);
            let (inviscid, viscous) = (self.inviscid.strip(START).reader(count, length), self.viscous.strip(START).reader(count, length));
            let (left, right) = (left.reader(count, length), right.reader(count, length));
            let mut out = out.strip_mut(START).writer(count + 1, length);
            for i in (0..length).step_by(V::LANES) {
                for slot in 0..=count {
                    let (equation, cells) = if slot < count { (slot, &left) } else { (count - 1, &right) };
                    let state = [cells.get(DENSITY, i), cells.get(variable::nu_tilde(D), i)];
                    let diffused = [viscous.get(equation, i), viscous.get(term::LAPLACIAN, i)];
                    out.set(slot, i, net::<V, D>(equation, inviscid.get(equation, i), diffused, state));
                }
            }
        });
        if let Some((side, unknown)) = nudged {
            self.difference(side, unknown, length);
        }
    }

    fn difference(&mut self, side: usize, unknown: usize, length: usize) {
        for slot in 0..self.base.variables() {
            let values = self.derivatives[side][unknown].line_mut(START, slot, length);
            for ((value, base), per_step) in
                values.iter_mut().zip(self.base.line(START, slot, length)).zip(&self.per_step)
            {
                *value = (*value - base) * per_step;
            }
        }
    }

    /// The `i`th face's derivatives by one side's unknowns: as the left cell has them, and as the
    /// right one does, but for the sign.
    #[inline(always)]
    fn blocks<const D: usize, const N: usize>(&self, side: usize, i: usize) -> [[[f32; N]; N]; 2] {
        let mut blocks = [[[0.0; N]; N]; 2];
        for (unknown, derivatives) in self.derivatives[side][..N].iter().enumerate() {
            let mut column = [0.0; 7];
            derivatives.read([i as isize, 0, 0], 0, &mut column[..=N]);
            blocks[0][unknown] = std::array::from_fn(|equation| column[equation] as f32);
            blocks[1][unknown] = blocks[0][unknown];
            if N == equation::count(D) {
                blocks[1][unknown][N - 1] = column[N] as f32;
            }
        }
        blocks
    }
}

/// What the Jacobian is made from. `flow` must be the one that `residual` last evaluated.
pub struct Linearisation<'a, const D: usize, const N: usize> {
    pub residual: &'a Residual,
    pub flow: &'a [Field],
    pub ordering: &'a Ordering,
}

impl<const D: usize, const N: usize> Linearisation<'_, D, N> {
    pub fn assemble(&self, work: &mut Workspace, blocks: &mut Blocks<N>) {
        blocks.clear();
        for (tile, flow) in self.flow.iter().enumerate() {
            for axis in 0..D {
                let faces = face_range(flow.cells(), axis);
                for start in faces.layer(Side { axis: 0, high: false }).iter() {
                    self.add_faces(work, blocks, tile, axis, signed(start), faces.end[0]);
                }
            }
        }
        self.turn_periodic_neighbours(blocks);
        for border in &self.residual.domain.borders {
            self.add_border(work, blocks, border);
        }
        for tile in (0..self.flow.len()).filter(|_| !self.residual.sources.is_empty()) {
            for (row, nodes) in self.ordering.rows(tile, &self.flow[tile]) {
                self.add_sources(work, blocks, tile, row, nodes);
            }
        }
    }

    /// The node of a cell, unless it is a ghost.
    #[inline(always)]
    fn node(&self, tile: usize, cell: Index) -> Option<usize> {
        let (cells, cell) = (
            Range::whole(self.flow[tile].cells()),
            [cell[0] as usize, cell[1] as usize, cell[2] as usize],
        );
        cells.contains(cell).then(|| self.ordering.nodes[tile][cells.position(cell)] as usize)
    }

    fn add_faces(
        &self,
        work: &mut Workspace,
        blocks: &mut Blocks<N>,
        tile: usize,
        axis: usize,
        start: Index,
        length: usize,
    ) {
        let (kernels, flow) = (&self.residual.kernels, &self.flow[tile]);
        let faces = Some(self.residual.domain.metrics[tile].faces[axis].strip(start));
        let starts = [shifted(start, axis, -1), start];
        (0..2).for_each(|side| {
            work.load::<D>(side, flow, starts[side], 0..variable::count(D), length)
        });
        work.evaluate::<D>(kernels, faces, None, length);
        for side in 0..2 {
            for unknown in 0..N {
                work.nudge::<D>(side, unknown, length);
                work.evaluate::<D>(kernels, faces, Some((side, unknown)), length);
                work.load::<D>(
                    side,
                    flow,
                    starts[side],
                    [unknown, variable::temperature(D)],
                    length,
                );
            }
        }
        for i in 0..length {
            let by_side = [0, 1].map(|side| work.blocks::<D, N>(side, i));
            for (own, sign) in [(0, 1.0), (1, -1.0)] {
                let Some(node) = self.node(tile, shifted(starts[own], 0, i as isize)) else {
                    continue;
                };
                let entry = self.ordering.entries[node][Side { axis, high: own == 0 }.number()];
                if entry != NO_ENTRY {
                    blocks.add(node, sign, &by_side[own][own]);
                    blocks.add(entry as usize, sign, &by_side[1 - own][own]);
                }
            }
        }
    }

    /// Across a rotation, a ghost's velocity is its node's, turned.
    fn turn_periodic_neighbours(&self, blocks: &mut Blocks<N>) {
        let domain = &self.residual.domain;
        for link in domain.halo.links() {
            let Some(rotation) = link.transform.map(|transform| transform.rotation) else {
                continue;
            };
            for cell in link.region.cells.iter() {
                let node =
                    self.node(link.region.block - domain.own.start, signed(cell)).expect("inside");
                let columns =
                    blocks.get_mut(self.ordering.entries[node][link.region.side.number()] as usize);
                let before = *columns;
                for (c, row) in (0..D).flat_map(|c| (0..N).map(move |row| (c, row))) {
                    columns[VELOCITY + c][row] =
                        (0..D).map(|d| before[VELOCITY + d][row] * rotation[d][c] as f32).sum();
                }
            }
        }
    }

    /// At a boundary the ghost follows the cell, so both are nudged together.
    fn add_border(&self, work: &mut Workspace, blocks: &mut Blocks<N>, border: &Border) {
        let (kernels, flow, side) =
            (&self.residual.kernels, &self.flow[border.tile], border.region.side);
        let faces = &self.residual.domain.metrics[border.tile].faces[side.axis];
        let own = usize::from(!side.high);
        let (mut cells, mut first) = (border.region.cells.iter(), 0);
        while first < border.normals.len() {
            let batch: Vec<_> = cells.by_ref().take(work.per_step.len()).collect();
            let mut record = [0.0; viscous::face::count(3)];
            for (i, &cell) in batch.iter().enumerate() {
                faces.read(border.face(cell), 0, &mut record[..faces.variables()]);
                work.faces.write([i as isize, 0, 0], 0, &record[..faces.variables()]);
            }
            for unknown in std::iter::once(None).chain((0..N).map(Some)) {
                for (i, &cell) in batch.iter().enumerate() {
                    Cell::read(flow, signed(cell), D).write(
                        &mut work.sides[own],
                        [i as isize, 0, 0],
                        D,
                    );
                }
                unknown.inspect(|&unknown| work.nudge::<D>(own, unknown, batch.len()));
                for i in 0..batch.len() {
                    let inside = Cell::read(&work.sides[own], [i as isize, 0, 0], D);
                    border.ghost(kernels.gamma, first + i, 0, &inside).write(
                        &mut work.sides[1 - own],
                        [i as isize, 0, 0],
                        D,
                    );
                }
                work.evaluate::<D>(
                    kernels,
                    None,
                    unknown.map(|unknown| (own, unknown)),
                    batch.len(),
                );
            }
            for (i, &cell) in batch.iter().enumerate() {
                let node = self.node(border.tile, signed(cell)).expect("inside");
                blocks.add(node, side.outward() as f32, &work.blocks::<D, N>(own, i)[own]);
            }
            first += batch.len();
        }
    }

    fn add_sources(
        &self,
        work: &mut Workspace,
        blocks: &mut Blocks<N>,
        tile: usize,
        row: Index,
        nodes: &[u32],
    ) {
        let (residual, length) = (self.residual, nodes.len());
        let metrics = &residual.domain.metrics[tile];
        let evaluate = |states: &Field, vorticity: Strip, out: &mut Field| {
            (0..out.variables()).for_each(|slot| out.line_mut(START, slot, length).fill(0.0));
            let cells = source::Cells {
                states: states.strip(START),
                metrics: metrics.cells.strip(row),
                vorticity,
                length,
            };
            residual.sources.iter().for_each(|source| {
                source.subtract(residual.kernels.simd, cells, out.strip_mut(START))
            });
        };
        let vorticity = &residual.vorticity[tile];
        work.load::<D>(0, &self.flow[tile], row, 0..variable::count(D), length);
        evaluate(&work.sides[0], vorticity.strip(row), &mut work.base);
        for unknown in 0..N {
            work.nudge::<D>(0, unknown, length);
            evaluate(&work.sides[0], vorticity.strip(row), &mut work.derivatives[0][unknown]);
            work.difference(0, unknown, length);
            work.load::<D>(0, &self.flow[tile], row, [unknown, variable::temperature(D)], length);
        }
        let turbulent = N == equation::count(D);
        for (i, &node) in nodes.iter().enumerate() {
            let mut block = work.blocks::<D, N>(0, i)[0];
            if turbulent && block[N - 1][N - 1] < 0.0 {
                // Production that feeds itself would spoil the diagonal.
                block[N - 1][N - 1] *= crate::tune("PROD", 0.0) as f32;
            }
            blocks.add(node as usize, 1.0, &block);
        }
        if !turbulent || crate::tune("VORT", 1.0) == 0.0 {
            return;
        }

        // Eddy viscosity eases the shear that makes it. Without that loop Krylov needs far longer.
        for ((nudged, per_step), size) in work
            .faces
            .line_mut(START, 0, length)
            .iter_mut()
            .zip(&mut work.per_step)
            .zip(vorticity.line(row, 0, length))
        {
            (*nudged, *per_step) = (size * (1.0 + STEP), 1.0 / (STEP * size * size + 1e-30));
        }
        evaluate(&work.sides[0], work.faces.strip(START), &mut work.derivatives[0][0]);
        work.difference(0, 0, length);
        for (i, &node) in nodes.iter().enumerate() {
            let cell = shifted(row, 0, i as isize);
            // By the vorticity's size, and over it.
            let sensitivity = work.derivatives[0][0].get([i as isize, 0, 0], N - 1);
            let slope = |c: usize, d: usize| residual.gradients[tile].get(cell, c * D + d);
            let curl: [[f64; D]; D] =
                std::array::from_fn(|c| std::array::from_fn(|d| slope(c, d) - slope(d, c)));
            for axis in 0..D {
                let entries = &self.ordering.entries[node as usize][2 * axis..][..2];
                if entries.contains(&NO_ENTRY) {
                    continue;
                }
                let across =
                    metrics.stencils.vector(cell, gradient::metric::index_gradient(axis, D), D);
                for c in 0..D {
                    let change =
                        (0.5 * sensitivity * (0..D).map(|d| curl[c][d] * across[d]).sum::<f64>())
                            as f32;
                    blocks.get_mut(entries[0] as usize)[VELOCITY + c][N - 1] -= change;
                    blocks.get_mut(entries[1] as usize)[VELOCITY + c][N - 1] += change;
                }
            }
        }
    }
}

fn damp<const D: usize>(kernels: &Kernels, row: Interfaces, out: crate::lanes::StripMut) {
    use crate::flux::face;
    use crate::gas::Primitive;
    use crate::lanes::each;
    let (ap, au, ec, eq, kk) = (
        crate::tune("AP", 0.2),
        crate::tune("AU", 0.0),
        crate::tune("EC", 0.0),
        crate::tune("EQ", 0.0),
        crate::tune("KK", 0.0),
    );
    on_lanes!(kernels.simd, V => {
        let (count, length) = (equation::count(D), row.length);
        let (left, right) = (row.left.reader(count, length), row.right.reader(count, length));
        let faces = row.faces.reader(face::count(D), length);
        let mut out = out.writer(count, length);
        for i in (0..length).step_by(V::LANES) {
            let (l, r) = (Primitive::<V, D>::load(&left, i), Primitive::<V, D>::load(&right, i));
            let (ul, ur) = (l.conserved(kernels.gamma), r.conserved(kernels.gamma));
            let normal: [V; D] = faces.vector(face::NORMAL, i);
            let (p, rho) = ((l.pressure + r.pressure) * 0.5, (l.density + r.density) * 0.5);
            let c = (p * kernels.gamma / rho).sqrt();
            let u: [V; D] = each!(d in D => (l.velocity[d] + r.velocity[d]) * 0.5);
            let dun = V::dot(r.velocity, normal) - V::dot(l.velocity, normal);
            let wave = (r.pressure - l.pressure) / (c * rho) * ap;
            let push = rho * c * dun * au;
            let lambda = c * ec + (V::dot(u, u) + 1e-8).sqrt() * eq + dun.at_least(V::zero()) * kk;
            let area = faces.get::<V>(face::AREA, i) * -0.5;
            for e in 0..count {
                let mut extra = wave * (ul.get(e) + ur.get(e)) * 0.5 + lambda * (ur.get(e) - ul.get(e));
                if e == equation::ENERGY { extra = extra + wave * p + push * V::dot(u, normal); }
                if e >= 2 && e < 2 + D { extra = extra + push * normal[e - 2]; }
                out.add(e, i, extra * area);
            }
        }
    });
}
