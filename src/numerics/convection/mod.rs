//! Inviscid fluxes from the whole stencil of each face, for every scheme but the classic
//! reconstructions of primitive variables.
//!
//! Both sides' operands are gathered in the face's own terms, reconstructed a quantity at a time,
//! and then made into two states for a Riemann flux, or added up as split fluxes.

mod adaptive;
mod characteristics;
pub mod correction;
mod split;
mod states;

use serde::{Deserialize, Serialize};

pub use self::split::Splitting;
use super::reconstruction::{Edges, Quantity, Recipe};
use crate::base::field::{Field, START};
use crate::base::simd::{RowView, Simd};
use crate::numerics::flux::Scalars;
use crate::physics::state::equation;

/// What is reconstructed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Variables {
    Primitive,
    Conserved,
    Characteristic,
}

impl Variables {
    pub const NAMES: &[(&str, Self)] = &[
        ("primitive", Self::Primitive),
        ("conserved", Self::Conserved),
        ("characteristic", Self::Characteristic),
    ];
}

/// So many faces are taken at once, so that their operands stay in the nearest cache.
const CHUNK: usize = 56;

/// A scheme, set up for one run.
#[derive(Clone, Copy)]
pub struct Convection {
    pub simd: Simd,
    pub gamma: f64,
    pub edges: Edges,
    pub variables: Variables,
    pub splitting: Option<Splitting>,
    /// Of pressure, density and velocity.
    pub scales: [f64; 3],
    /// The variable that says how much of its increments a cell takes.
    pub order_blending: usize,
}

/// A row of faces.
#[derive(Clone, Copy)]
pub struct Stencils<'a> {
    /// Those on the right of the faces, with their neighbours across them.
    pub cells: RowView<'a>,
    pub faces: RowView<'a>,
    pub length: usize,
    /// How many are transported.
    pub scalars: usize,
    /// See [`Scalars::order_blending`].
    pub scalar_blending: Option<usize>,
}

impl<'a> Stencils<'a> {
    pub fn transported_scalars(self) -> Scalars<'a> {
        Scalars { cells: self.cells, count: self.scalars, order_blending: self.scalar_blending }
    }

    fn part(self, first: usize, most: usize) -> Self {
        let length = most.min(self.length - first);
        Self { cells: self.cells.after(first), faces: self.faces.after(first), length, ..self }
    }

    fn chunks(self) -> impl Iterator<Item = (usize, Self)> {
        (0..self.length).step_by(CHUNK).map(move |first| (first, self.part(first, CHUNK)))
    }
}

/// An operand has this many variables: two scalars, a vector, and a third scalar. They are those of
/// [`equation`], with the guide of the common weights last, or else those of [`waves`].
const fn width(dimension: usize) -> usize {
    equation::mean_flow(dimension) + 1
}

/// The first of the vector's components.
const VECTOR: usize = equation::MOMENTUM;

/// Rows for a chunk of faces. Where there is a set for each side, the left one comes first.
pub struct Workspace {
    /// A row for each cell of the stencil. Only split fluxes differ between the sides.
    operands: Field,
    increments: Field,
    /// What the adaptive scheme gets from the linear one.
    linear: Field,
    /// As [`characteristics::Waves`] stores itself.
    means: Field,
    /// What a detector has found.
    marks: Field,
}

impl Workspace {
    /// `reach` counts the cells on each side of a face.
    pub fn new(reach: usize, dimension: usize) -> Self {
        let rows = |count, variables| Field::with_layers([CHUNK, count, 1], [0; 3], variables);
        Self {
            operands: rows(2 * reach, 2 * width(dimension)),
            increments: rows(1, 2 * width(dimension)),
            linear: rows(1, 2 * width(dimension)),
            means: rows(1, characteristics::count(dimension)),
            marks: rows(1, 2),
        }
    }

    pub fn fields_mut(&mut self) -> [&mut Field; 5] {
        let Self { operands, increments, linear, means, marks } = self;
        [operands, increments, linear, means, marks]
    }
}

impl Convection {
    fn reach(&self) -> isize {
        self.edges.recipe.reach() as isize
    }

    /// Of the variables of [`width`].
    fn operand_scales(&self) -> [f64; 4] {
        let [pressure, density, velocity] = self.scales;
        let energy = pressure / (self.gamma - 1.0);
        let speed = self.splitting.map_or(1.0, |_| (self.gamma * pressure / density).sqrt());
        let scales = match self.variables {
            Variables::Primitive => [pressure, density, velocity, 0.0],
            Variables::Conserved => [density, energy, density * velocity, 0.0],
            Variables::Characteristic => [density, density, density * velocity, density],
        };
        scales.map(|scale| scale * speed)
    }

    /// Finds both sides' increments. `operands` are those of the cells on the right of the faces.
    fn reconstruct<const D: usize>(
        &self,
        operands: RowView,
        length: usize,
        increments: &mut Field,
    ) {
        let quantities = [(0, 1), (1, 1), (VECTOR, D), (VECTOR + D, 1)];
        let count = 3 + usize::from(self.variables == Variables::Characteristic);
        let is_guided = self.edges.recipe == Recipe::Common;
        for side in 0..2 {
            let own = if self.splitting.is_some() { side * width(D) } else { 0 };
            let upwind = operands.skip(own).beside(side as isize - 1);
            let row = Quantity {
                cells: upwind,
                components: VECTOR + D,
                guide: is_guided.then(|| upwind.skip(VECTOR + D)),
                scale: self.guide_scale(),
                is_backwards: side == 1,
                length,
            };
            if is_guided {
                self.edges.row(
                    self.simd,
                    row,
                    increments.row_view_mut(START).skip(side * width(D)),
                );
                continue;
            }
            for (&(first, components), scale) in
                quantities[..count].iter().zip(self.operand_scales())
            {
                let quantity = Quantity { cells: upwind.skip(first), components, scale, ..row };
                let out = increments.row_view_mut(START).skip(side * width(D) + first);
                self.edges.row(self.simd, quantity, out);
            }
        }
    }

    /// The same, of the operands that have been gathered.
    fn reconstruct_gathered<const D: usize>(&self, length: usize, work: &mut Workspace) {
        let operands = work.operands.row_view_along(1, [0, self.reach(), 0]);
        self.reconstruct::<D>(operands, length, &mut work.increments);
    }
}
