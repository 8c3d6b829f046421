//! Field operations in each piece of a search. The model multiplies them by expected counts, and
//! the solvers add them up as they run.

use crate::estimate::Shape;

fn sizes(shape: Shape) -> (f64, f64) {
    (shape.n as f64, shape.m as f64)
}

/// The entries of the tensor.
pub(crate) fn tensor(shape: Shape) -> f64 {
    let (n, m) = sizes(shape);
    m * n * n
}

/// Forming one combination with `blocks` × `blocks` blocks, and finding its kernel.
pub(crate) fn sample(shape: Shape, blocks: usize) -> f64 {
    let k = blocks as f64;
    k * k * tensor(shape) + (k * shape.n as f64).powi(3) / 3.0
}

/// One pencil: a product, a Krylov sequence, and on average one kernel.
pub(crate) fn pencil(shape: Shape, blocks: usize) -> f64 {
    sample(shape, blocks) + 1.5 * ((blocks * shape.n) as f64).powi(3)
}

/// The Gram matrix of `rows` images, and its rank.
pub(crate) fn gram(shape: Shape, rows: usize) -> f64 {
    let (n, rows) = (shape.n as f64, rows as f64);
    rows * (2.0 * n * n + rows * n / 2.0 + rows * rows / 3.0)
}

/// The images of `hints` vectors, and the complement that they leave.
pub(crate) fn complement(shape: Shape, hints: usize) -> f64 {
    let ((n, m), hints) = (sizes(shape), hints as f64);
    hints * m * n * (n + n.min(hints * m))
}

/// Restricting the tensor to a subspace of the given dimension.
pub(crate) fn restriction(shape: Shape, dimension: usize) -> f64 {
    let ((n, m), dimension) = (sizes(shape), dimension as f64);
    m * dimension * n * (n + dimension)
}

/// Passing from `shape` to the smaller one that some hints leave.
pub(crate) fn reduction(shape: Shape, after: Shape) -> f64 {
    complement(shape, shape.d - after.d) + restriction(shape, after.n)
}

/// The Wong sequence or, at δ = 0, a few pencils and the closure of one vector.
pub(crate) fn direct(shape: Shape) -> f64 {
    let eliminations = if shape.defect() == 0 { 8.0 } else { 4.0 };
    eliminations * (shape.n as f64).powi(3) + 4.0 * tensor(shape)
}

pub(crate) fn verification(shape: Shape) -> f64 {
    restriction(shape, shape.d)
}
