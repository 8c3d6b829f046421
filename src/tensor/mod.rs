//! Alternating tensors and instances.
