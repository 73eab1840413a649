//! GMRES, with its basis in single precision: a Newton step needs only a digit or two.

use std::ops::Range;

use crate::lanes::{Column, Simd, each, on_columns};

/// A preconditioned linear system, on this rank's part of the unknowns.
pub trait Operator {
    fn apply(&mut self, vector: &[f32], image: &mut [f32]);

    /// The sums over all pieces of `width` numbers for each own piece.
    fn sum(&self, by_piece: &[f64], width: usize) -> Vec<f64>;
}

/// What a linear solution took, and the share of the right-hand side that it left.
#[derive(Clone, Copy, Default)]
pub struct Solved {
    pub iterations: usize,
    pub left: f64,
}

pub struct Krylov {
    simd: Simd,
    /// The unknowns of each own piece.
    pieces: Vec<Range<usize>>,
    /// It grows as far as it is needed, and is kept.
    basis: Vec<Vec<f32>>,
}

/// How many numbers are summed in single precision before the sum goes on in double.
const RUN: usize = 512;

impl Krylov {
    pub fn new(simd: Simd, pieces: Vec<Range<usize>>) -> Self {
        let length = pieces.last().map_or(0, |piece| piece.end);
        Self { simd, pieces, basis: vec![vec![0.0; length]] }
    }

    /// Before solving, the right-hand side, which must have a norm of 1; after it, the solution.
    pub fn vector(&mut self) -> &mut [f32] {
        &mut self.basis[0]
    }

    /// Iterates until the share `tolerance` of the right-hand side is left, or `most` times.
    pub fn solve(&mut self, operator: &mut impl Operator, tolerance: f64, most: usize) -> Solved {
        // The triangular factor by columns, the rotations that made it, and the rotated right side.
        let (mut triangle, mut rotations, mut right) =
            (Vec::<Vec<f64>>::new(), Vec::<(f64, f64)>::new(), vec![1.0_f64]);
        while triangle.len() < most && right[triangle.len()].abs() > tolerance {
            let last = triangle.len();
            let mut column = self.extend_basis(operator, last);
            for (row, &(cos, sin)) in rotations.iter().enumerate() {
                (column[row], column[row + 1]) = (
                    cos * column[row] + sin * column[row + 1],
                    cos * column[row + 1] - sin * column[row],
                );
            }
            let radius = column[last].hypot(column[last + 1]);
            if !radius.is_normal() {
                break;
            }
            let (cos, sin) = (column[last] / radius, column[last + 1] / radius);
            column[last] = radius;
            right.push(-sin * right[last]);
            right[last] *= cos;
            rotations.push((cos, sin));
            triangle.push(column);
        }
        let left = std::mem::take(&mut right[triangle.len()]).abs();
        for (last, column) in triangle.iter().enumerate().rev() {
            right[last] /= column[last];
            (0..last).for_each(|row| right[row] -= right[last] * column[row]);
        }
        let (solution, others) = self.basis.split_first_mut().expect("a right-hand side");
        solution.iter_mut().for_each(|value| *value *= right[0] as f32);
        for run in runs(&(0..solution.len())) {
            add_multiples(
                &mut solution[run.clone()],
                right[1..triangle.len().max(1)].iter().copied(),
                others,
                run,
            );
        }
        Solved { iterations: triangle.len(), left }
    }

    /// One step of Arnoldi's method, by classical Gram-Schmidt. Returns the new Hessenberg column.
    fn extend_basis(&mut self, operator: &mut impl Operator, last: usize) -> Vec<f64> {
        if self.basis.len() == last + 1 {
            self.basis.push(vec![0.0; self.basis[0].len()]);
        }
        let (known, rest) = self.basis.split_at_mut(last + 1);
        let (known, new) = (&*known, &mut rest[0]);
        operator.apply(&known[last], new);

        let mut by_piece = vec![0.0; self.pieces.len() * known.len()];
        for (piece, sums) in self.pieces.iter().zip(by_piece.chunks_mut(known.len())) {
            on_columns!(self.simd, C => for run in runs(piece) {
                for (sum, vector) in sums.iter_mut().zip(known) {
                    *sum += dot::<C>(&vector[run.clone()], &new[run.clone()]);
                }
            });
        }
        let mut column = operator.sum(&by_piece, known.len());

        let negative = |weight: &f64| -weight;
        let mut squares = vec![0.0; self.pieces.len()];
        for (piece, square) in self.pieces.iter().zip(&mut squares) {
            on_columns!(self.simd, C => for run in runs(piece) {
                let new = &mut new[run.clone()];
                add_multiples(new, column.iter().map(negative), known, run);
                *square += dot::<C>(new, new);
            });
        }
        let norm = operator.sum(&squares, 1)[0].sqrt();
        let factor = (1.0 / norm) as f32;
        new.iter_mut().for_each(|value| *value *= factor);
        column.push(norm);
        column
    }
}

fn runs(piece: &Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
    let end = piece.end;
    piece.clone().step_by(RUN).map(move |start| start..end.min(start + RUN))
}

/// Adds each weight times its vector's part in `run`.
#[inline(always)]
fn add_multiples(
    sum: &mut [f32],
    weights: impl Iterator<Item = f64>,
    vectors: &[Vec<f32>],
    run: Range<usize>,
) {
    for (weight, vector) in weights.zip(vectors) {
        for (sum, &value) in sum.iter_mut().zip(&vector[run.clone()]) {
            *sum += weight as f32 * value;
        }
    }
}

#[inline(always)]
fn dot<C: Column>(a: &[f32], b: &[f32]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<32>(), b.as_chunks::<32>());
    let mut sums = [C::splat(0.0); 4];
    for (a, b) in a.iter().zip(b) {
        sums = each!(n in 4 => C::load(&a[8 * n..]).fma(C::load(&b[8 * n..]), sums[n]));
    }
    let mut sum: f32 = sums[0].plus(sums[1]).plus(sums[2].plus(sums[3])).values().iter().sum();
    for (a, b) in a_rest.iter().zip(b_rest) {
        sum += a * b;
    }
    sum.into()
}
