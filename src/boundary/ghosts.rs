//! Fills the ghost cells beyond one tile's part of a boundary.
//!
//! Walls and symmetry planes mirror the cells inside. Open boundaries give every layer the
//! boundary's own state.

use super::{Condition, open};
use crate::field::{Field, Index, shifted, signed};
use crate::gas::State;
use crate::gas::variable::{self, VELOCITY};
use crate::halo::{Layers, ghost};
use crate::mesh::grid::Region;
use crate::mesh::metrics::Metrics;
use crate::vector::{Vector, reflect, scale};
use crate::viscous::gradient;

/// Everything that a field holds of a cell.
#[derive(Clone, Copy)]
pub struct Cell {
    pub state: State,
    pub temperature: f64,
    pub sharpness: f64,
}

impl Cell {
    pub fn new(state: State) -> Self {
        Self { state, temperature: state.pressure / state.density, sharpness: 1.0 }
    }

    #[inline(always)]
    pub fn read(field: &Field, index: Index, dimension: usize) -> Self {
        let state = State {
            pressure: field.get(index, variable::PRESSURE),
            density: field.get(index, variable::DENSITY),
            velocity: field.vector(index, VELOCITY, dimension),
            nu_tilde: field.get(index, variable::nu_tilde(dimension)),
        };
        let temperature = field.get(index, variable::temperature(dimension));
        Self { state, temperature, sharpness: field.get(index, variable::sharpness(dimension)) }
    }

    #[inline(always)]
    pub fn write(&self, field: &mut Field, index: Index, dimension: usize) {
        field.write(index, variable::PRESSURE, &[self.state.pressure, self.state.density]);
        field.write(index, VELOCITY, &self.state.velocity[..dimension]);
        field.write(
            index,
            variable::nu_tilde(dimension),
            &[self.state.nu_tilde, self.temperature, self.sharpness],
        );
    }
}

pub struct Border {
    /// Counts this rank's tiles.
    pub tile: usize,
    pub region: Region,
    /// Counts the case's boundaries.
    pub boundary: usize,
    /// In the solver's units and axes.
    pub condition: Condition,
    /// The outward unit normal of each face.
    pub normals: Vec<Vector>,
    /// For a fixed boundary, the states of each face's ghosts, innermost first.
    pub held: Vec<Vec<State>>,
}

impl Border {
    pub fn new(
        tile: usize,
        region: Region,
        boundary: usize,
        condition: Condition,
        metrics: &Metrics,
    ) -> Self {
        let mut border =
            Self { tile, region, boundary, condition, normals: Vec::new(), held: Vec::new() };
        let outward = |cell| {
            scale(metrics.normal(region.side.axis, border.face(cell)), region.side.outward() as f64)
        };
        border.normals = region.cells.iter().map(outward).collect();
        border
    }

    /// The index of the face that closes one of the region's cells.
    pub fn face(&self, cell: [usize; 3]) -> Index {
        shifted(signed(cell), self.region.side.axis, self.region.side.high.into())
    }

    /// The cell that the ghost in `layer` mirrors.
    pub fn inside(&self, cell: [usize; 3], layer: usize) -> Index {
        shifted(signed(cell), self.region.side.axis, -self.region.side.outward() * layer as isize)
    }

    /// Whether the flow continues smoothly beyond it, as its own mirror image.
    pub fn is_mirror(&self) -> bool {
        matches!(self.condition, Condition::Symmetry | Condition::SlipWall)
    }

    /// The ghost of the `face`th face, given the cell that it is made from.
    #[inline(always)]
    pub fn ghost(&self, gamma: f64, face: usize, layer: usize, inside: &Cell) -> Cell {
        let (normal, state) = (self.normals[face], &inside.state);
        let open = |state| Cell { sharpness: inside.sharpness, ..Cell::new(state) };
        match self.condition {
            Condition::Wall { temperature } => Cell {
                state: State {
                    velocity: scale(state.velocity, -1.0),
                    nu_tilde: -state.nu_tilde,
                    ..*state
                },
                // Density stays mirrored, so that no mass can cross.
                temperature: temperature
                    .map_or(inside.temperature, |wall| 2.0 * wall - inside.temperature),
                ..*inside
            },
            Condition::SlipWall | Condition::Symmetry => Cell {
                state: State { velocity: reflect(state.velocity, normal), ..*state },
                ..*inside
            },
            Condition::Farfield(outside) => open(open::farfield(gamma, state, &outside, normal)),
            Condition::Inflow { total_pressure, total_temperature, direction, nu_tilde } => {
                let reservoir = State {
                    density: total_pressure / total_temperature,
                    velocity: [0.0; 3],
                    pressure: total_pressure,
                    nu_tilde,
                };
                open(open::inflow(gamma, state, &reservoir, direction, normal))
            }
            Condition::Outflow { pressure } => open(open::outflow(gamma, state, pressure, normal)),
            Condition::Fixed(uniform) => {
                open(self.held.get(face).map_or(uniform, |states| states[layer]))
            }
            Condition::Extrapolate => *inside,
        }
    }

    pub fn fill_states<const D: usize>(&self, gamma: f64, field: &mut Field, layers: Layers) {
        let varies = self.is_mirror()
            || matches!(self.condition, Condition::Wall { .. } | Condition::Fixed(_));
        for (face, cell) in self.region.cells.iter().enumerate() {
            let mut last = None;
            for layer in layers.clone() {
                let made = last.filter(|_| !varies).unwrap_or_else(|| {
                    let source = self.inside(cell, if varies { layer } else { 0 });
                    self.ghost(gamma, face, layer, &Cell::read(field, source, D))
                });
                made.write(field, ghost(&self.region, cell, layer), D);
                last = Some(made);
            }
        }
    }

    pub fn fill_gradients<const D: usize>(&self, field: &mut Field, layers: Layers) {
        // Elsewhere the boundary's own face is of second order, and reads no further.
        let layers = layers.start..if self.is_mirror() { layers.end } else { layers.end.min(1) };
        // How velocity, `nu_tilde` and temperature change sign in the ghosts.
        let signs = match self.condition {
            Condition::Wall { temperature } => {
                Some([-1.0, -1.0, temperature.map_or(1.0, |_| -1.0)])
            }
            _ => self.is_mirror().then_some([1.0; 3]),
        };
        for (cell, &normal) in self.region.cells.iter().zip(&self.normals) {
            for layer in layers.clone() {
                let mut gradients = Gradients::read::<D>(field, self.inside(cell, layer));
                if let Some([velocity, nu_tilde, temperature]) = signs {
                    let mirrored = |gradient, sign| scale(reflect(gradient, normal), sign);
                    gradients.velocity =
                        gradients.velocity.map(|gradient| mirrored(gradient, velocity));
                    gradients.scalars = [
                        mirrored(gradients.scalars[0], nu_tilde),
                        mirrored(gradients.scalars[1], temperature),
                    ];
                }
                if self.is_mirror() {
                    gradients.turn_components(|velocity| reflect(velocity, normal));
                }
                gradients.write::<D>(field, ghost(&self.region, cell, layer));
            }
        }
    }
}

/// A cell's gradients: of each velocity component, and of `nu_tilde` and temperature.
pub struct Gradients {
    pub velocity: [Vector; 3],
    pub scalars: [Vector; 2],
}

impl Gradients {
    #[inline(always)]
    pub fn read<const D: usize>(field: &Field, index: Index) -> Self {
        let of = |variable| field.vector(index, gradient::of(variable, D), D);
        Self {
            velocity: std::array::from_fn(|c| if c < D { of(VELOCITY + c) } else { [0.0; 3] }),
            scalars: [of(variable::nu_tilde(D)), of(variable::temperature(D))],
        }
    }

    #[inline(always)]
    pub fn write<const D: usize>(&self, field: &mut Field, index: Index) {
        for (n, gradient) in self.velocity[..D].iter().chain(&self.scalars).enumerate() {
            field.write(index, n * D, &gradient[..D]);
        }
    }

    /// Makes these the gradients of the velocity that `turn` gives.
    #[inline(always)]
    pub fn turn_components(&mut self, turn: impl Fn(Vector) -> Vector) {
        use crate::vector::transpose;
        self.velocity = transpose(&transpose(&self.velocity).map(turn));
    }
}
