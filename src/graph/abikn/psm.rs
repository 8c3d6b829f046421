//! Private simultaneous messages for a Boolean table, planted as a bipartite graph.

use super::{Holding, check_size, fresh_id, plant};
use crate::error::ensure;
use crate::graph::bits::BitMatrix;
use crate::{Result, Rng};

pub(crate) const SIDES: [&str; 2] = ["row", "column"];

pub(crate) struct Setup {
    pub(crate) id: String,
    /// The outputs that a missing edge and an edge stand for.
    pub(crate) values: [String; 2],
    pub(crate) graph: BitMatrix,
}

impl Setup {
    /// The public graph and the two keys. Row x and column y are joined where `table(x, y)` holds.
    pub(crate) fn deal(
        labels: [&[String]; 2],
        table: impl Fn(usize, usize) -> bool + Copy,
        values: [String; 2],
        n: usize,
        rng: &mut Rng,
    ) -> Result<(Self, [Holding; 2])> {
        let (rows, order) = (labels[0].len(), labels[0].len() + labels[1].len());
        check_size(n, order, 1)?;
        let joined = |u| move |v| v < rows && rows <= u && table(v, u - rows);
        let (graph, places) = plant(&BitMatrix::symmetric(order, joined), n, rng);
        let id = fresh_id(rng);
        let keys = [(0, 0..rows), (1, rows..order)].map(|(side, range)| Holding {
            id: id.clone(),
            n,
            holder: SIDES[side].into(),
            labels: labels[side].to_vec(),
            vertices: places[range].to_vec().into(),
        });
        Ok((Self { id, values, graph }, keys))
    }

    /// The referee looks up whether the two messages are adjacent.
    pub(crate) fn output(&self, a: &Holding, b: &Holding) -> Result<&str> {
        for message in [a, b] {
            message.check(&self.id, self.graph.order(), 1)?;
        }
        ensure!(a.holder != b.holder, "both messages come from the {:?} party", a.holder);
        Ok(&self.values[usize::from(self.graph.get(a.vertices[0], b.vertices[0]))])
    }
}

impl Holding {
    /// The part of a key that serves the input at `position`.
    pub(crate) fn narrowed(&self, position: usize) -> Self {
        let (labels, vertices) =
            (vec![self.labels[position].clone()], vec![self.vertices[position]]);
        Self { labels, vertices: vertices.into(), ..self.clone() }
    }

    /// The message of a narrowed key: its vertex, without the label.
    pub(crate) fn message(&self) -> Self {
        Self { labels: Vec::new(), ..self.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_table_of_two_by_three_is_right_on_every_input() {
        let (mut rng, labels) = (Rng::from_seed(1), ["a", "b", "c"].map(String::from));
        for (cells, n) in (0..64).flat_map(|cells| [(cells, 5), (cells, 70)]) {
            let table = |x, y| cells >> (3 * x + y) & 1 == 1;
            let values = [false, true].map(|value| value.to_string());
            let (setup, keys) =
                Setup::deal([&labels[..2], &labels], table, values, n, &mut rng).unwrap();
            for (x, y) in (0..2).flat_map(|x| (0..3).map(move |y| (x, y))) {
                let (row, column) = (keys[0].narrowed(x).message(), keys[1].narrowed(y).message());
                assert_eq!(setup.output(&row, &column).unwrap(), table(x, y).to_string());
                assert_eq!(setup.output(&column, &row).unwrap(), table(x, y).to_string());
                assert!(setup.output(&row, &row).is_err());
            }
        }
    }
}
