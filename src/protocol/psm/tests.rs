//! The compact protocol: its outputs, its likeness to the literal one, and what a referee learns.

use proptest::prelude::*;

use super::compact::{Hiding, Layout};
use super::*;
use crate::estimate::{Security, Shape, statistical};
use crate::protocol::paper::tests::{
    Counts, ORDERS, binary_matrices, of_full_rank, random_case, seeded, value,
};
use crate::protocol::paper::{lift, pad};
use crate::protocol::secret::SecretMatrix;
use crate::protocol::wire::{packed_length, unpack};
use crate::{Budget, Field, Matrix, Rng, Subspace, Tensor};

fn typed(entries: &[u32]) -> String {
    entries.iter().map(u32::to_string).collect::<Vec<_>>().join(",")
}

/// Evaluates one setup again and again, on copies of its keys.
struct Bench(Public, [Key; 2]);

impl Bench {
    fn new(function: &Function) -> Self {
        Self::of(&Dealer::new(function), 1)
    }

    fn of(dealer: &Dealer, coins: u8) -> Self {
        let (public, keys) = dealer.setup_with(&[coins; 32].into()).unwrap();
        Self(Public::from_body(&public.body()).unwrap(), keys)
    }

    fn message(&self, side: usize, input: &str) -> Message {
        Key::from_body(&self.1[side].body(), false).unwrap().encode(input).unwrap()
    }

    fn output(&self, x: &str, y: &str) -> Output {
        self.0.output(&self.message(1, y), &self.message(0, x), &Budget::unlimited()).unwrap()
    }

    fn vector(&self, side: usize, input: &str) -> Vec<u32> {
        let layout = &self.0.layout;
        unpack(layout.field.order(), layout.n, &self.message(side, input).vector).unwrap().to_vec()
    }

    /// The public tensor, written out.
    fn tensor(&self) -> Tensor {
        let Public { layout, seed, blocks, .. } = &self.0;
        let (field, n, d, q) = (&layout.field, layout.n, layout.d, layout.field.order());
        let slice = |(k, packed)| {
            let block = unpack(q, layout.block_entries(), packed).unwrap();
            let (mut block, mut seeded) = (block.iter(), layout.seeded(seed, k));
            let mut upper = Matrix::from_fn(field, n, n, |i, j| {
                let mut entry = [0];
                match j {
                    _ if j <= i => {}
                    _ if j < d => entry[0] = *block.next().unwrap(),
                    _ => seeded(&mut entry),
                }
                entry[0]
            });
            upper.add_scaled(field.neg(1), &upper.transpose());
            upper
        };
        let slices = blocks.chunks(packed_length(q, layout.block_entries())).enumerate().map(slice);
        Tensor::new(field, n, slices.collect()).unwrap()
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn the_output_is_f(seed: u64, shape in [1..4usize, 1..6, 1..6]) {
        let mut rng = Rng::from_seed(seed);
        for q in ORDERS.into_iter().chain([3, 59049, 65536, (1 << 31) - 1]) {
            let (f, inputs) = random_case(&Field::new(q).unwrap(), shape, &mut rng);
            let bench = Bench::of(&Dealer::new(&Function::bilinear(&f).unwrap()), seed as u8);
            for [x, y] in inputs {
                prop_assert_eq!(bench.output(&typed(&x), &typed(&y)), Output::Vector(value(&f, &x, &y)));
            }
        }
    }
}

#[test]
fn the_keys_are_a_planting_of_the_lift() {
    let fields = ORDERS.map(|q| Field::new(q).unwrap());
    for field in fields.iter().chain([&Field::with_modulus(256, 283).unwrap()]) {
        let (f, _) = random_case(field, [2, 2, 1], &mut Rng::from_seed(1));
        let bench = Bench::new(&Function::bilinear(&f).unwrap());
        let inputs = [(0, "1,0"), (0, "0,1"), (0, "0,0"), (1, "1"), (1, "0")];
        let messages = inputs.map(|(side, input)| bench.vector(side, input));
        let padded =
            [[1, 0, 1, 0, 0], [0, 1, 1, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 1], [0, 0, 0, 0, 1]];
        let [x, padded] = [Matrix::from_rows(field, &messages), Matrix::from_rows(field, &padded)]
            .map(Result::unwrap);
        let b = lift(&pad(&f).unwrap()).unwrap();
        assert_eq!(
            (bench.tensor().restrict(&x).unwrap(), x.rank()),
            (b.restrict(&padded).unwrap(), 5)
        );
    }
}

#[test]
fn the_named_functions_match_their_definitions() {
    let bits = |x: u32| (0..3).map(|bit| x >> bit & 1).collect::<Vec<_>>();
    let set = |x: u32| format!("{:?}", (0..3).filter(|bit| x >> bit & 1 == 1).collect::<Vec<_>>());
    let [and, equal, less, hamming, common] = [
        Function::and(3),
        Function::equal(8),
        Function::less_than(8),
        Function::hamming_distance(3),
        Function::intersection_size(3),
    ]
    .map(|function| Bench::new(&function.unwrap()));
    let number = |value: u32| Output::Vector(vec![value]);
    for (x, y) in (0..64).map(|at| (at / 8, at % 8)) {
        assert_eq!(and.output(&typed(&bits(x)), &typed(&bits(y))), Output::Vector(bits(x & y)));
        assert_eq!(equal.output(&typed(&[x]), &typed(&[y])), number((x == y).into()));
        assert_eq!(less.output(&typed(&[x]), &typed(&[y])), number((x < y).into()));
        assert_eq!(
            hamming.output(&typed(&bits(x)), &typed(&bits(y))),
            number((x ^ y).count_ones())
        );
        assert_eq!(common.output(&set(x), &set(y)), number((x & y).count_ones()));
    }
    assert_eq!(Bench::new(&Function::hamming_distance(1).unwrap()).output("1", "0"), number(1));
}

#[test]
fn products_of_whole_numbers_do_not_wrap() {
    let product = |size, entries| Bench::new(&Function::matrix_product(size, &entries).unwrap());
    let inner = Bench::new(&Function::inner_product(3, &Entries::UpTo(255)).unwrap());
    assert_eq!(inner.output("255,255,255", "255,255,255"), Output::Vector(vec![195_075]));
    assert_eq!(inner.output("1,2,3", "4,5,6"), Output::Vector(vec![32]));
    let square = product([2; 3], Entries::UpTo(8));
    assert_eq!(square.output("1,2;3,4", "5,6;7,8"), Output::Vector(vec![19, 22, 43, 50]));
    assert_eq!(square.output("8,8;8,8", "8,8;8,8"), Output::Vector(vec![128; 4]));
    let wide = product([1, 2, 3], Entries::Field(Field::new(7).unwrap()));
    assert_eq!(wide.output("1,2", "1,2,3;4,5,-1"), Output::Vector(vec![2, 5, 1]));
    for size in [0, 5000, usize::MAX] {
        let entries = Entries::UpTo(u32::MAX);
        let sized = [
            Function::and,
            Function::equal,
            Function::hamming_distance,
            Function::intersection_size,
        ];
        assert!(sized.iter().all(|function| function(size).is_err()));
        assert!(Function::inner_product(size, &entries).is_err());
        assert!(Function::matrix_product([size; 3], &Entries::UpTo(1)).is_err());
    }
}

#[test]
fn tables_of_every_variety_come_out_at_every_level() {
    for (rows, columns, values) in [(1, 1, 1), (1, 3, 3), (3, 2, 2), (4, 5, 5), (3, 6, 18)] {
        let names = |count: usize| (0..count).map(|label| format!("#{label}")).collect::<Vec<_>>();
        let cell = |i: usize, j: usize| format!(" {}\n", (i * columns + j) % values);
        let cells: Vec<Vec<_>> =
            (0..rows).map(|i| (0..columns).map(|j| cell(i, j)).collect()).collect();
        let table = Function::table(&names(rows), &names(columns), &cells).unwrap();
        for level in Security::ALL {
            let bench = Bench::of(&Dealer::new(&table).security(level).insecure(true), 1);
            for (i, j) in (0..rows * columns).map(|at| (at / columns, at % columns)) {
                assert_eq!(
                    bench.output(&format!("#{i}"), &format!("#{j}")),
                    Output::Cell(cell(i, j))
                );
            }
        }
    }
    assert!(Function::table(&["a", "a"], &["b"], &[["0"], ["1"]]).is_err());
    assert!(Function::table(&["a"], &["b", "c"], &[["0"]]).is_err());
}

#[test]
fn no_other_field_gives_a_table_shorter_messages() {
    let orders = (2..600).filter(|&q| Field::split_order(q.into()).is_ok());
    for (side, values) in [(2, 2), (3, 3), (2, 4), (5, 5), (15, 3), (18, 4), (9, 81), (40, 17)] {
        let chosen = table_parameters_at(side, side, values, Security::Proven, 128).unwrap();
        for q in orders.clone() {
            let m = (1..).find(|&m| (q as usize).pow(m) >= values).unwrap() as usize;
            let other = crate::estimate::Requirement::psm(q, m, 2 * side, 128).unwrap();
            let other = packed_length(q, other.choose(Security::Proven).n());
            assert!(packed_length(chosen.q(), chosen.n()) <= other, "{side} {values} {q}");
        }
    }
}

/// Hands out the entries of `matrices` in turn, as if they were random.
fn scripted(matrices: &[&Matrix]) -> impl FnMut(&mut [u32]) + use<> {
    let mut entries = matrices
        .iter()
        .flat_map(|matrix| matrix.to_rows())
        .flatten()
        .collect::<Vec<_>>()
        .into_iter();
    move |row| row.fill_with(|| entries.next().unwrap())
}

/// Every coin of the compact setup, at q = 2, n = 4 and d = 3. Its simulator draws the seeded
/// entries, two messages whose first d coordinates are independent, and a block that fits.
#[test]
fn real_and_simulated_views_are_within_the_proved_distance() {
    let (layout, budget) =
        (Layout { field: Field::new(2).unwrap(), n: 4, m: 1, d: 3 }, Budget::unlimited());
    let triples = binary_matrices(1, 3);
    // The proof's factor c at this size: one over the share of X whose leading block is invertible.
    let c = of_full_rank(3, 4).len() as f64 / (of_full_rank(3, 3).len() * triples.len()) as f64;
    let bound = c * c * statistical::log2_chi_squared(Shape { n: 4, m: 1, d: 3, q: 2 }, 2).exp2();
    for (y, z) in [([1, 0], 1), ([1, 1], 1), ([0, 1], 0)] {
        let (mut real, mut simulated) = (Counts::new(), Counts::new());
        for (p, rest) in of_full_rank(3, 3).iter().flat_map(|p| triples.iter().map(move |y| (p, y)))
        {
            let hiding = Hiding::draw(&layout, scripted(&[p, rest]), &budget).unwrap();
            let x = hiding.keys(&budget).unwrap();
            let column: Vec<u32> =
                (0..4).map(|j| x.get(1, j) & y[0] ^ x.get(2, j) & y[1]).collect();
            for seeded in &triples {
                let block = hiding.block(scripted(&[seeded]), 1, |_| vec![1, 0], &budget).unwrap();
                let block = unpack(2, 3, &block).unwrap().to_vec();
                real.add([seeded.row(0), block, x.row(0).to_vec(), column.clone()]);
            }
        }
        for pair in binary_matrices(2, 4).iter().filter(|pair| pair.block(0..2, 0..3).rank() == 2) {
            let messages = SecretMatrix::from_rows(&layout.arithmetic(), 2, 4, scripted_rows(pair));
            for (seeded, block) in
                triples.iter().flat_map(|s| triples.iter().map(move |b| (s, b.row(0))))
            {
                if layout.evaluate(scripted(&[seeded]), &block, &messages, &budget).unwrap() == z {
                    simulated.add([seeded.row(0), block, pair.row(0), pair.row(1)]);
                }
            }
        }
        let (distance, chi_squared) = real.divergence(&simulated);
        assert!(chi_squared <= bound && distance <= bound.sqrt() / 2.0, "{distance} {chi_squared}");
    }
}

fn scripted_rows(matrix: &Matrix) -> impl FnMut(usize, &mut [u32]) {
    |i, row| matrix.read_row(i, row)
}

/// The referee's attack: the largest rank of a combination of the slices, the first left out if
/// there are others, on the space orthogonal to both messages, as its distance from full rank.
///
/// That space holds all of the planted one if x's row and y's column of the table are zero, and
/// otherwise less. When it is small, the planted part forces the rank down.
fn corank(bench: &Bench, x: &str, y: &str) -> usize {
    let (tensor, mut rng) = (bench.tensor(), Rng::from_seed(1));
    let messages = Matrix::from_rows(tensor.field(), &[bench.vector(0, x), bench.vector(1, y)]);
    let space = tensor.complement(&Subspace::span(messages.unwrap())).unwrap();
    let restricted = tensor.restrict(space.basis()).unwrap();
    let sample = |_| {
        let mut weights = tensor.field().random_vector(tensor.m(), &mut rng);
        weights[0] = u32::from(tensor.m() == 1);
        restricted.combination(&weights).rank()
    };
    space.dimension() - (0..40).map(sample).max().unwrap()
}

/// Neither 4 < 0 nor 2 < 1, so the referee should not be able to tell which inputs were sent.
#[test]
fn a_referee_tells_inputs_apart_at_the_papers_parameters_and_not_at_the_default_ones() {
    let function = Function::less_than(5).unwrap();
    let right_guesses = |dealer: Dealer| {
        let guess = |coins: u8| {
            let (x, y) = [("4", "0"), ("2", "1")][usize::from(coins % 2)];
            (corank(&Bench::of(&dealer, coins), x, y) > 3) == (x == "4")
        };
        (0..100).filter(|&coins| guess(coins)).count()
    };
    assert!(right_guesses(Dealer::new(&function).security(Security::Paper).insecure(true)) >= 95);
    assert!((35..=65).contains(&right_guesses(Dealer::new(&function))));
}

#[test]
fn a_key_serves_one_input() {
    let (_, [mut key, _]) = Dealer::new(&Function::equal(3).unwrap()).setup().unwrap();
    assert!(key.encode("3").is_err() && key.message().is_none());
    let first = key.encode("1").unwrap().body();
    assert!(key.encode("2").unwrap_err().to_string().contains("already spent"));
    assert!(key.encode(" 1").unwrap().body() == first && key.message().unwrap().body() == first);
}

/// A cheat can make the checksum hold, so the readers of the bodies must stand on their own.
#[test]
fn no_body_makes_a_reader_panic() {
    let table = Function::table(&["a", "b"], &["c"], &[["x"], ["y"]]).unwrap();
    for (function, x, y) in
        [(table, "a", "c"), (Function::hamming_distance(2).unwrap(), "01", "11")]
    {
        let bench = Bench::new(&function);
        let (public, key) = (bench.0.body(), bench.1[0].body());
        let changes = |body: &[u8]| {
            let change = |at, byte| [&body[..at], &[byte], &body[at + 1..]].concat();
            let at = |at| {
                [change(at, 0), change(at, 255), change(at, body[at] ^ 1), body[..at].to_vec()]
            };
            (0..body.len()).flat_map(at).collect::<Vec<_>>()
        };
        let mut outputs = 0;
        for changed in changes(&public).iter().filter_map(|body| Public::from_body(body).ok()) {
            let [row, column] = [bench.message(0, x), bench.message(1, y)]
                .map(|message| Message { setup: changed.id(), ..message });
            outputs += usize::from(changed.output(&row, &column, &Budget::unlimited()).is_ok());
        }
        let keys = changes(&key).into_iter().filter_map(|body| Key::from_body(&body, false).ok());
        assert!(outputs > 0 && keys.filter_map(|mut key| key.encode(x).ok()).count() > 0);
    }
}

/// The specification's vectors. `checks/test_protocols.py` derives them from its text alone.
#[test]
fn fixed_coins_give_the_golden_files() {
    let golden = |name: &str, write: &dyn Fn(&mut Vec<u8>) -> crate::Result<()>| {
        let (path, mut bytes) =
            (format!("{}/tests/golden/psm/{name}", env!("CARGO_MANIFEST_DIR")), Vec::new());
        write(&mut bytes).unwrap();
        assert_eq!(String::from_utf8(bytes).unwrap(), std::fs::read_to_string(path).unwrap());
    };
    let moves = ["rock", "paper", "scissors"];
    let cells = [["draw", "lose", "win"], ["win", "draw", "lose"], ["lose", "win", "draw"]];
    let Bench(public, [mut row, mut column]) =
        Bench::new(&Function::table(&moves, &moves, &cells).unwrap());
    golden("public.planted", &|bytes| public.write(bytes));
    golden("row.key", &|bytes| row.write(bytes));
    golden("column.key", &|bytes| column.write(bytes));
    let messages = [row.encode("paper").unwrap(), column.encode("rock").unwrap()];
    golden("row.message", &|bytes| messages[0].write(bytes));
    golden("column.message", &|bytes| messages[1].write(bytes));
    golden("row-spent.key", &|bytes| row.write(bytes));
}
