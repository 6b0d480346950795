//! Symmetric banded matrices, and the lowest eigenpairs of a stiffness and a mass.

use nalgebra::{DMatrix, DVector};

/// The entries stored for each row, up to and including the diagonal. It equals the number of
/// unknowns in one element.
pub(super) const WIDTH: usize = 27;

#[derive(Clone)]
pub(super) struct Banded(pub Vec<[f64; WIDTH]>);

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums at once, so that the additions do not wait for each other.
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let sums = a_fours
        .iter()
        .zip(b_fours)
        .fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]));
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

impl Banded {
    pub fn zeros(size: usize) -> Self {
        Self(vec![[0.0; WIDTH]; size])
    }

    /// Adds to the entry at `row` and `column`, which must not lie above the diagonal.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.0[row][WIDTH - 1 + column - row] += value;
    }

    /// The first column in `row`'s band, and its entries up to the diagonal.
    fn before_diagonal(&self, row: usize) -> (usize, &[f64]) {
        let count = row.min(WIDTH - 1);
        (row - count, &self.0[row][WIDTH - 1 - count..WIDTH - 1])
    }

    fn times(&self, vector: &DVector<f64>) -> DVector<f64> {
        let (vector, mut product) = (vector.as_slice(), vec![0.0; vector.len()]);
        for row in 0..vector.len() {
            let (first, entries) = self.before_diagonal(row);
            product[row] = dot(entries, &vector[first..row]) + self.0[row][WIDTH - 1] * vector[row];
            product[first..row]
                .iter_mut()
                .zip(entries)
                .for_each(|(sum, entry)| *sum += entry * vector[row]);
        }
        product.into()
    }

    /// The lower Cholesky factor, if the matrix is positive definite.
    fn factored(mut self) -> Option<Self> {
        for row in 0..self.0.len() {
            let (mut entries, start) = (self.0[row], WIDTH - 1 - row.min(WIDTH - 1));
            for slot in start..WIDTH - 1 {
                let other = &self.0[row + slot + 1 - WIDTH];
                entries[slot] = (entries[slot]
                    - dot(&entries[start..slot], &other[WIDTH - 1 + start - slot..WIDTH - 1]))
                    / other[WIDTH - 1];
            }
            let pivot = entries[WIDTH - 1] - dot(&entries[..WIDTH - 1], &entries[..WIDTH - 1]);
            entries[WIDTH - 1] = (pivot > 0.0).then(|| pivot.sqrt())?;
            self.0[row] = entries;
        }
        Some(self)
    }

    /// Solves with a matrix that has been [`Banded::factored`].
    fn solve(&self, mut vector: DVector<f64>) -> DVector<f64> {
        let values = vector.as_mut_slice();
        for row in 0..values.len() {
            let (first, entries) = self.before_diagonal(row);
            values[row] =
                (values[row] - dot(entries, &values[first..row])) / self.0[row][WIDTH - 1];
        }
        for row in (0..values.len()).rev() {
            let ((first, entries), value) =
                (self.before_diagonal(row), values[row] / self.0[row][WIDTH - 1]);
            values[row] = value;
            values[first..row]
                .iter_mut()
                .zip(entries)
                .for_each(|(other, entry)| *other -= entry * value);
        }
        vector
    }
}

/// The `count` lowest ω², each with its vector scaled to a modal mass of 1, by Lanczos iteration
/// on the inverse (Gołaś eq. 13).
pub(super) fn lowest_modes(
    stiffness: Banded,
    mass: &Banded,
    count: usize,
) -> Option<Vec<(f64, DVector<f64>)>> {
    let (stiffness, steps) = (stiffness.factored()?, 5 + 4 * count);
    // The starting vector need only have a component along every low mode.
    let mut next = stiffness.solve(mass.times(&DVector::from_fn(mass.0.len(), |row, _| {
        (row as f64 * 0.013).powi(2).cos() + (row % 3) as f64
    })));
    let (mut basis, mut weighted) = (Vec::<DVector<f64>>::new(), Vec::<DVector<f64>>::new());
    let mut reduced = DMatrix::<f64>::zeros(steps, steps);
    for step in 0..steps {
        let heavy = mass.times(&next);
        let length = dot(heavy.as_slice(), next.as_slice()).sqrt();
        basis.push(next / length);
        weighted.push(heavy / length);
        next = stiffness.solve(weighted[step].clone());
        // Orthogonalise twice, since one pass leaves too much rounding error.
        for earlier in (0..=step).chain(0..=step) {
            let overlap = dot(weighted[earlier].as_slice(), next.as_slice());
            next.axpy(-overlap, &basis[earlier], 1.0);
            reduced[(step, earlier)] += overlap;
        }
    }
    let scale = reduced[(0, 0)];
    let eigen = (reduced / scale).try_symmetric_eigen(1e-14, 10_000)?;
    let mut ranks: Vec<_> = (0..steps).collect();
    ranks.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let mode = |rank: usize| {
        (
            (scale * eigen.eigenvalues[rank]).recip(),
            basis
                .iter()
                .zip(eigen.eigenvectors.column(rank))
                .map(|(vector, &amount)| vector * amount)
                .sum(),
        )
    };
    Some(ranks.into_iter().take(count).map(mode).collect())
}
