//! Secret sharing and private simultaneous messages.
