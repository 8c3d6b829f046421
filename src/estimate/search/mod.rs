//! Costs of the searches: enumeration, shrunk subspace, invariant pair, kernel sampling, guessing.
