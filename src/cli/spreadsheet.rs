//! Reading and writing spreadsheets in commands.
