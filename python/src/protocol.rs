//! Secret sharing and private simultaneous messages, on the bytes of the command's files.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use planted::Error;
use planted::cli::embed;
use planted::graph::Graph;
use planted::protocol::psm::{self, Message, Output, Public};
use planted::protocol::sharing::{self, Share};
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::PyBytes;
use zeroize::Zeroizing;

use crate::algebra::Matrix;
use crate::error::{Result, choice};
use crate::estimate::{Fields, fields};
use crate::work::{Control, finish};

type Bytes<'py> = Bound<'py, PyBytes>;

/// The file that `write` makes. It runs twice, as a growing buffer would leave copies unwiped.
fn file<'py>(
    py: Python<'py>,
    write: impl Fn(&mut dyn std::io::Write) -> planted::Result<()>,
) -> Result<Bytes<'py>> {
    let mut counter = Counter(0);
    write(&mut counter)?;
    let fill = |mut bytes: &mut [u8]| Ok(write(&mut bytes).map_err(crate::error::Failure::from)?);
    Ok(PyBytes::new_with(py, counter.0, fill)?)
}

struct Counter(usize);

impl std::io::Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

fn named<T>(name: &str, outcome: planted::Result<T>) -> planted::Result<T> {
    outcome.map_err(|error| Error::Invalid(format!("{name}: {error}")))
}

/// The public file, the shares in the parties' order, and the parameters.
#[pyfunction]
pub(crate) fn share<'py>(
    py: Python<'py>,
    secret: PyBackedBytes,
    parties: Vec<String>,
    edges: Vec<(usize, usize)>,
    level: (String, bool),
    collusion: Option<usize>,
    control: &Control,
) -> Result<(Bytes<'py>, Vec<Bytes<'py>>, Fields)> {
    let (security, insecure) = (choice("security", &level.0)?, level.1);
    let (public, shares, parameters) = control.run(py, move |budget| {
        let policy = Graph::new(parties, edges)?;
        let mut dealer = sharing::Dealer::new(&policy).security(security).insecure(insecure);
        if let Some(parties) = collusion {
            dealer = dealer.collusion(parties);
        }
        let (parameters, mut public) = (dealer.parameters()?, Vec::new());
        let shares = dealer.budget(budget).share(&secret[..], &mut public)?;
        Ok((public, shares, parameters))
    })?;
    let shares = shares.iter().map(|share| file(py, |output| share.write(output)));
    Ok((PyBytes::new(py, &public), shares.collect::<Result<_>>()?, fields(&parameters)))
}

/// The secret, and what is wrong with each of the named shares that was set aside.
#[pyfunction]
pub(crate) fn recover<'py>(
    py: Python<'py>,
    public: PyBackedBytes,
    files: Vec<(String, PyBackedBytes)>,
    control: &Control,
) -> Result<(Bytes<'py>, Vec<String>)> {
    let (secret, faults) = control.run(py, move |budget| {
        let (mut shares, mut faults) = (Vec::new(), Vec::new());
        for (name, bytes) in &files {
            match named(name, Share::from_bytes(bytes)) {
                Ok(share) => shares.push((name, share)),
                Err(fault) => faults.push(fault.to_string()),
            }
        }
        let mut secret = Zeroizing::new(Vec::with_capacity(public.len()));
        let readable = shares.iter().map(|(_, share)| share);
        let recovery = sharing::recover(Cursor::new(&public[..]), readable, &mut *secret, &budget);
        let recovery = recovery.map_err(|error| match error {
            Error::Invalid(_) | Error::Refuted(_) if !faults.is_empty() => {
                Error::Invalid(format!("{}; of the rest, {error}", faults.join("; ")))
            }
            other => other,
        })?;
        let fault = |(place, cause): &(usize, Error)| format!("{}: {cause}", shares[*place].0);
        faults.extend(recovery.rejected().iter().map(fault));
        Ok((secret, faults))
    })?;
    Ok((PyBytes::new(py, &secret), faults))
}

#[pyfunction]
pub(crate) fn share_file_names(parties: Vec<String>) -> Vec<String> {
    embed::share_file_names(&parties)
}

#[pyfunction]
pub(crate) fn write_folder(
    py: Python<'_>,
    folder: PathBuf,
    secrets: Vec<(PyBackedStr, PyBackedBytes)>,
    public: &[u8],
    force: bool,
) -> Result<Vec<PathBuf>> {
    let secrets: Vec<(&str, &[u8])> =
        secrets.iter().map(|(name, bytes)| (&**name, &**bytes)).collect();
    finish(py, || embed::write_folder(&folder, &secrets, public, force))
}

#[pyclass(frozen, module = "planted._native")]
pub(crate) struct Function(Arc<psm::Function>);

#[pymethods]
impl Function {
    #[staticmethod]
    fn table(rows: Vec<String>, columns: Vec<String>, cells: Vec<Vec<String>>) -> Result<Self> {
        Ok(Self(Arc::new(psm::Function::table(&rows, &columns, &cells)?)))
    }

    #[staticmethod]
    fn bilinear(slices: Vec<PyRef<'_, Matrix>>) -> Result<Self> {
        let slices: Vec<_> = slices.iter().map(|slice| slice.copy()).collect();
        Ok(Self(Arc::new(psm::Function::bilinear(&slices)?)))
    }

    /// The public file, the row party's key, the column party's, and the parameters.
    fn setup<'py>(
        &self,
        py: Python<'py>,
        level: (String, bool),
        control: &Control,
    ) -> Result<(Bytes<'py>, Key, Key, Fields)> {
        let (security, insecure) = (choice("security", &level.0)?, level.1);
        let function = Arc::clone(&self.0);
        let (parameters, (public, keys)) = control.run(py, move |budget| {
            let dealer = psm::Dealer::new(&function).security(security).insecure(insecure);
            Ok((dealer.parameters()?, dealer.budget(budget).setup()?))
        })?;
        let [row, column] = keys.map(|key| Key(Mutex::new(key)));
        Ok((file(py, |output| public.write(output))?, row, column, fields(&parameters)))
    }
}

#[pyclass(frozen, module = "planted._native")]
pub(crate) struct Key(Mutex<psm::Key>);

#[pymethods]
impl Key {
    #[new]
    fn new(bytes: &[u8]) -> Result<Self> {
        Ok(Self(Mutex::new(psm::Key::from_bytes(bytes)?)))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Result<Bytes<'py>> {
        let key = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file(py, |output| key.write(output))
    }

    fn encode<'py>(&self, py: Python<'py>, input: &str) -> Result<Bytes<'py>> {
        let spend = || self.0.lock().unwrap_or_else(PoisonError::into_inner).encode(input);
        let message = finish(py, spend)?;
        file(py, |output| message.write(output))
    }
}

#[pyfunction]
pub(crate) fn encode_file<'py>(py: Python<'py>, path: PathBuf, input: &str) -> Result<Bytes<'py>> {
    let message = finish(py, || psm::Key::encode_file(path, input))?;
    file(py, |output| message.write(output))
}

#[derive(IntoPyObject)]
pub(crate) enum Value {
    Cell(String),
    Vector(Vec<u32>),
}

#[pyfunction]
pub(crate) fn output(
    py: Python<'_>,
    public: PyBackedBytes,
    one: PyBackedBytes,
    other: PyBackedBytes,
    control: &Control,
) -> Result<Value> {
    control.run(py, move |budget| {
        let public = named("the public file", Public::from_bytes(&public))?;
        let one = named("the first message", Message::from_bytes(&one))?;
        let other = named("the second message", Message::from_bytes(&other))?;
        match public.output(&one, &other, &budget)? {
            Output::Cell(cell) => Ok(Value::Cell(cell)),
            Output::Vector(vector) => Ok(Value::Vector(vector)),
            _ => Err(Error::Invalid("only the command can show this kind of output".into())),
        }
    })
}
