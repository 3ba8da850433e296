//! The damage of a batch. It is kept as numbers, since noise can hold millions of damaged frames.

use std::sync::Arc;

use fastcobs::{Error, ErrorKind};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

use crate::memory::reserve;
use crate::origins::Origins;

#[derive(Default)]
pub struct DamageColumns {
    offsets: Vec<u64>,
    kinds: Vec<ErrorKind>,
}

impl DamageColumns {
    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    pub fn extend(&mut self, errors: &[Error]) -> PyResult<()> {
        reserve(&mut self.offsets, errors.len())?;
        reserve(&mut self.kinds, errors.len())?;
        self.offsets.extend(errors.iter().map(Error::offset));
        self.kinds.extend(errors.iter().map(Error::kind));
        Ok(())
    }
}

/// Makes a `fastcobs.Damage` when it is asked for one.
#[pyclass(frozen, sequence, module = "fastcobs")]
pub struct DamageMaker {
    pub damage: Arc<DamageColumns>,
    pub origins: Option<Arc<Origins>>,
}

impl DamageMaker {
    /// What `Batch.errors` is.
    pub fn into_list(self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        Ok(py.import("fastcobs._damage")?.call_method1("damage_list", (self,))?.unbind())
    }
}

#[pymethods]
impl DamageMaker {
    fn __len__(&self) -> usize {
        self.damage.len()
    }

    fn __getitem__<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        static DAMAGE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        static RECORDED: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let kind = self.damage.kinds.get(index).ok_or_else(|| PyIndexError::new_err("list index out of range"))?;
        let (offset, name, reason) = (self.damage.offsets[index], kind.name(), kind.to_string());
        match self.origins.as_ref().and_then(|origins| origins.of_damage(index)) {
            None => DAMAGE.import(py, "fastcobs._damage", "Damage")?.call1((offset, name, reason)),
            Some(origin) => {
                let class = RECORDED.import(py, "fastcobs._damage", "RecordedDamage")?;
                class.call1((offset, name, reason, origin.seconds(), &origin.sender.name))
            }
        }
    }
}
