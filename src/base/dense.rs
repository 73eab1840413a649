//! Dense linear algebra: linear solves, least squares and eigenvalues.
//!
//! Each of `faer`'s generic solvers takes long to compile, so only this module calls them.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};

pub type Dense = Mat<f64>;
pub type Complex = faer::c64;

pub fn column(count: usize, entry: impl Fn(usize) -> f64) -> Dense {
    Dense::from_fn(count, 1, |row, _| entry(row))
}

pub fn select_columns(matrix: &Dense, columns: &[usize]) -> Dense {
    Dense::from_fn(matrix.nrows(), columns.len(), |r, c| matrix[(r, columns[c])])
}

pub fn transpose(matrix: &Dense) -> Dense {
    Dense::from_fn(matrix.ncols(), matrix.nrows(), |r, c| matrix[(c, r)])
}

pub fn column_norm(matrix: &Dense, column: usize) -> f64 {
    matrix.col_as_slice(column).iter().map(|entry| entry * entry).sum::<f64>().sqrt()
}

/// Frobenius's norm.
pub fn norm(matrix: &Dense) -> f64 {
    (0..matrix.ncols()).map(|c| column_norm(matrix, c).powi(2)).sum::<f64>().sqrt()
}

/// Nothing, if `matrix` is singular.
pub fn solve(matrix: &Dense, values: &Dense) -> Option<Dense> {
    let factors = matrix.partial_piv_lu();
    (0..matrix.nrows()).all(|n| factors.U()[(n, n)] != 0.0).then(|| factors.solve(values))
}

/// By Taylor's series, with scaling and squaring.
pub fn exponential(matrix: &Dense) -> Dense {
    let halvings = (2.0 * norm(matrix)).log2().ceil().clamp(0.0, 100.0) as i32;
    let (small, identity) =
        (matrix * 0.5_f64.powi(halvings), Dense::identity(matrix.nrows(), matrix.ncols()));
    // Without the identity, so that a slow mode beside a fast one keeps its digits.
    let series = (2..=16)
        .rev()
        .fold(identity.clone(), |sum, n| &small * sum * (1.0 / f64::from(n)) + &identity);
    (0..halvings).fold(&small * series, |gain, _| &gain * &gain + &gain * 2.0) + identity
}

pub fn has_negative_determinant(matrix: &Dense) -> bool {
    let factors = matrix.partial_piv_lu();
    let rows = factors.P().arrays().0;
    let swaps: usize =
        (0..rows.len()).map(|n| rows[..n].iter().filter(|&&row| row > rows[n]).count()).sum();
    let pivots: f64 = (0..rows.len()).map(|n| factors.U()[(n, n)]).product();
    if swaps.is_multiple_of(2) { pivots < 0.0 } else { pivots > 0.0 }
}

/// The shortest weights with which `basis` best fits `values`. Singular values up to `negligible`
/// count as zero. Nothing, if the decomposition fails.
pub fn least_squares(basis: &Dense, values: &Dense, negligible: f64) -> Option<Dense> {
    let svd = norm(basis).is_finite().then(|| basis.thin_svd().ok())??;
    let inverse = |n: usize| if svd.S()[n] > negligible { 1.0 / svd.S()[n] } else { 0.0 };
    let left = Dense::from_fn(svd.U().ncols(), basis.nrows(), |n, r| inverse(n) * svd.U()[(r, n)]);
    Some(svd.V().to_owned() * (left * values))
}

/// The eigenvalues, the largest first, and their eigenvectors as columns. Nothing, if the matrix is
/// not finite or the iteration fails.
pub fn symmetric_eigen(matrix: &Dense) -> Option<(Vec<f64>, Dense)> {
    let eigen = norm(matrix).is_finite().then(|| matrix.self_adjoint_eigen(Side::Lower).ok())??;
    let size = matrix.nrows();
    let vectors = Dense::from_fn(size, size, |r, c| eigen.U()[(r, size - 1 - c)]);
    Some(((0..size).rev().map(|n| eigen.S()[n]).collect(), vectors))
}

/// Nothing, if the matrix is not finite or the iteration fails.
pub fn eigenvalues(matrix: &Dense) -> Option<Vec<Complex>> {
    // `faer` gives no error when its QR iteration runs out of steps.
    matrix.eigenvalues().ok().filter(|values| match_traces(values, matrix))
}

/// Whether `values` and their squares sum to the traces of `matrix` and of its square.
fn match_traces(values: &[Complex], matrix: &Dense) -> bool {
    let (all, size) = (|| 0..matrix.nrows(), norm(matrix));
    let trace: f64 = all().map(|n| matrix[(n, n)]).sum();
    let of_square: f64 =
        all().flat_map(|r| all().map(move |c| matrix[(r, c)] * matrix[(c, r)])).sum();
    let (sum, squares): (Complex, Complex) =
        (values.iter().sum(), values.iter().map(|z| z * z).sum());
    let within = 1e-11 * values.len() as f64 * size;
    (sum - trace).l1_norm() <= within && (squares - of_square).l1_norm() <= within * size
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of<const N: usize>(rows: &[[f64; N]]) -> Dense {
        Dense::from_fn(rows.len(), N, |r, c| rows[r][c])
    }

    #[test]
    fn a_solve_pivots_and_knows_a_singular_matrix() {
        let (swapped, values) = (of(&[[0.0, 2.0], [4.0, 0.0]]), of(&[[2.0], [8.0]]));
        assert_eq!(solve(&swapped, &values).unwrap().col_as_slice(0), [2.0, 1.0]);
        assert!(solve(&of(&[[1.0, 2.0], [2.0, 4.0]]), &values).is_none());
        assert!(has_negative_determinant(&swapped));
        assert!(has_negative_determinant(&of(&[[1.0, 0.0], [0.0, -1.0]])));
        let cycle = of(&[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
        assert!(!has_negative_determinant(&cycle));
    }

    #[test]
    fn equal_columns_share_their_weight() {
        let weights = least_squares(&of(&[[1.0; 2]; 3]), &of(&[[1.0], [2.0], [9.0]]), 1e-10);
        assert!(norm(&(weights.unwrap() - of(&[[2.0], [2.0]]))) < 1e-14);
    }

    #[test]
    fn a_cyclic_shift_which_stalls_plain_qr_has_the_roots_of_unity() {
        for size in [1, 2, 4, 30, 90] {
            let shift = Dense::from_fn(size, size, |r, c| f64::from(r == (c + 1) % size));
            let values = eigenvalues(&shift).unwrap();
            assert_eq!(values.len(), size);
            assert!(values.iter().all(|z| (z.powi(size as i32) - 1.0).l1_norm() < 1e-11));
        }
    }

    #[test]
    fn a_failure_gives_no_values() {
        let (matrix, broken) = (of(&[[2.0, 1.0], [1.0, 2.0]]), of(&[[1.0, 0.0], [f64::NAN, 1.0]]));
        let real = |values: [f64; 2]| values.map(Complex::from);
        assert!(match_traces(&real([1.0, 3.0]), &matrix));
        assert!(!match_traces(&real([0.0, 3.0]), &matrix));
        assert!(!match_traces(&real([2.0, 2.0]), &matrix));
        assert!(eigenvalues(&broken).is_none() && symmetric_eigen(&broken).is_none());
        assert!(least_squares(&broken, &matrix, 0.0).is_none());
    }
}
