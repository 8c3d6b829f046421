//! Every kernel against schoolbook arithmetic on single elements.

use super::*;
use crate::algebra::Polynomial;
use crate::algebra::kernels::Level;

type Rows = Vec<Vec<u32>>;

/// The smallest and largest field of each representation, with each kernel that can run here.
fn fields() -> impl Iterator<Item = Field> {
    let orders = [2, 3, 4, 9, 16, 32, 131, 139, 149, 243, 256, 512, 729, 32749, 65521, 65537];
    let plain = orders.into_iter().chain([(1 << 31) - 1]).map(|q| Field::new(q).unwrap());
    plain.chain([Field::with_modulus(256, 283).unwrap()]).flat_map(|field| field.with_each_kernel())
}

fn plain_product(a: &Matrix, b: &Matrix) -> Rows {
    let columns: Rows =
        (0..b.columns).map(|j| (0..b.rows).map(|i| b.get(i, j)).collect()).collect();
    a.to_rows()
        .iter()
        .map(|row| columns.iter().map(|column| a.field.dot(row, column)).collect())
        .collect()
}

/// The reduced echelon form, and the determinant if the matrix is square.
fn plain_echelon(matrix: &Matrix) -> (Rows, u32) {
    let (f, mut rows) = (&matrix.field, matrix.to_rows());
    let (mut rank, mut determinant) = (0, 1);
    for column in 0..matrix.columns {
        let Some(found) = (rank..rows.len()).find(|&i| rows[i][column] != 0) else {
            determinant = 0;
            continue;
        };
        rows.swap(rank, found);
        let entry = rows[rank][column];
        determinant = f.mul(determinant, if found == rank { entry } else { f.neg(entry) });
        let inverse = f.inv(entry);
        let pivot: Vec<u32> = rows[rank].iter().map(|&x| f.mul(x, inverse)).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(x, &y)| *x = f.sub(*x, f.mul(factor, y)));
        }
        rows[rank] = pivot;
        rank += 1;
    }
    rows.truncate(rank);
    (rows, determinant)
}

fn of_rank(field: &Field, rows: usize, columns: usize, rank: usize, rng: &mut Rng) -> Matrix {
    let left = Matrix::random_full_rank(field, rows, rank, rng);
    left.mul(&Matrix::random_full_rank(field, rank, columns, rng))
}

#[test]
fn products_match_at_empty_and_ragged_shapes() {
    let mut rng = Rng::from_seed(1);
    let empty = [(0, 0, 0), (0, 3, 2), (3, 0, 2), (3, 2, 0), (1, 1, 1)];
    let ragged = [
        (1, 70, 300),
        (2, 5, 3),
        (6, 37, 16),
        (6, 37, 32),
        (7, 33, 65),
        (35, 51, 17),
        (33, 49, 260),
        (9, 530, 21),
        (11, 9, 1100),
        (1033, 5, 3),
    ];
    for field in fields() {
        for (rows, inner, columns) in empty.into_iter().chain(ragged) {
            let a = Matrix::random(&field, rows, inner, &mut rng);
            let b = Matrix::random(&field, inner, columns, &mut rng);
            let start = Matrix::random(&field, rows, columns, &mut rng);
            let product = a.mul(&b);
            assert_eq!(product.to_rows(), plain_product(&a, &b), "{a:?} by {b:?}");
            let mut sum = start.clone();
            sum.sub_product(&a, &b);
            sum.add_scaled(1, &product);
            assert_eq!(sum, start);
        }
    }
}

/// On more threads each would get too few rows for the large kernels.
fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(work)
}

/// Freivalds's check, which a wrong product passes with a chance below 2^−20.
fn check_large_product(field: &Field, shape: (usize, usize, usize), rng: &mut Rng) {
    let (rows, inner, columns) = shape;
    let [a, b, start] = [(rows, inner), (inner, columns), (rows, columns)]
        .map(|(rows, columns)| Matrix::random(field, rows, columns, rng));
    let mut sum = start.clone();
    on_one_thread(|| sum.add_product(&a, &b));
    let probe = Matrix::random(field, 20, rows, rng);
    let mut expected = probe.mul(&start);
    expected.add_product(&probe.mul(&a), &b);
    assert_eq!(probe.mul(&sum), expected, "{a:?} by {b:?}");
}

#[test]
fn large_binary_products_match_those_of_a_few_rows() {
    let mut rng = Rng::from_seed(7);
    let conway = [2, 4, 16, 256].map(|q| Field::new(q).unwrap());
    let others =
        [(16, 31), (256, 283)].map(|(q, modulus)| Field::with_modulus(q, modulus).unwrap());
    for field in conway.into_iter().chain(others).flat_map(|field| field.with_each_kernel()) {
        let shapes: &[_] = match field.order() {
            2 => &[(257, 97, 300), (1030, 515, 1600), (4100, 6200, 1030)],
            _ => &[(257, 259, 350), (260, 515, 700)],
        };
        shapes.iter().for_each(|&shape| check_large_product(&field, shape, &mut rng));
    }
}

#[test]
fn halved_products_match_those_of_a_few_rows() {
    let mut rng = Rng::from_seed(9);
    // Quarters that overhang the rows, the inner side and the columns; the last is halved twice.
    let cases = [
        (3, (1025, 1150, 1215)),
        (139, (1024, 1215, 1150)),
        (65521, (513, 605, 570)),
        ((1 << 31) - 1, (515, 527, 555)),
    ];
    for (q, shape) in cases {
        for field in Field::new(q).unwrap().with_each_kernel() {
            check_large_product(&field, shape, &mut rng);
        }
    }
}

#[test]
fn an_elimination_with_halved_products_finds_the_planted_echelon_form() {
    let mut rng = Rng::from_seed(10);
    for field in Field::new((1 << 31) - 1).unwrap().with_each_kernel() {
        let (rank, columns) = (640, 955);
        let free = Matrix::random(&field, rank, columns, &mut rng);
        let entry = |i, j| if j < rank { u32::from(i == j) } else { free.get(i, j) };
        let echelon = Matrix::from_fn(&field, rank, columns, entry);
        let mixed = Matrix::random(&field, rank, rank, &mut rng).mul(&echelon);
        assert_eq!(on_one_thread(|| mixed.echelon()), echelon);
    }
}

#[test]
fn a_sequence_is_the_same_in_strides_as_row_by_row() {
    let (field, mut rng) = (Field::new(131).unwrap(), Rng::from_seed(8));
    let a = Matrix::random(&field, 40, 40, &mut rng);
    for (known, length) in [(1, 5), (1, 101), (45, 101)] {
        let mut plain = Matrix::random(&field, 1, 40, &mut rng);
        a.extend_sequence(&mut plain, known);
        let mut strides = plain.clone();
        a.extend_sequence(&mut plain, length);
        a.extend_in_strides(&mut strides, length);
        assert_eq!(strides, plain);
    }
}

#[test]
fn delayed_reduction_survives_the_largest_sums() {
    for field in fields().filter(|field| field.degree() == 1) {
        let p = field.order();
        // Extremes of the unsigned, centred and split forms; the last has 256 times it at 32767.
        let special = [32640, 32767, 32768, field.mul(32767 % p, field.inv((256 % p).max(1)))];
        let extremes = [p - 1, p / 2, p.div_ceil(2) % p].into_iter().chain(special.map(|x| x % p));
        for (x, y) in extremes.clone().flat_map(|x| extremes.clone().map(move |y| (x, y))) {
            let a = Matrix::from_fn(&field, 9, 1100, |_, _| x);
            let b = Matrix::from_fn(&field, 1100, 2, |_, _| y);
            let mut sum = Matrix::from_fn(&field, 9, 2, |_, _| p - 1);
            sum.add_product(&a, &b);
            let expected =
                (u128::from(x) * u128::from(y) * 1100 + u128::from(p) - 1) % u128::from(p);
            assert_eq!(sum, Matrix::from_fn(&field, 9, 2, |_, _| expected as u32), "{x} · {y}");
        }
    }
}

#[test]
fn scaled_sums_match_on_every_pair_of_a_byte_field() {
    for field in fields().filter(|field| field.order() <= 256) {
        let q = field.order() as usize;
        let x = Matrix::from_fn(&field, 3, q, |_, j| j as u32);
        let start = Matrix::from_fn(&field, 3, q, |i, _| (i * (q - 1) / 2) as u32);
        for c in 0..q as u32 {
            let mut sum = start.clone();
            sum.add_scaled(c, &x);
            let plain = |i, j| field.add(start.get(i, j), field.mul(c, j as u32));
            assert_eq!(sum, Matrix::from_fn(&field, 3, q, plain));
        }
    }
}

#[test]
fn ranks_of_sparse_matrices_match() {
    let mut rng = Rng::from_seed(11);
    for field in fields() {
        for (rows, columns) in [(12, 40), (30, 30), (45, 20), (70, 60)] {
            // Pivots come out of order, and the product keeps the rank short of full.
            let mut sparse = |rows, columns| {
                let [values, mask] =
                    [0, 1].map(|_| Matrix::random(&field, rows, columns, &mut rng));
                let entry = |i, j| if mask.get(i, j) % 4 == 1 { values.get(i, j) } else { 0 };
                Matrix::from_fn(&field, rows, columns, entry)
            };
            let a = sparse(rows, 9).mul(&sparse(9, columns));
            assert_eq!(a.rank(), plain_echelon(&a).0.len(), "{a:?}");
        }
    }
}

#[test]
fn echelon_forms_and_kernels_match_at_every_rank() {
    let mut rng = Rng::from_seed(2);
    let small = [(0, 0), (0, 4), (4, 0), (1, 1), (9, 5), (5, 9)];
    let small = small.into_iter().flat_map(|(r, c)| (0..=r.min(c)).map(move |rank| (r, c, rank)));
    let cases: Vec<_> =
        small.chain([(40, 70, 40), (70, 67, 45), (180, 20, 20), (35, 600, 9)]).collect();
    for field in fields() {
        for &(rows, columns, rank) in &cases {
            let mut a = of_rank(&field, rows, columns, rank, &mut rng);
            assert_eq!(a.rank(), rank, "{a:?}");
            // Zeros in front put the pivots out of order, and leave gaps between them.
            for _ in 0..2 {
                assert_eq!(a.echelon().to_rows(), plain_echelon(&a).0, "{a:?}");
                let kernel = a.kernel().unwrap();
                assert_eq!((kernel.rows, kernel.rank()), (columns - a.rank(), kernel.rows));
                assert!(a.mul(&kernel.transpose()).is_zero());
                let kept = |i: usize, j: usize| j >= i * 37 % columns && j % 7 != 3;
                a = Matrix::from_fn(&field, rows, columns, |i, j| {
                    a.get(i, j) * u32::from(kept(i, j))
                });
            }
        }
    }
}

#[test]
fn large_inverses_and_ranks_hold_on_all_cores() {
    let mut rng = Rng::from_seed(3);
    let plain = [(2, 1300), (16, 530), (131, 530), (256, 300), (65521, 300), ((1 << 31) - 1, 200)];
    // Without GFNI, the products inside this one go by planes.
    let shuffles = Field::new(16).unwrap().with_each_kernel().into_iter().rev().nth(1);
    let plain = plain.map(|(q, n)| (Field::new(q).unwrap(), n));
    for (field, n) in plain.into_iter().chain(shuffles.map(|field| (field, 1100))) {
        let a = Matrix::random_full_rank(&field, n, n, &mut rng);
        assert_eq!(a.inverse().unwrap().mul(&a), Matrix::identity(&field, n));
        let singular = of_rank(&field, n, n, n - 70, &mut rng);
        assert_eq!((singular.rank(), singular.inverse()), (n - 70, None));
        let right = singular.mul(&a);
        assert_eq!(singular.mul(&singular.solve(&right).unwrap()), right);
        assert_eq!(singular.solve(&a), None);
    }
}

#[test]
fn entries_move_as_their_indices_say() {
    let mut rng = Rng::from_seed(4);
    for q in [2, 131, 65521, 65537] {
        let field = Field::new(q).unwrap();
        for (rows, columns) in [(0, 5), (5, 0), (1, 1), (67, 130), (520, 9), (9, 520)] {
            let a = Matrix::random(&field, rows, columns, &mut rng);
            let transpose = Matrix::from_fn(&field, columns, rows, |i, j| a.get(j, i));
            Level::ALL.into_iter().for_each(|level| assert_eq!(a.transpose_at(level), transpose));
            let cut = columns / 3;
            let right = a.block(0..rows, cut..columns);
            assert_eq!(
                right,
                Matrix::from_fn(&field, rows, columns - cut, |i, j| a.get(i, cut + j))
            );
            assert_eq!(a.block(0..rows, 0..cut).beside(&right), a);
        }
    }
}

#[test]
fn characteristic_polynomials_match_determinants() {
    let mut rng = Rng::from_seed(5);
    for field in fields() {
        for (n, rank) in [(0, 0), (1, 1), (6, 0), (9, 4), (20, 20)] {
            let a = of_rank(&field, n, n, rank, &mut rng);
            let polynomial = a.characteristic_polynomial().unwrap();
            assert_eq!(polynomial.coefficients().len(), n + 1);
            for x in field.random_vector(4, &mut rng) {
                let mut shifted = a.negated();
                shifted.add_scaled(x, &Matrix::identity(&field, n));
                assert_eq!(polynomial.evaluate(x), plain_echelon(&shifted).1, "{a:?}");
            }
        }
    }
}

#[test]
fn a_hidden_triangular_matrix_keeps_its_repeated_eigenvalues() {
    let mut rng = Rng::from_seed(6);
    for q in [2, 3, 256] {
        let field = Field::new(q).unwrap();
        let entry =
            |i: usize, j: usize| u32::from(if i == j { i.is_multiple_of(3) } else { j == i + 6 });
        let hiding = Matrix::random_full_rank(&field, 30, 30, &mut rng);
        let a = hiding.left_divide(&Matrix::from_fn(&field, 30, 30, entry).mul(&hiding)).unwrap();
        let linear = (0..30).map(|i| Polynomial::new(&field, vec![field.neg(entry(i, i)), 1]));
        assert_eq!(a.characteristic_polynomial().ok(), linear.reduce(|a, b| a.mul(&b)));
    }
}

#[test]
fn public_methods_refuse_what_does_not_fit() {
    let (field, other) = (Field::new(5).unwrap(), Field::new(7).unwrap());
    assert!(Matrix::from_rows(&field, &[vec![1, 2], vec![3]]).is_err());
    assert!(Matrix::from_rows(&field, &[[5]]).is_err());
    assert!(Matrix::zeros(&field, 1, 1_000_000).kernel().is_err());
    let wide = Matrix::zeros(&field, 2, 3);
    assert!(wide.product(&wide).is_err() && wide.product(&Matrix::zeros(&other, 3, 1)).is_err());
    assert!(wide.inverse().is_none() && wide.characteristic_polynomial().is_err());
}
