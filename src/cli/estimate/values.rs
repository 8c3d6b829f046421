//! The value of a flag that can be swept: a number, a range or a list.

use std::str::FromStr;

pub(super) const MAX_POINTS: usize = 100_000;

/// `60`, `32..512`, `32..512:16` or several of those between commas. Ranges hold both their ends.
#[derive(Clone, Debug)]
pub(super) struct Values {
    /// Rising, and without repeats.
    pub(super) all: Vec<usize>,
    /// Whether it was typed as one number.
    pub(super) is_single: bool,
}

impl FromStr for Values {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |word: &str| {
            word.trim().parse::<usize>().map_err(|_| {
                format!("{word:?} is not a whole number below 2^64: write 60, 32..512, 32..512:16 or 60,90")
            })
        };
        let mut all = Vec::new();
        for part in text.split(',') {
            let (range, step) = part.split_once(':').unwrap_or((part, "1"));
            let (first, last) = range.split_once("..").unwrap_or((range, range));
            let (first, step) = (number(first)?, number(step)?);
            let last = number(last.strip_prefix('=').unwrap_or(last))?;
            if first > last || step == 0 {
                return Err(format!("{part} is empty: a range rises, by a step of at least 1"));
            }
            if (last - first) / step >= MAX_POINTS - all.len() {
                return Err(format!(
                    "past the limit of {MAX_POINTS} values: add a step, as in 32..512:16"
                ));
            }
            all.extend((first..=last).step_by(step));
        }
        all.sort_unstable();
        all.dedup();
        Ok(Self { all, is_single: !text.contains([',', '.']) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_hold_both_ends() {
        let all = |text: &str| text.parse::<Values>().map(|values| values.all);
        assert_eq!(all("9, 2..=4,3,10..30:10").unwrap(), [2, 3, 4, 9, 10, 20, 30]);
        for text in ["", "5..", "..5", "9..3", "1..5:0", "-1", "1.5", "0..18446744073709551615"] {
            assert!(all(text).is_err(), "{text}");
        }
    }
}
