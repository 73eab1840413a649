//! How messages name the parts of a grid: counting from 1, as its user does.

/// Such as `33x17`.
pub fn size(size: [usize; 3], axes: usize) -> String {
    size.map(|points| points.to_string())[..axes].join("x")
}

/// The point at `position` in a block, `i` running fastest.
pub fn point(block: usize, [ni, nj, nk]: [usize; 3], position: usize) -> String {
    let (i, j) = (position % ni + 1, position / ni % nj + 1);
    let k = if nk > 1 { format!(", k = {}", position / (ni * nj) + 1) } else { String::new() };
    format!("block {}, point i = {i}, j = {j}{k}", block + 1)
}
