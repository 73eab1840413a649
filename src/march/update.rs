//! Applies a step's change to a flow without letting it go unphysical.

use serde::{Deserialize, Serialize};

use crate::field::{Field, Index};
use crate::gas::variable::{self, DENSITY, PRESSURE, VELOCITY};
use crate::tune;
use crate::vector::Vector;

/// Where a run that could not go on was in most trouble.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trouble {
    pub block: usize,
    /// In the indices of the user's grid, from 0.
    pub cell: [usize; 3],
    pub position: Vector,
    pub variable: String,
}

/// The change that went furthest beyond its limit.
#[derive(Clone, Copy, Default)]
pub struct Worst {
    /// The change over its limit.
    pub excess: f64,
    pub tile: usize,
    pub cell: Index,
    pub unknown: usize,
}

/// Sets `to` to `from` plus `share` of `change`, cut back in each cell where that is too much.
pub fn apply(
    dimension: usize,
    from: &[Field],
    change: &[Field],
    share: f64,
    to: &mut [Field],
) -> Worst {
    let mut worst = Worst::default();
    let (fall, rise, speed, nu_fall, nu_rise) = (
        tune("FALL", 0.3),
        tune("RISE", 0.6),
        tune("SPEED", 0.3),
        tune("NUFALL", 0.9),
        tune("NURISE", 1e9),
    );
    let nu_floor = tune("NUFLOOR", 1.0);
    let nu_tilde = variable::nu_tilde(dimension);
    for (tile, to) in to.iter_mut().enumerate() {
        let (from, change) = (&from[tile], &change[tile]);
        for row in to.rows() {
            for i in 0..to.cells()[0] as isize {
                let cell = [i, row[1], row[2]];
                let (mut values, mut steps) = ([0.0; 6], [0.0; 6]);
                from.read(cell, 0, &mut values[..=nu_tilde]);
                change.read(cell, 0, &mut steps[..=nu_tilde]);
                let sound = (values[PRESSURE] / values[DENSITY]).sqrt();
                let mut excess = 1.0;
                for unknown in 0..nu_tilde {
                    let step = share * steps[unknown];
                    let limit = match unknown {
                        VELOCITY.. => speed * (sound + values[unknown].abs()),
                        _ if step < 0.0 => fall * values[unknown],
                        _ => rise * values[unknown],
                    };
                    let over = if step.is_nan() { f64::MAX } else { step.abs() / limit };
                    excess = over.max(excess);
                    if over > worst.excess {
                        worst = Worst { excess: over, tile, cell, unknown };
                    }
                }
                let share = share / excess;
                (0..nu_tilde).for_each(|unknown| values[unknown] += share * steps[unknown]);
                let size = values[nu_tilde].abs() + nu_floor;
                values[nu_tilde] +=
                    (share * steps[nu_tilde]).clamp(-nu_fall * size, nu_rise * size);
                to.write(cell, 0, &values[..=nu_tilde]);
            }
        }
    }
    worst
}
