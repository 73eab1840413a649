//! A motion, prescribed or elastic, and how it spreads from the walls into the grid.
//!
//! A point's place depends on nothing but where it rests. So joined points stay joined in any
//! topology, however it is indexed or cut, and the grid can be put at any time at once.

mod anchors;
mod blades;
mod deformation;
mod shapes;
pub mod spline;

use serde::{Deserialize, Serialize};

pub use self::anchors::{Anchors, plane_of};
pub use self::blades::Blades;
pub use self::deformation::Deformation;
pub use self::shapes::Shapes;
use super::grid::Transform;
use crate::base::expression::Expression;
use crate::base::vector::{Vector, add, scale};

/// In the grid's axes and units, and in seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Motion {
    /// The boundaries that move while the others stay. With none, the whole grid moves.
    pub walls: Vec<usize>,
    pub velocity: Vector,
    /// In degrees, about `pitch_axis` through `center`.
    pub pitch: Option<Expression>,
    pub pitch_axis: Vector,
    pub center: Vector,
    pub plunge: Option<Expression>,
    pub plunge_direction: Vector,
    pub modes: Vec<Mode>,
    /// More modes, whose amplitudes a structure sets.
    pub elastic: Option<Shapes>,
    /// Present if those are the modes of each blade in a blade row.
    pub blades: Option<Blades>,
}

/// A displacement that is a shape in space times an amplitude in time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct Mode {
    /// Two or three components.
    pub shape: Vec<Expression>,
    pub amplitude: Expression,
}

/// Where the moving body is: it is bent by its modes, and then moved as a whole.
#[derive(PartialEq)]
pub struct Pose {
    pub rigid: Transform,
    pub amplitudes: Vec<f64>,
}

impl Mode {
    pub fn shape_at(&self, x: Vector) -> Vector {
        std::array::from_fn(|c| self.shape.get(c).map_or(0.0, |part| part.value(x, 0.0)))
    }
}

impl Motion {
    pub fn mode_count(&self) -> usize {
        self.modes.len() + self.elastic.as_ref().map_or(0, Shapes::count) * self.copies()
    }

    /// How many structures there are, each with the elastic modes.
    pub fn copies(&self) -> usize {
        self.blades.as_ref().map_or(1, |blades| blades.count)
    }

    /// The prescribed modes' shapes, and then the elastic ones of one structure.
    pub fn shapes_at(&self, x: Vector, out: &mut [Vector]) {
        let (prescribed, elastic) = out.split_at_mut(self.modes.len());
        prescribed.iter_mut().zip(&self.modes).for_each(|(shape, mode)| *shape = mode.shape_at(x));
        self.elastic.iter().for_each(|shapes| shapes.at(x, elastic));
    }

    /// The pitch and the plunge at `time`, where they are prescribed.
    pub fn pitch_and_plunge(&self, time: f64) -> [Option<f64>; 2] {
        [&self.pitch, &self.plunge].map(|law| Some(law.as_ref()?.value([0.0; 3], time)))
    }

    /// The prescribed pose at `time`, without the elastic amplitudes.
    pub fn pose(&self, time: f64) -> Pose {
        let [pitch, plunge] = self.pitch_and_plunge(time).map(Option::unwrap_or_default);
        let shift = add(scale(self.velocity, time), scale(self.plunge_direction, plunge));
        Pose {
            rigid: Transform::turn(self.pitch_axis, pitch, self.center).then_shift(shift),
            amplitudes: self
                .modes
                .iter()
                .map(|mode| mode.amplitude.value([0.0; 3], time))
                .collect(),
        }
    }

    /// Whether a boundary's own material moves, and not only the grid along it.
    pub fn carries(&self, boundary: usize) -> bool {
        self.walls.is_empty() || self.walls.contains(&boundary)
    }
}

impl Pose {
    pub fn is_finite(&self) -> bool {
        self.rigid.translation.iter().chain(&self.amplitudes).all(|x| x.is_finite())
    }
}
