//! From a document to a validated instance, solution or bilinear function.

use super::document::{Document, Key};
use super::{INSTANCE_FORMAT, SOLUTION_FORMAT};
use crate::error::{ensure, invalid};
use crate::{Budget, Field, Instance, Matrix, Result, Tensor};

/// The optional `format` of a bilinear function.
pub(crate) const BILINEAR_FORMAT: &str = "planted-bilinear/1";

impl Document {
    /// The dimension that the file seeks, stated or implied by its subtensor.
    pub(crate) fn d(&self) -> Option<usize> {
        self.size(Key::D).or(self.shape(Key::Subtensor).map(|[_, rows, _]| rows))
    }

    /// The instance; `d` overrides the file's.
    pub(crate) fn into_instance(mut self, d: Option<usize>, budget: &Budget) -> Result<Instance> {
        ensure!(
            self.has(Key::Slices) || !self.has(Key::Basis),
            "this is a solution, where an instance is needed"
        );
        self.check_format(INSTANCE_FORMAT)?;
        let field = self.field()?;
        let [m, n, columns] = self.shape(Key::Slices).ok_or_else(|| self.lacks(Key::Slices))?;
        self.note_unknown_keys(budget);
        ensure!(m > 0, "\"slices\" is empty: give at least one matrix");
        ensure!(n == columns, "the slices are {n} × {columns}, not square: the shape is m × n × n");
        for (key, actual) in [(Key::N, n), (Key::M, m)] {
            let stated = self.size(key).unwrap_or(actual);
            ensure!(
                stated == actual,
                "{key} = {stated}, but \"slices\" is {m} × {n} × {n}: correct {key} or leave it out"
            );
        }
        Tensor::check_size(&field, n, m)?;
        let d = d.or(self.d()).ok_or_else(|| {
            invalid!("the dimension sought is missing: add the key \"d\", or give --d")
        })?;
        let tensor = Tensor::new(&field, n, self.stack(Key::Slices, &field)?)?;
        self.add_side_information(Instance::new(tensor, d)?, &field)
    }

    fn add_side_information(&mut self, mut instance: Instance, field: &Field) -> Result<Instance> {
        if self.has(Key::Subtensor) {
            instance = instance.with_subtensor(self.tensor(Key::Subtensor, field)?)?;
        }
        let hints = self.matrix(Key::Hints, field)?.filter(|hints| hints.rows() > 0);
        let coordinates = self.matrix(Key::HintCoordinates, field)?.filter(|rows| rows.rows() > 0);
        match hints {
            Some(hints) => instance = instance.with_hints(hints, coordinates)?,
            None if coordinates.is_some() => return Err(self.lacks(Key::Hints)),
            None => {}
        }
        match self.take(Key::Known) {
            Some(known) => instance.with_known(known.to_known(field)?),
            None => Ok(instance),
        }
    }

    /// A solution's basis, for an instance in dimension `n` over `field`.
    pub(crate) fn into_solution(mut self, field: &Field, n: usize) -> Result<Matrix> {
        ensure!(
            self.has(Key::Basis) || !self.has(Key::Slices),
            "this is an instance, where a solution is needed"
        );
        self.check_format(SOLUTION_FORMAT)?;
        self.check_field(field)?;
        let basis = self.matrix(Key::Basis, field)?.ok_or_else(|| self.lacks(Key::Basis))?;
        // An empty list cannot say how long its rows are.
        Ok(if basis.rows() == 0 { Matrix::zeros(field, 0, n) } else { basis })
    }

    /// The m matrices, each r₀ × r₁, of a bilinear function. An instance is one too.
    pub(crate) fn into_bilinear(mut self, budget: &Budget) -> Result<Vec<Matrix>> {
        if self.format() != Some(INSTANCE_FORMAT) {
            self.check_format(BILINEAR_FORMAT)?;
        }
        let field = self.field()?;
        let [m, rows, columns] = self.shape(Key::Slices).ok_or_else(|| self.lacks(Key::Slices))?;
        self.note_unknown_keys(budget);
        ensure!(
            m * rows * columns > 0,
            "\"slices\" is {m} × {rows} × {columns}: it has no entries"
        );
        self.stack(Key::Slices, &field)
    }

    /// A tensor to plant: the file's `subtensor`, or else its `slices`.
    pub(crate) fn into_subtensor(mut self, field: &Field) -> Result<Tensor> {
        self.check_format(INSTANCE_FORMAT)?;
        self.check_field(field)?;
        let is_slices = self.has(Key::Slices) && !self.has(Key::Subtensor);
        self.tensor(if is_slices { Key::Slices } else { Key::Subtensor }, field)
    }

    pub(crate) fn check_format(&self, wanted: &str) -> Result<()> {
        let Some(format) = self.format().map(str::trim) else { return Ok(()) };
        let family = |format: &str| format.split('/').next().map(str::to_ascii_lowercase);
        ensure!(family(format) == family(wanted), "the format is {format:?}, not {wanted:?}");
        ensure!(
            format.eq_ignore_ascii_case(wanted),
            "the format is {format:?}, but this version reads {wanted:?}: upgrade planted"
        );
        Ok(())
    }

    fn field(&self) -> Result<Field> {
        let q = self.count(Key::Q).ok_or_else(|| self.lacks(Key::Q))?;
        Field::with_optional_modulus(q, self.count(Key::Modulus))
    }

    /// Refuses a file that names another field than `field`.
    fn check_field(&self, field: &Field) -> Result<()> {
        let q = self.count(Key::Q).unwrap_or(field.order().into());
        ensure!(q == u64::from(field.order()), "the file is over GF({q}), not {field}");
        if let Some(modulus) = self.count(Key::Modulus) {
            let own = Field::with_modulus(q, modulus)?;
            ensure!(own == *field, "the file is over {own:?}, not {field:?}");
        }
        Ok(())
    }

    fn stack(&mut self, key: Key, field: &Field) -> Result<Vec<Matrix>> {
        let array = self.take(key).ok_or_else(|| self.lacks(key))?;
        array.into_matrices(field, |k| format!("{key}[{k}]"))
    }

    fn tensor(&mut self, key: Key, field: &Field) -> Result<Tensor> {
        let slices = self.stack(key, field)?;
        let side = slices.first().map_or(0, Matrix::rows);
        Tensor::new(field, side, slices).map_err(|error| error.at(key))
    }

    fn matrix(&mut self, key: Key, field: &Field) -> Result<Option<Matrix>> {
        let Some(array) = self.take(key) else { return Ok(None) };
        Ok(array.into_matrices(field, |_| key.to_string())?.pop())
    }
}
