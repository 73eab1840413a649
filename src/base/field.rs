//! Variables on a box of cells, stored a padded row at a time.
//!
//! All variables of one row of cells lie together, so a kernel streams through memory. A kernel
//! may run past a row's end to the next multiple of [`WIDEST`]; what it writes there, over the
//! ghosts at the high end of `i`, means nothing.
//!
//! A dual field also holds the derivative of each value, in a second array of the same shape.

use super::huge_pages;
use super::simd::{Dual, HAS_DUAL_KERNELS, Number, RowView, RowViewMut, SimdVector, WIDEST};

/// A cell's place in its box; ghosts have indices below 0 or beyond the last cell.
pub type Index = [isize; 3];

/// `index`, moved by `steps` along `axis`.
#[inline(always)]
pub fn shifted(mut index: Index, axis: usize, steps: isize) -> Index {
    index[axis] += steps;
    index
}

#[inline(always)]
pub fn signed(index: [usize; 3]) -> Index {
    [index[0] as isize, index[1] as isize, index[2] as isize]
}

pub struct Field {
    cells: [usize; 3],
    variables: usize,
    pitch: usize,
    steps: [usize; 3],
    /// Where the first variable of cell (0, 0, 0) is: on a cache line, as every row is.
    origin: usize,
    /// From a value to its derivative; 0 unless the field is dual.
    derivatives: usize,
    data: Vec<f64>,
}

impl Field {
    /// Zeros, with `ghosts` layers round the first `dimension` axes.
    pub fn new(cells: [usize; 3], dimension: usize, ghosts: usize, variables: usize) -> Self {
        let layers = std::array::from_fn(|axis| if axis < dimension { ghosts } else { 0 });
        Self::with_layers(cells, layers, variables)
    }

    /// Zeros, with so many layers of ghosts at both ends of each axis.
    pub fn with_layers(cells: [usize; 3], layers: [usize; 3], variables: usize) -> Self {
        let mut pitch =
            cells[0].next_multiple_of(WIDEST) + (2 * layers[0]).next_multiple_of(WIDEST);
        if pitch.is_multiple_of(64) {
            // Rows a power of two apart would fight for the same cache sets.
            pitch += WIDEST;
        }
        let row = variables * pitch;
        let plane = row * (cells[1] + 2 * layers[1]);
        let lead = layers[0].next_multiple_of(WIDEST);
        let data = huge_pages::filled(0.0, lead + plane * (cells[2] + 2 * layers[2]) + 3 * WIDEST);
        let alignment = data.as_ptr().align_offset(WIDEST * size_of::<f64>());
        let origin = alignment + lead + layers[1] * row + layers[2] * plane;
        Self { cells, variables, pitch, steps: [1, row, plane], origin, derivatives: 0, data }
    }

    /// A buffer of one row, with room for the faces and ghosts at its ends.
    pub fn row(length: usize, variables: usize) -> Self {
        Self::new([length + WIDEST, 1, 1], 1, 0, variables)
    }

    /// Gives each value a derivative of zero, or takes the derivatives away.
    pub fn set_dual(&mut self, is_dual: bool) {
        assert!(HAS_DUAL_KERNELS || !is_dual, "this build has no kernels for dual numbers");
        let length = if self.is_dual() { self.derivatives } else { self.data.len() };
        let (line, padded) =
            (WIDEST * size_of::<f64>(), (length + WIDEST).next_multiple_of(WIDEST));
        let mut data = vec![0.0; padded * (1 + usize::from(is_dual))];
        let [from, to] = [&self.data, &data].map(|data| data.as_ptr().align_offset(line));
        data[to..][..length - from].copy_from_slice(&self.data[from..length]);
        (self.origin, self.data) = (self.origin - from + to, data);
        self.derivatives = if is_dual { padded } else { 0 };
    }

    #[inline(always)]
    pub fn is_dual(&self) -> bool {
        HAS_DUAL_KERNELS && self.derivatives > 0
    }

    /// Where the values start, and the derivatives if there are any.
    #[inline(always)]
    fn arrays(&self) -> impl Iterator<Item = usize> + use<> {
        [0, self.derivatives].into_iter().take(1 + usize::from(self.is_dual()))
    }

    /// How many numbers [`Field::gather`] gives for a cell.
    pub fn numbers_per_cell(&self) -> usize {
        self.variables * self.arrays().count()
    }

    pub fn cells(&self) -> [usize; 3] {
        self.cells
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The first cell of each row.
    pub fn rows(&self) -> impl Iterator<Item = Index> + use<> {
        let [_, rows, planes] = signed(self.cells);
        (0..planes).flat_map(move |k| (0..rows).map(move |j| [0, j, k]))
    }

    #[inline(always)]
    fn offset(&self, [i, j, k]: Index) -> usize {
        self.origin.wrapping_add_signed(i + j * self.steps[1] as isize + k * self.steps[2] as isize)
    }

    #[inline(always)]
    pub fn get(&self, index: Index, variable: usize) -> f64 {
        self.data[self.offset(index) + variable * self.pitch]
    }

    #[inline(always)]
    pub fn set(&mut self, index: Index, variable: usize, value: f64) {
        let offset = self.offset(index) + variable * self.pitch;
        self.data[offset] = value;
    }

    /// As [`Field::get`], with the derivative if `T` is dual.
    #[inline(always)]
    pub fn load<T: Number>(&self, index: Index, variable: usize) -> T {
        let place = self.offset(index) + variable * self.pitch;
        let is_wanted = size_of::<T>() > size_of::<f64>() && self.is_dual();
        let derivative = if is_wanted { self.data[place + self.derivatives] } else { 0.0 };
        T::from_dual(Dual { value: self.data[place], derivative })
    }

    #[inline(always)]
    pub fn store<T: Number>(&mut self, index: Index, first: usize, numbers: &[T]) {
        let offset = self.offset(index) + first * self.pitch;
        for (variable, number) in numbers.iter().enumerate() {
            let place = offset + variable * self.pitch;
            if size_of::<T>() > size_of::<f64>() {
                self.data[place + self.derivatives] = number.to_dual().derivative;
            }
            self.data[place] = number.value();
        }
    }

    #[inline(always)]
    pub fn load_vector<T: Number>(
        &self,
        index: Index,
        first: usize,
        dimension: usize,
    ) -> SimdVector<T> {
        let third = if dimension == 3 { self.load(index, first + 2) } else { T::zero() };
        SimdVector([self.load(index, first), self.load(index, first + 1), third])
    }

    /// Sets one variable to zero along the row that starts at `index`.
    #[inline(always)]
    pub fn clear_line(&mut self, index: Index, variable: usize, length: usize) {
        let offset = self.offset(index) + variable * self.pitch;
        self.arrays().for_each(|array| self.data[array + offset..][..length].fill(0.0));
    }

    /// Sets one variable along a row from a variable of a row buffer of the same kind.
    #[inline(always)]
    pub fn copy_line(
        &mut self,
        index: Index,
        variable: usize,
        buffer: &Self,
        from: usize,
        length: usize,
    ) {
        let (to, from) =
            (self.offset(index) + variable * self.pitch, buffer.origin + from * buffer.pitch);
        for (own, other) in self.arrays().zip(buffer.arrays()) {
            self.data[own + to..][..length].copy_from_slice(&buffer.data[other + from..][..length]);
        }
    }

    #[inline(always)]
    pub fn write(&mut self, index: Index, first: usize, values: &[f64]) {
        let offset = self.offset(index) + first * self.pitch;
        for (variable, &value) in values.iter().enumerate() {
            self.data[offset + variable * self.pitch] = value;
        }
    }

    /// The `dimension` variables from `first`, as a vector in space.
    #[inline(always)]
    pub fn vector(&self, index: Index, first: usize, dimension: usize) -> [f64; 3] {
        let third = if dimension == 3 { self.get(index, first + 2) } else { 0.0 };
        [self.get(index, first), self.get(index, first + 1), third]
    }

    /// One variable along the row that starts at `index`.
    #[inline(always)]
    pub fn line(&self, index: Index, variable: usize, length: usize) -> &[f64] {
        &self.data[self.offset(index) + variable * self.pitch..][..length]
    }

    #[inline(always)]
    pub fn line_mut(&mut self, index: Index, variable: usize, length: usize) -> &mut [f64] {
        let offset = self.offset(index) + variable * self.pitch;
        &mut self.data[offset..][..length]
    }

    /// As [`Field::line_mut`], of the derivatives of a dual field.
    #[inline(always)]
    pub fn derivatives_mut(&mut self, index: Index, variable: usize, length: usize) -> &mut [f64] {
        assert!(self.is_dual());
        let offset = self.offset(index) + variable * self.pitch + self.derivatives;
        &mut self.data[offset..][..length]
    }

    /// `other` must have the same shape.
    pub fn copy_from(&mut self, other: &Self) {
        // The two may start at different places in their storage.
        let before = self.origin.min(other.origin);
        let length = self.data.len() - self.origin.abs_diff(other.origin);
        self.data[self.origin - before..][..length]
            .copy_from_slice(&other.data[other.origin - before..][..length]);
    }

    /// Sets a variable of every cell but the ghosts from one of `other`, which has the same cells.
    pub fn copy_variable(&mut self, variable: usize, other: &Self, from: usize) {
        for row in self.rows() {
            let length = self.cells[0];
            self.line_mut(row, variable, length).copy_from_slice(other.line(row, from, length));
        }
    }

    /// Copies every variable of `length` cells along a row.
    pub fn copy_row(&mut self, from: Index, to: Index, length: usize) {
        let (from, to) = (self.offset(from), self.offset(to));
        for array in self.arrays() {
            for start in (0..self.variables).map(|variable| array + variable * self.pitch) {
                self.data.copy_within(from + start..from + start + length, to + start);
            }
        }
    }

    /// Appends each variable of `length` cells, from `start` up (1) or down (-1) an axis.
    pub fn gather(
        &self,
        start: Index,
        axis: usize,
        direction: isize,
        length: usize,
        values: &mut Vec<f64>,
    ) {
        let step = self.steps[axis] as isize * direction;
        for number in 0..self.numbers_per_cell() {
            let first = self.offset(start) + self.place_of(number);
            if step == 1 {
                values.extend_from_slice(&self.data[first..][..length]);
            } else {
                values.extend(
                    (0..length as isize).map(|n| self.data[first.wrapping_add_signed(n * step)]),
                );
            }
        }
    }

    /// Of one of a cell's numbers, from its first: the variables, and then their derivatives.
    #[inline(always)]
    fn place_of(&self, number: usize) -> usize {
        match number.checked_sub(self.variables) {
            Some(variable) => self.derivatives + variable * self.pitch,
            None => number * self.pitch,
        }
    }

    /// Stores what [`Field::gather`] gave, from `start` up an axis.
    pub fn scatter(&mut self, start: Index, axis: usize, values: &[f64]) {
        let (offset, step) = (self.offset(start), self.steps[axis]);
        for (number, values) in values.chunks(values.len() / self.numbers_per_cell()).enumerate() {
            let first = offset + self.place_of(number);
            let data = &mut self.data[first..];
            if step == 1 {
                data[..values.len()].copy_from_slice(values);
            } else {
                data.iter_mut()
                    .step_by(step)
                    .zip(values)
                    .for_each(|(place, value)| *place = *value);
            }
        }
    }

    /// The row that starts at `index`.
    #[inline(always)]
    pub fn row_view(&self, index: Index) -> RowView<'_> {
        self.row_view_along(0, index)
    }

    /// The row that starts at `index`, with its neighbours along `axis`.
    #[inline(always)]
    pub fn row_view_along(&self, axis: usize, index: Index) -> RowView<'_> {
        RowView {
            data: &self.data,
            origin: self.offset(index),
            pitch: self.pitch,
            step: self.steps[axis],
            derivatives: self.derivatives,
        }
    }

    #[inline(always)]
    pub fn row_view_mut(&mut self, index: Index) -> RowViewMut<'_> {
        RowViewMut {
            origin: self.offset(index),
            pitch: self.pitch,
            derivatives: self.derivatives,
            data: &mut self.data,
        }
    }
}

/// The first cell of a row buffer.
pub const START: Index = [0; 3];
