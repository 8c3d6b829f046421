//! Times the product, the rank and the characteristic polynomial, on one thread.
//!
//! `cargo bench` prints a table for each instruction set that the processor has, or for the one
//! that `PLANTED_SIMD` names. With the arguments `OPERATION Q N SECONDS` it is a driver for
//! `benches/compare`, and follows `peers/drivers/driver.h` in its inputs, timing and output.

use std::error::Error;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;
use std::{env, fs, thread};

use planted::{Field, Matrix};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const OPERATIONS: [&str; 3] = ["product", "rank", "charpoly"];
const ORDERS: [u64; 7] = [2, 3, 16, 131, 256, 65521, (1 << 31) - 1];
const SIZES: [usize; 5] = [32, 64, 128, 256, 1024];
/// A batch this long hides the cost of reading the clock.
const BATCH_SECONDS: f64 = 0.002;

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let arguments: Vec<String> = env::args().skip(1).collect();
    if let [operation, q, n, seconds] = &arguments[..] {
        let (seconds, digest) =
            measure(operation, &Field::new(q.parse()?)?, n.parse()?, seconds.parse()?)?;
        println!("{seconds:e} {digest}");
    } else if arguments.iter().any(|argument| argument == "--bench") {
        match env::var("PLANTED_SIMD") {
            Ok(level) if !level.is_empty() => print_table(&level)?,
            _ => rerun_at_each_level()?,
        }
    }
    Ok(())
}

/// A process chooses its instruction set once, so each needs its own.
fn rerun_at_each_level() -> Result<()> {
    #[cfg(target_arch = "x86_64")]
    let vector = [
        ("avx512", is_x86_feature_detected!("avx512bw")),
        ("avx2", is_x86_feature_detected!("avx2")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let vector = [];
    for (level, _) in vector.into_iter().chain([("portable", true)]).filter(|&(_, has)| has) {
        let mut command = Command::new(env::current_exe()?);
        if !command.arg("--bench").env("PLANTED_SIMD", level).status()?.success() {
            return Err(format!("the benchmark failed at {level}").into());
        }
    }
    Ok(())
}

fn print_table(level: &str) -> Result<()> {
    let sizes = SIZES.map(|n| format!("n = {n}")).join(" | ");
    println!("\n### {level}\n\n| work | {sizes} |\n|{}", "---|".repeat(SIZES.len() + 1));
    for operation in OPERATIONS {
        for q in ORDERS {
            let field = Field::new(q)?;
            print!("| {operation}, GF({q}) |");
            for n in SIZES {
                print!(" {} |", duration(measure(operation, &field, n, 0.02)?.0));
            }
            println!();
        }
    }
    Ok(())
}

fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    format!("{value:.*} {unit}", usize::from(value < 100.0) + usize::from(value < 10.0))
}

/// The seconds that one operation takes, and a digest of the answers.
fn measure(operation: &str, field: &Field, n: usize, seconds: f64) -> Result<(f64, u64)> {
    // Elimination branches on the entries, and a processor learns a few small inputs by heart.
    let count = if operation == "rank" { (512 / n.max(1)).pow(2) } else { 256 / n.max(1) }.max(1);
    let inputs = |first: usize| -> Result<Vec<Matrix>> {
        (first..first + count).map(|index| input(field, n, index, operation == "rank")).collect()
    };
    let left = inputs(0)?;
    let (time, answers): (f64, Vec<u32>) = match operation {
        "product" => {
            let right = inputs(count)?;
            let (time, products) = fastest(count, seconds, |i| left[i].product(&right[i]));
            let products = products.into_iter().collect::<planted::Result<Vec<_>>>()?;
            (time, products.iter().flat_map(Matrix::to_rows).flatten().collect())
        }
        "rank" => fastest(count, seconds, |i| left[i].rank() as u32),
        "charpoly" => {
            let (time, results) = fastest(count, seconds, |i| left[i].characteristic_polynomial());
            let polynomials = results.into_iter().collect::<planted::Result<Vec<_>>>()?;
            (time, polynomials.iter().flat_map(|one| one.coefficients()).copied().collect())
        }
        _ => return Err(format!("the operation must be one of {OPERATIONS:?}").into()),
    };
    Ok((time, answers.into_iter().fold(0, |digest, answer| mix(digest + u64::from(answer)) >> 1)))
}

/// SplitMix64's output for the state `x`.
fn mix(x: u64) -> u64 {
    let x = x.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

/// A random matrix. If `singular`, its last row repeats its first, so that n is a wrong rank.
fn input(field: &Field, n: usize, index: usize, singular: bool) -> Result<Matrix> {
    let entry = |i: usize, j: usize| {
        let i = if singular && i == n - 1 { 0 } else { i };
        (mix(((index * n + i) * n + j) as u64) % u64::from(field.order())) as u32
    };
    let rows: Vec<Vec<u32>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
    Ok(Matrix::from_rows(field, &rows)?)
}

/// The time of one call in the fastest batch within `seconds`, and the answer for each input.
fn fastest<T>(count: usize, seconds: f64, work: impl Fn(usize) -> T) -> (f64, Vec<T>) {
    let (mut spent, answers) = timed(|| (0..count).map(&work).collect());
    let (mut best, mut passes) = (spent / count as f64, 1);
    while spent < seconds {
        let pass = || (0..count).for_each(|index| drop(black_box(work(black_box(index)))));
        let (time, ()) = timed(|| (0..passes).for_each(|_| pass()));
        spent += time;
        best = best.min(time / (passes * count) as f64);
        if time < BATCH_SECONDS {
            passes *= 2;
        }
    }
    (best, answers)
}

/// Processor time where Linux reports it, else elapsed time.
fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let (before, started) = (processor_nanoseconds(), Instant::now());
    let result = work();
    let elapsed = started.elapsed().as_secs_f64();
    match (before, processor_nanoseconds()) {
        (Some(before), Some(after)) if after > before => {
            (elapsed.min((after - before) as f64 * 1e-9), result)
        }
        _ => (elapsed, result),
    }
}

fn processor_nanoseconds() -> Option<u64> {
    // Yielding makes the scheduler bring its count up to date.
    thread::yield_now();
    fs::read_to_string("/proc/thread-self/schedstat").ok()?.split(' ').next()?.parse().ok()
}
