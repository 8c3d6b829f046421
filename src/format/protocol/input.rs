//! A party's input as it is typed: a label, a number, a vector, a matrix or a set.

use crate::error::{ensure, invalid};
use crate::format::table::find_label;
use crate::protocol::psm::{Domain, Key, Message};
use crate::protocol::secret::{Arithmetic, Secret, conceal, zeros};
use crate::{Field, Result};

impl Key {
    /// The message for `input`, written as on the command line: a label, a number, or entries
    /// such as `3,0,17`.
    ///
    /// It spends this value: the same input gives the same message again, and any other an error.
    /// An input that is refused spends nothing.
    pub fn encode(&mut self, input: &str) -> Result<Message> {
        let coordinates = coordinates(&self.domain, &self.field, input).map_err(|error| {
            let kept = if self.is_spent() { "" } else { "; the key is not spent" };
            match self.domain {
                Domain::Labels(_) => invalid!("{error}{kept}"),
                ref domain => invalid!("{error}: the input is {domain}{kept}"),
            }
        })?;
        self.spend(&coordinates)
    }
}

fn coordinates(domain: &Domain, field: &Field, input: &str) -> Result<Secret<u32>> {
    let unit_vector = |index| Ok(domain.unit_vector(index, &Arithmetic::new(field)));
    let mut vector = zeros(domain.coordinates());
    let (one, entries) = vector.split_last_mut().expect("a domain has a coordinate");
    *one = 1;
    match *domain {
        Domain::Labels(ref labels) => return unit_vector(find_label(labels, input)?),
        Domain::Numbers(count) => return unit_vector(below(input.trim(), count)?),
        Domain::Entries { columns, max, .. } => read_entries(input, columns, max, field, entries)?,
        Domain::Sets(_) => read_set(input, entries)?,
    }
    conceal(&vector);
    Ok(vector)
}

fn read_entries(
    input: &str,
    columns: usize,
    max: Option<u32>,
    field: &Field,
    entries: &mut [u32],
) -> Result<()> {
    let mut rows: Vec<Vec<&str>> = input.split([';', '\n', ']']).map(words).collect();
    rows.retain(|row| !row.is_empty());
    if rows.len() > 1 && columns < entries.len() {
        let odd = rows.iter().position(|row| row.len() != columns);
        odd.map_or(Ok(()), |row| Err(invalid!("row {} has the wrong length", row + 1)))?;
    }
    let mut typed = rows.concat();
    if let ([bits], Some(1)) = (&typed[..], max) {
        typed = bits.split_inclusive(|_| true).collect();
    }
    let (given, wanted) = (typed.len(), entries.len());
    ensure!(given == wanted, "the vector has length {given}, not {wanted}");
    for (entry, word) in entries.iter_mut().zip(typed) {
        *entry = match max {
            Some(max) => below(word, max as usize + 1)? as u32,
            None => field.element(integer(word)?)?,
        };
    }
    Ok(())
}

fn read_set(input: &str, indicator: &mut [u32]) -> Result<()> {
    if input.trim().eq_ignore_ascii_case("none") {
        return Ok(());
    }
    // An unset shell variable must not spend the key on the empty set.
    ensure!(!input.trim().is_empty(), "the input is empty");
    for word in input.split([';', ']']).flat_map(words) {
        let member = below(word, indicator.len())?;
        ensure!(indicator[member] == 0, "the member {member} is repeated");
        indicator[member] = 1;
    }
    Ok(())
}

fn words(row: &str) -> Vec<&str> {
    let separates = |c: char| c.is_whitespace() || ",[(){}".contains(c);
    row.split(separates).filter(|word| !word.is_empty()).collect()
}

fn integer(word: &str) -> Result<i128> {
    let (sign, digits) = word.strip_prefix('−').map_or((1, word), |digits| (-1, digits));
    let value = digits.parse::<i128>().ok().and_then(|value| value.checked_mul(sign));
    value.ok_or_else(|| invalid!("{word:?} is not a whole number"))
}

fn below(word: &str, count: usize) -> Result<usize> {
    let value = usize::try_from(integer(word)?).ok().filter(|&value| value < count);
    value.ok_or_else(|| invalid!("{word} is out of range"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(domain: &Domain, input: &str) -> Option<Vec<u32>> {
        coordinates(domain, &Field::new(7).unwrap(), input).ok().map(|vector| vector.to_vec())
    }

    #[test]
    fn inputs_are_read_as_people_type_them() {
        let entries = |rows, columns, max| Domain::Entries { rows, columns, max };
        type Texts = &'static [&'static str];
        let cases: [(Domain, &[u32], Texts, Texts); 6] = [
            (Domain::Numbers(3), &[0, 0, 1], &["2", " +2 "], &["3", "-1", "1,0", "1.5", ""]),
            (entries(1, 2, None), &[6, 0, 1], &["6,0", "[-1, 7]", "−1 0", "6;0"], &["6", "6,0,0"]),
            (entries(1, 3, Some(1)), &[1, 0, 1, 1], &["101", "1,0,1"], &["10", "1,0,2", "1é1"]),
            (
                entries(2, 2, Some(5)),
                &[1, 2, 3, 4, 1],
                &["1,2;3,4", "1,2,3,4", "[[1, 2], [3, 4]]", "1 2\n3 4\n"],
                &["1,2,3;4", "1,2;3,6"],
            ),
            (Domain::Sets(3), &[1, 0, 1, 1], &["0,2", "{2, 0}"], &["1,0,1", "3", ""]),
            (Domain::Sets(2), &[0, 0, 1], &["none", "{}", "[]"], &["nothing"]),
        ];
        for (domain, vector, good, bad) in cases {
            good.iter().for_each(|text| assert_eq!(read(&domain, text).unwrap(), vector, "{text}"));
            bad.iter().for_each(|text| assert_eq!(read(&domain, text), None, "{text}"));
        }
    }
}
