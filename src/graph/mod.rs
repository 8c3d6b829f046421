//! Graphs and planted cliques.
