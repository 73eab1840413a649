//! Between a kernel's layout, with a cell on each lane, and a cell's own run of single-precision numbers.

use super::{Real, WIDEST, each};

/// For each lane, its part of up to eight `values`, and then zeros.
#[inline(always)]
pub fn by_lane<V: Real>(values: &[V]) -> [[f32; WIDEST]; WIDEST] {
    let rows = each!(n in WIDEST => each!(lane in WIDEST => {
        if n < values.len() && lane < V::LANES { values[n].lane(lane) as f32 } else { 0.0 }
    }));
    transposed::<V>(rows)
}

/// The first `N` numbers of each lane's cell.
#[inline(always)]
pub fn from_lanes<V: Real, const N: usize>(cells: [[f32; WIDEST]; WIDEST]) -> [V; N] {
    let rows = transposed::<V>(cells);
    each!(n in N => {
        let wide: [f64; WIDEST] = each!(lane in WIDEST => f64::from(rows[n][lane]));
        // SAFETY: no `Real` has more lanes than that.
        unsafe { V::read(wide.as_ptr(), 0) }
    })
}

#[inline(always)]
fn transposed<V: Real>(rows: [[f32; WIDEST]; WIDEST]) -> [[f32; WIDEST]; WIDEST] {
    #[cfg(target_arch = "x86_64")]
    if V::LANES == WIDEST {
        use std::arch::x86_64::*;
        let rows: [__m256; 8] = bytemuck::cast(rows);
        // SAFETY: `with_simd!` names so many lanes only where the processor has AVX.
        return bytemuck::cast::<[__m256; 8], _>(unsafe {
            let pairs = each!(n in 8 => match n % 2 {
                0 => _mm256_unpacklo_ps(rows[n], rows[n + 1]),
                _ => _mm256_unpackhi_ps(rows[n - 1], rows[n]),
            });
            let fours = each!(n in 8 => {
                let first = n / 4 * 4 + n % 4 / 2;
                match n % 2 {
                    0 => _mm256_shuffle_ps::<0x44>(pairs[first], pairs[first + 2]),
                    _ => _mm256_shuffle_ps::<0xee>(pairs[first], pairs[first + 2]),
                }
            });
            each!(n in 8 => match n / 4 {
                0 => _mm256_permute2f128_ps::<0x20>(fours[n], fours[n + 4]),
                _ => _mm256_permute2f128_ps::<0x31>(fours[n - 4], fours[n]),
            })
        });
    }
    each!(row in WIDEST => each!(column in WIDEST => rows[column][row]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::simd::{Simd, with_simd};

    #[test]
    fn each_lane_gets_its_own_cell_and_gives_it_back() {
        let cells = each!(cell in WIDEST => each!(n in WIDEST => (10 * cell + n) as f32));
        for simd in Simd::available() {
            with_simd!(simd, V => {
                let values = from_lanes::<V, 5>(cells);
                for lane in 0..V::LANES {
                    assert_eq!(values[3].lane(lane), (10 * lane + 3) as f64);
                    assert_eq!(by_lane(&values)[lane][..6], [&cells[lane][..5], &[0.0]].concat());
                }
            });
        }
    }
}
