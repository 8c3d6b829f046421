//! Private simultaneous messages: the alternating lift, Setup, Encode, Output and the simulator.

use super::plant;
use crate::error::{ensure, invalid};
use crate::{Field, Matrix, Result, Rng, Tensor};

/// The field, r₀ and r₁ of the bilinear map f(x, y) = (xᵀH₁y, …, xᵀHₘy).
pub(in crate::protocol) fn common_shape(f: &[Matrix]) -> Result<(&Field, usize, usize)> {
    let first = f.first().ok_or_else(|| invalid!("a function needs at least one slice"))?;
    let shape = (first.field(), first.rows(), first.columns());
    ensure!(shape.1.min(shape.2) > 0, "a function's slices need at least one row and one column");
    ensure!(
        f.iter().all(|h| (h.field(), h.rows(), h.columns()) == shape),
        "a function's slices must have one shape and one field"
    );
    Ok(shape)
}

/// The standard alternating lift of the r₀ × r₁ matrices H: the slices [0, H; −Hᵀ, 0].
pub fn lift(f: &[Matrix]) -> Result<Tensor> {
    let (field, r0, r1) = common_shape(f)?;
    Tensor::check_size(field, r0 + r1, f.len())?;
    let slice = |h: &Matrix| {
        let mut b = Matrix::zeros(field, r0 + r1, r0 + r1);
        b.place(0, r0, h);
        b.place(r0, 0, &h.transpose().negated());
        b
    };
    Ok(Tensor::from_alternating(field, r0 + r1, f.iter().map(slice).collect()))
}

/// f with a zero row and a zero column added. On (x, 1) and (y, 1) it gives f(x, y), so that zero
/// inputs, which [`encode`] refuses, become safe.
pub fn pad(f: &[Matrix]) -> Result<Vec<Matrix>> {
    let (field, r0, r1) = common_shape(f)?;
    let slice = |h: &Matrix| {
        let mut padded = Matrix::zeros(field, r0 + 1, r1 + 1);
        padded.place(0, 0, h);
        padded
    };
    Ok(f.iter().map(slice).collect())
}

/// Setup: the public n × n × m tensor, and the two parties' keys of r₀ and r₁ rows.
pub fn setup(f: &[Matrix], n: usize, rng: &mut Rng) -> Result<(Tensor, [Matrix; 2])> {
    let (tensor, x) = plant(&lift(f)?, n, rng)?;
    let r0 = f[0].rows();
    Ok((tensor, [x.block(0..r0, 0..n), x.block(r0..x.rows(), 0..n)]))
}

/// Encode: the combination of the key's rows that `input` gives.
pub fn encode(key: &Matrix, input: &[u32]) -> Result<Vec<u32>> {
    key.field().check_vector(input, key.rows()).map_err(|error| error.at("the input"))?;
    ensure!(
        input.iter().any(|&entry| entry != 0),
        "the message of a zero input would be zero, and give it away: set up with `pad(f)`, and \
         append a 1 to each input"
    );
    Ok(key.left_apply(input))
}

/// Output: x̂ᵀ A ŷ, from the row party's message and then the column party's.
pub fn output(public: &Tensor, row: &[u32], column: &[u32]) -> Result<Vec<u32>> {
    public.evaluate(row, column)
}

/// The simulator: from the output alone, two linearly independent messages, and a tensor that is
/// uniform among those that give the output on them.
pub fn simulate(
    field: &Field,
    n: usize,
    output: &[u32],
    rng: &mut Rng,
) -> Result<(Tensor, [Vec<u32>; 2])> {
    ensure!(n >= 2, "two independent messages need n to be at least 2");
    field.check_vector(output, output.len()).map_err(|error| error.at("the output"))?;
    let (tensor, messages) = plant(&pairing(field, output)?, n, rng)?;
    Ok((tensor, [messages.row(0), messages.row(1)]))
}

/// The tensor on a plane whose two basis vectors pair to `output`. Planting it is simulating.
pub(super) fn pairing(field: &Field, output: &[u32]) -> Result<Tensor> {
    lift(&output.iter().map(|&z| Matrix::from_vector(field, &[z])).collect::<Vec<_>>())
}
