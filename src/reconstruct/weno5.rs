//! Fifth-order WENO of Jiang and Shu, as in Shen, Zha and Huerta, "Simulation of Hypersonic Shock
//! Wave/Boundary Layer Interaction Using High Order WENO Scheme", Eqs. 5 to 10.
//!
//! A cell's two edges share its three smoothness indicators, so both are found at once.

use super::Method;
use crate::lanes::{Reader, Real, each};

pub struct Weno5;

impl Method for Weno5 {
    const REACH: isize = 2;

    #[inline(always)]
    fn increments<V: Real>(cells: &Reader, i: usize, epsilon: V) -> [V; 2] {
        let u: [V; 5] = each!(m in 5 => cells.beside(m as isize - 2, 0, i));
        let d: [V; 4] = each!(m in 4 => u[m + 1] - u[m]);
        let bend: [V; 3] = each!(m in 3 => d[m + 1] - d[m]);
        let two = V::splat(2.0);
        let slope = [d[1].fma(two, bend[0]), d[1] + d[2], d[2].fma(two, -bend[2])];

        // Eq. 10 times 4, and Eq. 7 times the product of its denominators.
        let rough: [V; 3] = each!(m in 3 => {
            (bend[m] * (13.0 / 3.0)).fma(bend[m], slope[m].fma(slope[m], epsilon * 4.0))
        });
        let back = (rough[1] * rough[2]).squared();
        let middle = (rough[0] * rough[2]).squared() * 6.0;
        let front = (rough[0] * rough[1]).squared();

        // Each candidate is the middle one, plus a multiple of a third difference.
        let back_jerk = back * (bend[0] - bend[1]);
        let front_jerk = front * (bend[1] - bend[2]);
        let (three, sixth) = (V::splat(3.0), V::splat(1.0 / 6.0));
        let up = front_jerk.fma(V::splat(1.5), back_jerk) / front.fma(three, back + middle);
        let down = back_jerk.fma(V::splat(1.5), front_jerk) / back.fma(three, front + middle);
        [-((down + d[1]).fma(two, d[2]) * sixth), (up + d[2]).fma(two, d[1]) * sixth]
    }
}
