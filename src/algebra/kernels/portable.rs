//! Plain Rust for every field: the path for other processors, and for the extension fields that
//! have no vector kernel.

use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::Pod;

use super::bits::Bits;
use super::rows::{self, Lanes, kernel_methods, lanes_context};
use super::simd::Bitwise;
use super::tiles::{self, Column, Tiles};
use super::{Kernel, entry_bits};
use crate::algebra::extension::Tables;
use crate::algebra::field::Scalars;

pub(super) fn kernel(scalars: &Scalars) -> Box<dyn Kernel> {
    match (entry_bits(scalars), &scalars.tables) {
        (1, _) => Box::new(Bits::new(Portable, scalars)),
        (8, None) => Box::new(Prime::<u8>::new(scalars)),
        (16, None) => Box::new(Prime::<u16>::new(scalars)),
        (_, None) => Box::new(Prime::<u32>::new(scalars)),
        (8, Some(_)) => Box::new(SmallExtension::new(scalars)),
        (_, Some(tables)) => {
            let (scalars, tables) = (scalars.clone(), Arc::clone(tables));
            Box::new(LargeExtension { simd: Portable, scalars, tables })
        }
    }
}

/// Elements that the plain loops take at a time.
const LANES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Bitwise for Portable {
    type Vector = [u64; 2];

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn splat32(self, value: u32) -> [u64; 2] {
        bytemuck::cast([value; 4])
    }

    #[inline(always)]
    fn and(self, a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
        [a[0] & b[0], a[1] & b[1]]
    }

    #[inline(always)]
    fn xor(self, a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
        [a[0] ^ b[0], a[1] ^ b[1]]
    }

    #[inline(always)]
    fn splat64(self, value: u64) -> [u64; 2] {
        [value.to_le(); 2]
    }

    #[inline(always)]
    fn shift_left64(self, a: [u64; 2], bits: usize) -> [u64; 2] {
        a.map(|word| (u64::from_le(word) << bits).to_le())
    }

    #[inline(always)]
    fn shift_right64(self, a: [u64; 2], bits: usize) -> [u64; 2] {
        a.map(|word| (u64::from_le(word) >> bits).to_le())
    }
}

trait Entry: Pod + Into<u32> + Send + Sync {
    fn narrow(value: u32) -> Self;
}

macro_rules! entries {
    ($($type:ty),*) => {$(
        impl Entry for $type {
            #[inline(always)]
            fn narrow(value: u32) -> Self {
                value as $type
            }
        }
    )*};
}

entries!(u8, u16, u32);

struct Prime<E> {
    simd: Portable,
    scalars: Scalars,
    entry: PhantomData<E>,
}

impl<E> Prime<E> {
    fn new(scalars: &Scalars) -> Self {
        Self { simd: Portable, scalars: scalars.clone(), entry: PhantomData }
    }
}

impl<E: Entry> Kernel for Prime<E> {
    kernel_methods!(|prime, work| tiles::multiply::<_, 1, 1>(prime, work));
}

impl<E: Entry> Lanes for Prime<E> {
    const BITS: usize = 8 * size_of::<E>();
    type Vector = [E; LANES];
    type Factor = u32;

    lanes_context!();

    #[inline(always)]
    fn factor(&self, element: u32) -> u32 {
        element
    }

    #[inline(always)]
    fn add_scaled(&self, sum: [E; LANES], x: [E; LANES], factor: u32) -> [E; LANES] {
        std::array::from_fn(|i| {
            let wide = u64::from(sum[i].into()) + u64::from(x[i].into()) * u64::from(factor);
            E::narrow(self.scalars.reduce(wide))
        })
    }
}

impl<E: Entry> Tiles for Prime<E> {
    const GROUP: usize = 1;
    /// A sum of 64 bits holds four products of 31-bit entries, and any number of shorter ones.
    const STEPS: usize = if size_of::<E>() == 4 { 4 } else { 256 };
    const FEWEST_ROWS: usize = 0;
    type Word = u32;
    type Packed = [u64; LANES];
    type Sums = [u64; LANES];

    #[inline(always)]
    fn pack_left(&self, words: &mut [u32], row: &[u8], negate: bool) {
        for (word, &entry) in words.iter_mut().zip(bytemuck::cast_slice::<_, E>(row)) {
            *word = if negate { self.scalars.p - entry.into() } else { entry.into() };
        }
    }

    #[inline(always)]
    fn pack_right(&self, packed: &mut [u64; LANES], column: Column<'_, [E; LANES]>) {
        *packed = column.at(0).map(|entry| entry.into().into());
    }

    #[inline(always)]
    fn step(&self, sums: &mut [u64; LANES], word: u32, packed: &[u64; LANES]) {
        for (sum, &x) in sums.iter_mut().zip(packed) {
            *sum = sum.wrapping_add(u64::from(x as u32) * u64::from(word));
        }
    }

    #[inline(always)]
    fn finish(&self, target: [E; LANES], sums: [u64; LANES]) -> [E; LANES] {
        std::array::from_fn(|i| {
            E::narrow(self.scalars.reduce(sums[i] + u64::from(target[i].into())))
        })
    }
}

/// Extension fields of up to 256 elements, by whole tables of sums and products.
struct SmallExtension {
    simd: Portable,
    scalars: Scalars,
    sums: Vec<[u8; 256]>,
    products: Vec<[u8; 256]>,
}

impl SmallExtension {
    fn new(scalars: &Scalars) -> Self {
        let table = |operation: fn(&Scalars, u32, u32) -> u32| {
            let entry = |a, b| if b < scalars.q { operation(scalars, a, b) as u8 } else { 0 };
            (0..scalars.q).map(|a| std::array::from_fn(|b| entry(a, b as u32))).collect()
        };
        let (sums, products) = (table(Scalars::add), table(Scalars::mul));
        Self { simd: Portable, scalars: scalars.clone(), sums, products }
    }
}

impl Kernel for SmallExtension {
    kernel_methods!(|field, work| rows::multiply(field, work));
}

impl Lanes for SmallExtension {
    const BITS: usize = 8;
    type Vector = [u8; LANES];
    type Factor = usize;

    lanes_context!();

    #[inline(always)]
    fn factor(&self, element: u32) -> usize {
        element as usize
    }

    #[inline(always)]
    fn add_scaled(&self, sum: [u8; LANES], x: [u8; LANES], factor: usize) -> [u8; LANES] {
        let products = &self.products[factor];
        let x = x.map(|x| products[usize::from(x)]);
        if self.scalars.p == 2 {
            return (u64::from_ne_bytes(sum) ^ u64::from_ne_bytes(x)).to_ne_bytes();
        }
        std::array::from_fn(|i| self.sums[usize::from(x[i])][usize::from(sum[i])])
    }
}

/// Larger extension fields, by logarithms.
struct LargeExtension {
    simd: Portable,
    scalars: Scalars,
    tables: Arc<Tables>,
}

impl Kernel for LargeExtension {
    kernel_methods!(|field, work| rows::multiply(field, work));
}

impl Lanes for LargeExtension {
    const BITS: usize = 16;
    type Vector = [u16; LANES];
    type Factor = u32;

    lanes_context!();

    #[inline(always)]
    fn factor(&self, element: u32) -> u32 {
        self.tables.log(element)
    }

    #[inline(always)]
    fn add_scaled(&self, sum: [u16; LANES], x: [u16; LANES], logarithm: u32) -> [u16; LANES] {
        std::array::from_fn(|i| {
            let product = self.tables.exp(self.tables.log(x[i].into()) + logarithm);
            self.scalars.add(sum[i].into(), product) as u16
        })
    }
}
