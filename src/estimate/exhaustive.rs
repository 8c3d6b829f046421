//! Checks the formulas by counting every tensor of a tiny size, with arithmetic of its own.

use super::{Shape, ranks, statistical};

type Rows = Vec<Vec<u32>>;

/// Every vector of this length over the integers modulo the prime q.
fn vectors(q: u32, length: usize) -> impl Iterator<Item = Vec<u32>> {
    let digits = move |index: u32| (0..length as u32).map(|i| index / q.pow(i) % q).collect();
    (0..q.pow(length as u32)).map(digits)
}

/// The places above the diagonal, those of each leading block first.
fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(|j| (0..j).map(move |i| (i, j)))
}

/// Every alternating matrix whose first entries, in the order of [`pairs`], are `fixed`.
fn alternating(q: u32, n: usize, fixed: &[u32]) -> Vec<Rows> {
    let fill = |free: Vec<u32>| {
        let mut matrix = vec![vec![0; n]; n];
        for ((i, j), &entry) in pairs(n).zip(fixed.iter().chain(&free)) {
            (matrix[i][j], matrix[j][i]) = (entry, (q - entry) % q);
        }
        matrix
    };
    vectors(q, pairs(n).count() - fixed.len()).map(fill).collect()
}

fn rank(q: u32, mut rows: Rows) -> usize {
    let mut rank = 0;
    while let Some(pivot) = rows.pop() {
        let Some(column) = pivot.iter().position(|&x| x != 0) else { continue };
        for row in &mut rows {
            let factor = q - row[column];
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(x, y)| *x = (*x * pivot[column] + factor * y) % q);
        }
        rank += 1;
    }
    rank
}

#[test]
fn rank_distributions_match_a_count() {
    let zero = [(2, 6, 3, &[0; 3][..]), (2, 5, 2, &[0]), (2, 6, 4, &[0; 6]), (3, 5, 3, &[0; 3])];
    let other = [(2, 6, 3, &[0, 1, 1][..]), (2, 6, 4, &[1, 0, 0, 1, 1, 0]), (3, 5, 3, &[2, 0, 1])];
    let nothing_planted = [(2, 5, 0, &[][..]), (3, 4, 0, &[]), (2, 6, 0, &[])];
    for (q, n, d, block) in zero.into_iter().chain(other).chain(nothing_planted) {
        let rho = rank(q, alternating(q, d, block).remove(0));
        let coranks: Vec<_> =
            alternating(q, n, block).into_iter().map(|a| n - rank(q, a)).collect();
        for corank in 0..=n {
            let share =
                coranks.iter().filter(|&&k| k == corank).count() as f64 / coranks.len() as f64;
            let formula = match d {
                0 => ranks::log2_random(q, n, corank),
                _ => ranks::log2_planted(Shape { n: n - rho, m: 1, d: d - rho, q }, corank),
            };
            assert!((formula.exp2() - share).abs() < 1e-12, "{q} {n} {block:?} {corank}");
        }
    }
}

/// For each tensor that the simulator can give, the number of X with X A Xᵀ = B whose first rows
/// are the hints. By symmetry the hints are unit vectors. `blocks` holds B, one slice each.
fn embeddings(shape: Shape, hints: usize, blocks: &[&[u32]]) -> Vec<f64> {
    let Shape { n, d, q, .. } = shape;
    let units = || (0..hints).map(|i| (0..n).map(|j| u32::from(i == j)).collect());
    let bases = vectors(q, n * (d - hints))
        .map(|rest| units().chain(rest.chunks(n).map(<[u32]>::to_vec)).collect::<Rows>())
        .filter(|basis| rank(q, basis.clone()) == d);
    let wedge = |x: &[u32], y: &[u32]| {
        pairs(n).map(|(i, j)| x[i] * y[j] + (q - x[j]) * y[i]).collect::<Vec<_>>()
    };
    let wedges: Vec<Rows> =
        bases.map(|x| pairs(d).map(|(i, j)| wedge(&x[i], &x[j])).collect()).collect();
    // For each slice in turn, the X that are left by each choice of the slices so far.
    let mut tensors = vec![wedges.iter().collect::<Vec<_>>()];
    for block in blocks {
        let known = &block[..pairs(hints).count()];
        let upper = |a: Rows| pairs(n).map(|(i, j)| a[i][j]).collect::<Vec<_>>();
        let slices: Rows = alternating(q, n, known).into_iter().map(upper).collect();
        let fits = |slice: &[u32], x: &Rows| {
            let value = |w: &Vec<u32>| w.iter().zip(slice).map(|(a, b)| a * b).sum::<u32>() % q;
            x.iter().map(value).eq(block.iter().copied())
        };
        let choices = tensors.iter().flat_map(|left| slices.iter().map(move |slice| (left, slice)));
        tensors = choices
            .map(|(left, slice)| left.iter().copied().filter(|x| fits(slice, x)).collect())
            .collect();
    }
    tensors.iter().map(|left| left.len() as f64).collect()
}

/// The mean and the mean square.
fn moments(counts: &[f64]) -> (f64, f64) {
    let mean = |power| counts.iter().map(|x| x.powi(power)).sum::<f64>() / counts.len() as f64;
    (mean(1), mean(2))
}

#[test]
fn the_divergence_and_the_other_spaces_match_a_count_for_zero() {
    let one_slice = [(2, 4, 1, 2, 0), (2, 5, 1, 3, 1), (2, 5, 1, 3, 2), (3, 4, 1, 2, 1)];
    for (q, n, m, d, hints) in one_slice.into_iter().chain([(2, 4, 2, 2, 0), (2, 4, 2, 3, 1)]) {
        let (shape, zero) = (Shape { n, m, d, q }, vec![0; pairs(d).count()]);
        let (mean, square) = moments(&embeddings(shape, hints, &vec![&zero[..]; m]));
        let formula = statistical::log2_chi_squared(shape, hints).exp2();
        assert!((square / (mean * mean) - 1.0 - formula).abs() < 1e-12, "{shape:?} {hints}");
        // Planting picks a tensor in proportion to its number of spaces.
        let bases: u32 = (hints..d).map(|i| q.pow(d as u32) - q.pow(i as u32)).product();
        let others = statistical::log2_other_spaces(shape, hints).exp2();
        assert!((square / mean / f64::from(bases) - 1.0 - others).abs() < 1e-9, "{shape:?}");
    }
}

#[test]
fn any_other_block_diverges_no_more() {
    for (q, n, d, hints, blocks) in [
        (2, 4, 2, 0, &[&[1][..]][..]),
        (2, 4, 3, 0, &[&[1, 0, 1]]),
        (2, 5, 3, 1, &[&[0, 0, 1]]),
        (2, 5, 3, 2, &[&[1, 1, 0]]),
        (3, 4, 2, 1, &[&[2]]),
        (2, 4, 3, 1, &[&[1, 0, 0], &[0, 1, 1]]),
    ] {
        let shape = Shape { n, m: blocks.len(), d, q };
        let counts = embeddings(shape, hints, blocks);
        let (mean, square) = moments(&counts);
        let bound = statistical::log2_chi_squared(shape, hints).exp2();
        assert!(square / (mean * mean) - 1.0 <= bound + 1e-12, "{shape:?} {hints}");
        let gaps: Vec<f64> = counts.iter().map(|count| (count / mean - 1.0).abs()).collect();
        assert!(moments(&gaps).0 / 2.0 <= bound.sqrt() / 2.0, "{shape:?} {hints}");
    }
}
