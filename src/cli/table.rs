//! Tables, as aligned text and as CSV.
