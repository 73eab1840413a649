//! GMRES in single precision, with its basis kept in half of that: a Newton step needs only a digit.

use std::ops::Range;

use crate::base::huge_pages;
use crate::base::simd::{Column, Simd, each, with_simd, with_simd_columns};

/// A preconditioned linear system, on this rank's part of the unknowns.
pub trait Operator {
    fn apply(&mut self, vector: &[f32], image: &mut [f32]);

    /// The sums over all subdomains of `width` numbers for each own subdomain.
    fn sum(&self, by_piece: &[f64], width: usize) -> Vec<f64>;
}

/// What a linear solution took, and the share of the right-hand side that it left.
#[derive(Clone, Copy, Default)]
pub struct Solved {
    pub iterations: usize,
    pub residual_ratio: f64,
}

pub struct Krylov {
    simd: Simd,
    /// The unknowns of each own subdomain.
    pieces: Vec<Range<usize>>,
    /// It grows as far as it is needed, and is kept.
    basis: Vec<Vec<Half>>,
    /// What the operator is given, and what it gives.
    vector: Vec<f32>,
    image: Vec<f32>,
}

/// The upper half of an `f32`: its whole range, and between two and three digits.
#[derive(Clone, Copy, Default)]
struct Half(u16);

impl Half {
    #[inline(always)]
    fn nearest(value: f32) -> Self {
        Self((value.to_bits().wrapping_add(0x8000) >> 16) as u16)
    }

    #[inline(always)]
    fn value(self) -> f32 {
        f32::from_bits(u32::from(self.0) << 16)
    }
}

/// The damping of the step that ends a solution, and the most that it times the operator's norm may be.
const RICHARDSON: f64 = 0.7;
const STABLE: f64 = 1.5;

/// How many numbers are summed in single precision before the sum goes on in double.
const RUN: usize = 512;

impl Krylov {
    pub fn new(simd: Simd, pieces: Vec<Range<usize>>) -> Self {
        let length = pieces.last().map_or(0, |piece| piece.end);
        Self {
            simd,
            pieces,
            basis: Vec::new(),
            vector: huge_pages::filled(0.0, length),
            image: huge_pages::filled(0.0, length),
        }
    }

    /// Before solving, the right-hand side, which must have a norm of 1; after it, the solution.
    pub fn vector(&mut self) -> &mut [f32] {
        &mut self.image
    }

    /// Iterates until the share `tolerance` of the right-hand side is left, or `most` times.
    pub fn solve(&mut self, operator: &mut impl Operator, tolerance: f64, most: usize) -> Solved {
        // The triangular factor by columns, the rotations that made it, and the rotated right side.
        let (mut triangle, mut rotations, mut right) =
            (Vec::<Vec<f64>>::new(), Vec::<(f64, f64)>::new(), vec![1.0_f64]);
        let (mut norm, mut damping) = (1.0, RICHARDSON);
        while triangle.len() < most && right[triangle.len()].abs() > tolerance {
            let last = triangle.len();
            self.add_to_basis(last, 1.0 / norm);
            let mut column = self.orthogonal_image(operator, last);
            norm = column[last + 1];
            damping =
                damping.min(STABLE / column.iter().map(|part| part * part).sum::<f64>().sqrt());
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
        let remainder = std::mem::take(&mut right[triangle.len()]);
        for (last, column) in triangle.iter().enumerate().rev() {
            right[last] /= column[last];
            (0..last).for_each(|row| right[row] -= right[last] * column[row]);
        }
        // The solution has yet to be preconditioned, so a step of Richardson's on what is left is free.
        let mut left = if norm.is_normal() { damping * remainder } else { 0.0 };
        let mut of_image = 0.0;
        for (row, &(cos, sin)) in rotations.iter().enumerate().rev() {
            match row + 1 == rotations.len() {
                true if left != 0.0 => of_image = cos * left / norm,
                _ => right[row + 1] += cos * left,
            }
            left *= -sin;
        }
        right[0] += left;
        with_simd!(self.simd, _V => for run in runs(&(0..self.image.len())) {
            let sum = &mut self.image[run.clone()];
            for value in sum.iter_mut() {
                *value = if of_image == 0.0 { 0.0 } else { *value * of_image as f32 };
            }
            add_multiples(sum, right[..triangle.len()].iter().copied(), &self.basis, run);
        });
        Solved { iterations: triangle.len(), residual_ratio: remainder.abs() }
    }

    /// Makes a multiple of the image the basis's vector `last`. The operator is given just what the
    /// basis keeps, so that rounding errs in the residual and is not magnified in the solution.
    fn add_to_basis(&mut self, last: usize, factor: f64) {
        if self.basis.len() == last {
            self.basis.push(huge_pages::filled(Half::default(), self.image.len()));
        }
        let places = self.basis[last].iter_mut().zip(&mut self.vector);
        with_simd!(self.simd, _V => for ((kept, given), value) in places.zip(&self.image) {
            *kept = Half::nearest(value * factor as f32);
            *given = kept.value();
        });
    }

    /// One step of Arnoldi's method, by classical Gram-Schmidt. Returns the new Hessenberg column.
    fn orthogonal_image(&mut self, operator: &mut impl Operator, last: usize) -> Vec<f64> {
        let (known, new) = (&self.basis[..=last], &mut self.image);
        operator.apply(&self.vector, new);

        let mut widened = [0.0; RUN];
        let mut by_piece = vec![0.0; self.pieces.len() * known.len()];
        for (piece, sums) in self.pieces.iter().zip(by_piece.chunks_mut(known.len())) {
            with_simd_columns!(self.simd, C => for run in runs(piece) {
                for (sum, vector) in sums.iter_mut().zip(known) {
                    for (wide, half) in widened.iter_mut().zip(&vector[run.clone()]) {
                        *wide = half.value();
                    }
                    *sum += dot::<C>(&widened[..run.len()], &new[run.clone()]);
                }
            });
        }
        let mut column = operator.sum(&by_piece, known.len());

        let negative = |weight: &f64| -weight;
        let mut squares = vec![0.0; self.pieces.len()];
        for (piece, square) in self.pieces.iter().zip(&mut squares) {
            with_simd_columns!(self.simd, C => for run in runs(piece) {
                let new = &mut new[run.clone()];
                add_multiples(new, column.iter().map(negative), known, run);
                *square += dot::<C>(new, new);
            });
        }
        column.push(operator.sum(&squares, 1)[0].sqrt());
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
    vectors: &[Vec<Half>],
    run: Range<usize>,
) {
    for (weight, vector) in weights.zip(vectors) {
        for (sum, &value) in sum.iter_mut().zip(&vector[run.clone()]) {
            *sum += weight as f32 * value.value();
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
