//! `planted._native`: the crate's values as opaque Python objects. The package in `../planted`
//! converts arrays and carries the documentation; nothing here is public.

mod algebra;
mod attack;
mod error;
mod estimate;
mod protocol;
mod tensor;
mod work;
mod worker;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// Runs the command line and returns its exit code. It takes over Ctrl-C for good.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let code = planted::cli::run(arguments);
        // Only a Rust `main` flushes on exit. A closed pipe leaves nowhere to report to.
        let _ = std::io::stdout().flush();
        code
    })
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        algebra::{Field, Matrix},
        attack::{distinguish, solve},
        estimate::{Estimate, default_sizes, draw, psm_parameters, sharing_parameters},
        protocol::{
            Function, Key, encode_file, output, recover, share, share_file_names, write_folder,
        },
        run_command,
        tensor::{Game, Instance, Tensor, generate},
        work::Control,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        super::work::remember_process();
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
