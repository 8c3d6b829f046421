//! Large products over GF(4), GF(16) and GF(256), as 3, 9 and 24 products over GF(2).
//!
//! Each of those fields has a formula x·y = Σ Tr(aᵢx) · Tr(aᵢy) · cᵢ with that many terms, and it
//! holds for matrices too. The operands are cut into planes, one for each bit of an element, so
//! that a trace is a sum of planes.

use std::ops::Range;

use bytemuck::{Zeroable, cast_slice_mut};

use super::russians::{self, add};
use super::squares::transpose_squares;
use super::{Bitwise, Product};
use crate::algebra::blocks::Blocks;
use crate::algebra::field::Scalars;
use crate::algebra::storage::Block;

type Logarithms = (usize, usize);

/// For each degree, a primitive polynomial and the logarithms of some (aᵢ, cᵢ) to the base of its
/// root. Multiplying both by a cube root of 1 gives the other two thirds of the terms.
const FORMULAS: [(u32, u32, &[Logarithms]); 3] = [
    (2, 0b111, &[(0, 0)]),
    (4, 0b1_0011, &[(0, 12), (1, 3), (2, 14)]),
    (8, 0x11d, &[(0, 115), (9, 210), (11, 202), (28, 79), (34, 241), (40, 159), (42, 45), (74, 3)]),
];

pub(super) struct Formula {
    degree: usize,
    /// The bits of x that make Tr(aᵢx), and cᵢ.
    terms: Vec<(u32, u32)>,
}

impl Formula {
    /// The field's formula, if it has one and the product is large enough to repay it.
    pub(super) fn for_product(scalars: &Scalars, work: &Product<'_>) -> Option<Self> {
        let rows = work.target.len().min(work.right.len()) / work.stride;
        // A plane's rows are whole blocks, and their padding is multiplied too.
        let columns = work.columns.len();
        let is_large = rows >= 256 && 3 * columns >= 2 * columns.next_multiple_of(512);
        is_large.then(|| Self::new(scalars))?
    }

    fn new(f: &Scalars) -> Option<Self> {
        let &(_, polynomial, logarithms) = FORMULAS.iter().find(|formula| formula.0 == f.k)?;
        let value = |x| (0..=f.k).rev().fold(0, |sum, bit| f.mul(sum, x) ^ polynomial >> bit & 1);
        let root = (0..f.q).find(|&x| value(x) == 0)?;
        let order = f.q as usize - 1;
        let powers: Vec<u32> =
            std::iter::successors(Some(1), |&x| Some(f.mul(x, root))).take(order).collect();
        let trace = |x| (1..f.k).fold(x, |sum, _| f.mul(sum, sum) ^ x);
        let term = |(a, c): Logarithms| {
            let bits = (0..f.k).map(|bit| trace(f.mul(powers[a % order], 1 << bit)) << bit);
            (bits.sum(), powers[c % order])
        };
        let turns = |&(a, c)| [0, order / 3, 2 * order / 3].map(|turn| (a + turn, c + turn));
        Some(Self {
            degree: f.k as usize,
            terms: logarithms.iter().flat_map(turns).map(term).collect(),
        })
    }

    pub(super) fn multiply<S: Bitwise>(&self, simd: S, work: Product<'_>) {
        let Product { target, left, right, stride, left_stride, columns, .. } = work;
        let (inner, columns) = (right.len() / stride, columns.start / 64..columns.end.div_ceil(64));
        let height = target.len() / stride;
        let (inner_stride, outer_stride) = (inner.div_ceil(512), columns.len().div_ceil(8));
        let sizes = [height * inner_stride, inner * outer_stride, height * outer_stride];
        // An allocator keeps one large piece for the next product, but hands many back to the system.
        let mut memory = Blocks::zeros((self.degree + 1) * sizes.iter().sum::<usize>());
        let mut unused = &mut memory[..];
        let [mut lefts, mut rights, mut sums] = sizes.map(|size| {
            let mut plane = || unused.split_off_mut(..size).expect("the sizes add up");
            Planes { planes: (0..self.degree).map(|_| plane()).collect(), spare: plane() }
        });
        lefts.cut(simd, left, left_stride, 0..inner.div_ceil(64));
        rights.cut(simd, right, stride, columns.clone());
        for &(form, factor) in &self.terms {
            lefts.gather(simd, form);
            rights.gather(simd, form);
            let product = Product {
                target: sums.spare,
                left: lefts.spare,
                right: rights.spare,
                stride: outer_stride,
                left_stride: inner_stride,
                columns: 0..512 * outer_stride,
                subtract: false,
            };
            russians::multiply(simd, product);
            sums.spread(simd, factor);
        }
        sums.add_to(simd, target, stride, columns);
    }
}

/// A matrix over GF(2) for each bit of an element, and one more to work in.
struct Planes<'a> {
    planes: Vec<&'a mut [Block]>,
    spare: &'a mut [Block],
}

impl Planes<'_> {
    /// Fills the planes from some blocks of each row.
    fn cut<S: Bitwise>(&mut self, simd: S, rows: &[Block], stride: usize, blocks: Range<usize>) {
        simd.enter(
            #[inline(always)]
            || {
                let mut place = 0;
                for row in rows.chunks(stride) {
                    for bytes in row[blocks.clone()].chunks(8) {
                        let mut eight = transpose_words(bytes);
                        transpose_blocks(simd, &mut eight, 8);
                        transpose_blocks(simd, &mut eight, 1);
                        for (plane, bits) in self.planes.iter_mut().zip(&eight) {
                            plane[place] = *bits;
                        }
                        place += 1;
                    }
                }
            },
        );
    }

    /// Undoes [`Planes::cut`], and adds the result to `rows`.
    fn add_to<S: Bitwise>(&self, simd: S, rows: &mut [Block], stride: usize, blocks: Range<usize>) {
        simd.enter(
            #[inline(always)]
            || {
                let mut place = 0;
                for row in rows.chunks_mut(stride) {
                    for bytes in row[blocks.clone()].chunks_mut(8) {
                        let mut eight = [Block::zeroed(); 8];
                        for (bits, plane) in eight.iter_mut().zip(&self.planes) {
                            *bits = plane[place];
                        }
                        transpose_blocks(simd, &mut eight, 1);
                        transpose_blocks(simd, &mut eight, 8);
                        add(simd, bytes, &transpose_words(&eight));
                        place += 1;
                    }
                }
            },
        );
    }

    /// Makes the spare plane the sum of those that `bits` names.
    fn gather<S: Bitwise>(&mut self, simd: S, bits: u32) {
        simd.enter(
            #[inline(always)]
            || {
                for (index, sums) in self.spare.chunks_mut(PIECE).enumerate() {
                    sums.fill(Block::zeroed());
                    for (_, plane) in
                        self.planes.iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1)
                    {
                        add(simd, sums, &plane[index * PIECE..]);
                    }
                }
            },
        );
    }

    /// Adds the spare plane to those that `bits` names, and clears it.
    fn spread<S: Bitwise>(&mut self, simd: S, bits: u32) {
        simd.enter(
            #[inline(always)]
            || {
                for (index, piece) in self.spare.chunks_mut(PIECE).enumerate() {
                    for (_, plane) in
                        self.planes.iter_mut().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1)
                    {
                        add(simd, &mut plane[index * PIECE..], piece);
                    }
                    piece.fill(Block::zeroed());
                }
            },
        );
    }
}

/// Blocks of the spare plane that stay in the first-level cache while the others pass.
const PIECE: usize = 128;

/// Transposes up to eight blocks as a square of words.
#[inline(always)]
fn transpose_words(blocks: &[Block]) -> [Block; 8] {
    let mut padded;
    let whole = match blocks.first_chunk::<8>() {
        Some(whole) => whole,
        None => {
            padded = [Block::zeroed(); 8];
            padded[..blocks.len()].copy_from_slice(blocks);
            &padded
        }
    };
    let (words, mut square) = (bytemuck::cast_ref::<_, [u64; 64]>(whole), [0u64; 64]);
    for (index, word) in square.iter_mut().enumerate() {
        *word = words[index % 8 * 8 + index / 8];
    }
    bytemuck::cast(square)
}

#[inline(always)]
fn transpose_blocks<S: Bitwise>(simd: S, blocks: &mut [Block; 8], bits: usize) {
    let vectors: &mut [S::Vector] = cast_slice_mut(blocks);
    let per_block = vectors.len() / 8;
    for part in 0..per_block {
        let mut rows: [S::Vector; 8] = std::array::from_fn(|row| vectors[row * per_block + part]);
        transpose_squares(simd, &mut rows, bits);
        (0..8).for_each(|row| vectors[row * per_block + part] = rows[row]);
    }
}
