//! Reading and writing instances in commands.
