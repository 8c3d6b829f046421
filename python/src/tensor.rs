//! Tensors, instances and their samplers.

use std::path::PathBuf;
use std::sync::Arc;

use planted::{Model, Rng, Subspace};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;

use crate::algebra::{Field, Matrix, entries_of, matrix_of};
use crate::error::Result;
use crate::work::{Control, compute, finish};

fn rng(seed: Option<u64>) -> planted::Result<Rng> {
    seed.map_or_else(Rng::from_os, |seed| Ok(Rng::from_seed(seed)))
}

/// Takes the slices one at a time, so that each is converted while it is in the cache.
fn tensor_of(field: &Field, n: usize, slices: &Bound<'_, PyAny>) -> Result<planted::Tensor> {
    let (py, mut matrices) = (slices.py(), Vec::new());
    for slice in slices.try_iter()? {
        let bytes: PyBackedBytes = slice?.extract().map_err(PyErr::from)?;
        matrices.push(matrix_of(&field.0, n, n, &bytes)?);
    }
    finish(py, || planted::Tensor::new(&field.0, n, matrices))
}

#[pyclass(frozen, eq, module = "planted._native")]
#[derive(PartialEq)]
pub(crate) struct Tensor(Arc<planted::Tensor>);

impl From<planted::Tensor> for Tensor {
    fn from(tensor: planted::Tensor) -> Self {
        Self(Arc::new(tensor))
    }
}

impl Tensor {
    fn copy(&self) -> planted::Tensor {
        planted::Tensor::clone(&self.0)
    }

    /// Runs `work`, which applies every slice to that many vectors.
    fn apply<T: Send + 'static>(
        &self,
        py: Python<'_>,
        vectors: usize,
        work: impl FnOnce(&planted::Tensor) -> planted::Result<T> + Send + 'static,
    ) -> Result<T> {
        let (tensor, (m, n)) = (Arc::clone(&self.0), self.shape());
        compute(py, &[vectors, m, n, n], move || work(&tensor))
    }
}

#[pymethods]
impl Tensor {
    #[new]
    fn new(field: &Field, n: usize, slices: &Bound<'_, PyAny>) -> Result<Self> {
        Ok(tensor_of(field, n, slices)?.into())
    }

    #[getter]
    fn shape(&self) -> (usize, usize) {
        (self.0.m(), self.0.n())
    }

    fn entries<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        entries_of(py, self.0.slices())
    }

    fn evaluate(&self, py: Python<'_>, u: Vec<u32>, v: Vec<u32>) -> Result<Vec<u32>> {
        self.apply(py, 1, move |tensor| tensor.evaluate(&u, &v))
    }

    fn degree(&self, py: Python<'_>, v: Vec<u32>) -> Result<usize> {
        self.apply(py, 1, move |tensor| tensor.degree(&v))
    }

    fn complement(&self, py: Python<'_>, vectors: &Matrix) -> Result<Matrix> {
        let vectors = vectors.copy();
        self.apply(py, vectors.rows(), move |tensor| {
            Ok(tensor.complement(&Subspace::span(vectors))?.basis().clone().into())
        })
    }

    fn restrict(&self, py: Python<'_>, x: &Matrix) -> Result<Self> {
        let x = Arc::clone(&x.0);
        self.apply(py, x.rows(), move |tensor| Ok(tensor.restrict(&x)?.into()))
    }
}

/// An instance's tensor: one that exists, or the arguments that make one without a second copy.
#[derive(FromPyObject)]
enum Source<'py> {
    Tensor(PyRef<'py, Tensor>),
    Slices(PyRef<'py, Field>, usize, Bound<'py, PyAny>),
}

#[pyclass(frozen, eq, module = "planted._native")]
#[derive(PartialEq)]
pub(crate) struct Instance(pub(crate) Arc<planted::Instance>);

impl From<planted::Instance> for Instance {
    fn from(instance: planted::Instance) -> Self {
        Self(Arc::new(instance))
    }
}

#[pymethods]
impl Instance {
    #[new]
    fn new(
        py: Python<'_>,
        source: Source<'_>,
        d: usize,
        subtensor: Option<&Tensor>,
        hints: Option<&Matrix>,
        coordinates: Option<&Matrix>,
        known: Vec<(usize, usize, u32)>,
    ) -> Result<Self> {
        let tensor = match source {
            Source::Tensor(tensor) => tensor.copy(),
            Source::Slices(field, n, slices) => tensor_of(&field, n, &slices)?,
        };
        finish(py, || {
            let mut instance = planted::Instance::new(tensor, d)?;
            if let Some(subtensor) = subtensor {
                instance = instance.with_subtensor(subtensor.copy())?;
            }
            if let Some(hints) = hints {
                instance = instance.with_hints(hints.copy(), coordinates.map(Matrix::copy))?;
            }
            Ok(instance.with_known(known)?.into())
        })
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, d: Option<usize>) -> Result<Self> {
        let instance = Control::default().run(py, move |_| match d {
            Some(d) => planted::Instance::load_with_d(path, d),
            None => planted::Instance::load(path),
        });
        Ok(instance?.into())
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        finish(py, || self.0.save(path))
    }

    fn load_solution(&self, py: Python<'_>, path: PathBuf) -> Result<Matrix> {
        let instance = Arc::clone(&self.0);
        Ok(Control::default().run(py, move |_| instance.load_solution(path))?.into())
    }

    fn verify(&self, py: Python<'_>, basis: &Matrix) -> Result<()> {
        let (instance, basis, (m, n, d)) =
            (Arc::clone(&self.0), Arc::clone(&basis.0), self.shape());
        compute(py, &[m, n, n, d], move || instance.verify(&basis))
    }

    #[getter]
    fn shape(&self) -> (usize, usize, usize) {
        (self.0.tensor().m(), self.0.tensor().n(), self.0.d())
    }

    fn field(&self) -> Field {
        Field(self.0.tensor().field().clone())
    }

    fn tensor(&self) -> Tensor {
        self.0.tensor().clone().into()
    }

    fn subtensor(&self) -> Option<Tensor> {
        self.0.subtensor().cloned().map(Tensor::from)
    }

    fn hints(&self) -> Option<Matrix> {
        self.0.hints().cloned().map(Matrix::from)
    }

    fn hint_coordinates(&self) -> Option<Matrix> {
        self.0.hint_coordinates().cloned().map(Matrix::from)
    }

    fn known(&self) -> Vec<(usize, usize, u32)> {
        self.0.known().to_vec()
    }
}

/// What `generate` plants: a given subtensor, or "zero", "uniform" or "nothing".
#[derive(FromPyObject)]
pub(crate) enum Block<'py> {
    Given(PyRef<'py, Tensor>),
    Named(String),
}

#[pyfunction]
pub(crate) fn generate(
    field: &Field,
    sizes: (usize, Option<usize>, Option<usize>),
    block: Block<'_>,
    revealed: (usize, usize, bool),
    seed: Option<u64>,
    control: &Bound<'_, Control>,
) -> Result<(Instance, Option<Matrix>)> {
    let ((n, m, d), (hints, known, scattered)) = (sizes, revealed);
    let model = Model::new(&field.0, n).hints(hints).known(known, scattered);
    let mut model = match block {
        Block::Given(subtensor) => model.subtensor(subtensor.copy()),
        Block::Named(name) if name == "uniform" => model.random_subtensor(),
        Block::Named(name) if name == "nothing" => model.random(),
        Block::Named(_) => model,
    };
    if let Some(m) = m {
        model = model.slices(m);
    }
    if let Some(d) = d {
        model = model.dimension(d);
    }
    let (instance, basis) =
        control.get().run(control.py(), move |budget| model.sample(&mut rng(seed)?, &budget))?;
    Ok((instance.into(), basis.map(Matrix::from)))
}

#[pyclass(frozen, module = "planted._native")]
pub(crate) struct Game(Arc<planted::distinguish::Game>);

#[pymethods]
impl Game {
    #[staticmethod]
    fn pat(n: usize, subtensor: &Tensor, hints: Option<(Vec<u32>, Vec<u32>)>) -> Result<Self> {
        Ok(Self(Arc::new(match hints {
            Some((x, y)) => {
                planted::distinguish::Game::pat_with_hints(n, subtensor.copy(), &x, &y)?
            }
            None => planted::distinguish::Game::pat(n, subtensor.copy())?,
        })))
    }

    #[staticmethod]
    fn prat(field: &Field, n: usize, m: usize, x: Vec<u32>, y: Vec<u32>) -> Result<Self> {
        Ok(Self(Arc::new(planted::distinguish::Game::prat_with_hints(&field.0, n, m, &x, &y)?)))
    }

    fn sample(&self, py: Python<'_>, is_planted: bool, seed: Option<u64>) -> Result<Instance> {
        let game = Arc::clone(&self.0);
        let instance = Control::default().run(py, move |budget| {
            let rng = &mut rng(seed)?;
            if is_planted { game.planted(rng, &budget) } else { game.random(rng) }
        });
        Ok(instance?.into())
    }
}
