//! Reading a document from JSON, in one pass and with its keys in any order.

use std::io::Read;

use num_traits::ToPrimitive;

use super::array::{Array, Plane};
use super::document::{Document, Key, Kind, Value};
use super::scanner::Scanner;
use crate::error::{ensure, invalid};
use crate::{Budget, Result};

pub(super) fn read(source: &mut dyn Read, bare: Option<Key>, budget: &Budget) -> Result<Document> {
    let mut parser = Parser { scanner: Scanner::new(source, budget), row: Vec::new() };
    ensure!(parser.scanner.peek()?.is_some(), "the file is empty");
    parser.document(bare).map_err(|error| error.at(parser.scanner.place()))
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    row: Vec<i32>,
}

impl Parser<'_> {
    fn document(&mut self, bare: Option<Key>) -> Result<Document> {
        let mut document = Document::default();
        match (bare, self.scanner.peek()?) {
            (Some(key), Some(b'[')) => document.insert(key, self.value(key, None)?)?,
            _ => self.object(&mut document)?,
        }
        ensure!(self.scanner.peek()?.is_none(), "more follows the end of the JSON: remove it");
        Ok(document)
    }

    fn object(&mut self, document: &mut Document) -> Result<()> {
        self.scanner.expect(b'{', "a JSON object, such as {\"q\": 131, \"slices\": […]}")?;
        let mut more = !self.scanner.eat(b'}')?;
        while more {
            let name = self.scanner.string()?;
            self.scanner.expect(b':', "':'")?;
            match Key::named(&name) {
                _ if self.scanner.null()? => {}
                Some(key) => {
                    let value = self.value(key, document.prime_for(key))?;
                    document.insert(key, value)?;
                }
                None => {
                    self.scanner.skip_value(0)?;
                    document.pass_over(name);
                }
            }
            more = self.scanner.more(b'}')?;
        }
        Ok(())
    }

    fn value(&mut self, key: Key, prime: Option<u32>) -> Result<Value> {
        let named = |error: crate::Error| error.at(key);
        let mut array = Array::default();
        match key.kind() {
            Kind::Text => return self.scanner.string().map(Value::Text).map_err(named),
            Kind::Count => return key.count(self.scanner.integer().map_err(named)?),
            Kind::Matrix => self.matrix(key, &key.to_string(), &mut array, prime)?,
            Kind::Stack => {
                self.scanner.expect(b'[', "a list of matrices").map_err(named)?;
                let mut more = !self.scanner.eat(b']')?;
                while more {
                    let name = format!("{key}[{}]", array.planes.len());
                    self.matrix(key, &name, &mut array, prime)?;
                    more = self.scanner.more(b']')?;
                }
            }
        }
        Ok(Value::Array(array))
    }

    /// Adds one matrix to `array`, whose first fixes the shape.
    fn matrix(
        &mut self,
        key: Key,
        name: &str,
        array: &mut Array,
        prime: Option<u32>,
    ) -> Result<()> {
        let is_first = array.planes.is_empty();
        key.check_shape(array.planes.len() + 1, array.rows, array.columns)?;
        let mut plane = Plane::new(prime, array.rows * array.columns);
        let mut rows = 0;
        self.scanner.expect(b'[', "a matrix, as a list of rows").map_err(|error| error.at(name))?;
        let mut more = !self.scanner.eat(b']')?;
        while more {
            self.row(key, &mut plane).map_err(|error| error.at(format!("{name}[{rows}]")))?;
            if is_first && rows == 0 {
                array.columns = self.row.len();
            }
            ensure!(
                self.row.len() == array.columns,
                "{name}[{rows}] has {} entries, but the first row has {}: the array is ragged",
                self.row.len(),
                array.columns
            );
            plane.extend(&mut self.row);
            rows += 1;
            key.check_shape(1, rows, array.columns)?;
            more = self.scanner.more(b']')?;
        }
        ensure!(
            is_first || rows == array.rows,
            "{name} has {rows} rows, but the first matrix has {}: the array is ragged",
            array.rows
        );
        array.rows = rows;
        array.planes.push(plane);
        Ok(())
    }

    fn row(&mut self, key: Key, plane: &mut Plane) -> Result<()> {
        self.row.clear();
        self.scanner.expect(b'[', "a row, as a list of integers")?;
        let mut more = !self.scanner.eat(b']')?;
        while more {
            self.scanner.short_integers(&mut self.row);
            key.check_shape(1, 1, self.row.len() + 1)?;
            if self.scanner.peek()? == Some(b']') {
                return Err(invalid!("a comma follows the last entry, which JSON forbids"));
            }
            let value = self.scanner.integer()?;
            let entry = value.to_i32().map_or_else(|| plane.narrow(value, self.row.len()), Ok)?;
            self.row.push(entry);
            more = self.scanner.more(b']')?;
        }
        Ok(())
    }
}
