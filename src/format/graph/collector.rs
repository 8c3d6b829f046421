//! Takes vertices and edges from any format's parser, and applies the rules that all share.

use super::names::NameIndex;
use super::{Options, excerpt};
use crate::error::ensure;
use crate::graph::bits::BitMatrix;
use crate::graph::{Adjacency, EdgeSet, Graph, MAX_VERTICES, Names, check_vertex_count};
use crate::{Budget, Result};

pub(super) struct Collector<'a> {
    pub(super) options: &'a Options,
    pub(super) budget: &'a Budget,
    /// Whether the file holds arcs.
    pub(super) directed: bool,
    index: NameIndex,
    /// The first number and the count, where a header numbers the vertices.
    numbered: Option<(usize, usize)>,
    edges: EdgeSet,
    matrix: Option<BitMatrix>,
    entries: u64,
    loops: u64,
    notes: Vec<String>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(options: &'a Options, budget: &'a Budget) -> Self {
        Self {
            options,
            budget,
            directed: false,
            index: NameIndex::new(options.case),
            numbered: None,
            edges: EdgeSet::default(),
            matrix: None,
            entries: 0,
            loops: 0,
            notes: Vec::new(),
        }
    }

    pub(super) fn vertex(&mut self, name: &str) -> Result<usize> {
        self.index.vertex(name)
    }

    /// Declares `count` vertices, named by the numbers from `first` on.
    pub(super) fn number_vertices(&mut self, first: usize, count: u64) -> Result<usize> {
        let count = check_vertex_count(count, MAX_VERTICES)?;
        self.numbered = Some((first, count));
        Ok(count)
    }

    /// The vertex that the file calls `number`.
    pub(super) fn numbered_vertex(&self, number: u64) -> Result<usize> {
        let (first, count) = self.numbered.unwrap_or_default();
        ensure!(
            (first as u64..(first + count) as u64).contains(&number),
            "there is no vertex {number}: the header declares {count}, numbered from {first}"
        );
        Ok(number as usize - first)
    }

    #[inline]
    pub(super) fn edge(&mut self, u: usize, v: usize) -> Result<()> {
        if u == v {
            self.loops += 1;
        } else {
            self.edges.insert(u, v);
        }
        self.entries += 1;
        if self.entries.is_multiple_of(1 << 16) {
            self.budget.progress("reading edges", self.entries, None)?;
        }
        Ok(())
    }

    /// Gives every edge at once, as a symmetric matrix with a zero diagonal.
    pub(super) fn set_matrix(&mut self, matrix: BitMatrix) {
        self.matrix = Some(matrix);
    }

    pub(super) fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// Refuses a policy because of `doubt`; any other graph is read by `guess`, with a note.
    pub(super) fn doubt(&mut self, doubt: &str, guess: &str, remedy: &str) -> Result<()> {
        ensure!(!self.options.policy, "{doubt}: {remedy}");
        self.note(format!("{doubt}; {guess} ({remedy})"));
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<(Graph, Vec<String>)> {
        if self.options.case.is_none()
            && let Some((first, second)) = self.index.look_alikes()
        {
            let (first, second) = (excerpt(first), excerpt(second));
            self.doubt(
                &format!("the names {first} and {second} differ only in case or form"),
                "they are kept apart",
                "add --case merge if they are one, or --case distinct if they are two",
            )?;
        }
        if self.directed {
            self.note("the graph is directed: each arc counts as an edge, both ways".into());
        }
        if self.loops > 0 {
            let plural = if self.loops == 1 { "" } else { "s" };
            self.note(format!("dropped {} loop{plural} from a vertex to itself", self.loops));
        }
        let names = match self.numbered {
            Some((first, count)) => Names::numbered(first, count),
            None => self.index.names,
        };
        let adjacency = match self.matrix {
            Some(matrix) => Adjacency::from_matrix(matrix),
            None => self.edges.finish(names.len()),
        };
        Ok((Graph::from_parts(names, adjacency), self.notes))
    }
}
