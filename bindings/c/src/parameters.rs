//! The table of parameters.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::sync::LazyLock;

use crate::boundary::{PerronCode, c_string, call, given};

/// A switch or a number that `perron_options_set` takes. Its strings last as long as the process.
#[repr(C)]
pub struct PerronParameter {
    /// Such as "cuts.gomory".
    pub name: *const c_char,
    /// A line of help.
    pub about: *const c_char,
    /// A switch is on at 1 and off at 0.
    pub default_value: f64,
    /// The least value that it takes.
    pub min: f64,
    /// The greatest.
    pub max: f64,
}

static TEXTS: LazyLock<Vec<[CString; 2]>> = LazyLock::new(|| {
    let all = perron::parameters().iter();
    all.map(|it| [it.name, it.about].map(c_string)).collect()
});

/// How many parameters there are.
#[unsafe(no_mangle)]
pub extern "C" fn perron_parameter_count() -> usize {
    perron::parameters().len()
}

/// Describes one parameter, counted from 0.
#[unsafe(no_mangle)]
pub extern "C" fn perron_parameter(
    index: usize,
    out: Option<&mut MaybeUninit<PerronParameter>>,
) -> PerronCode {
    call(|| {
        let refuse = || crate::boundary::invalid(format!("there is no parameter {index}"));
        let parameter = perron::parameters().get(index).ok_or_else(refuse)?;
        given(out, "out")?.write(PerronParameter {
            name: TEXTS[index][0].as_ptr(),
            about: TEXTS[index][1].as_ptr(),
            default_value: parameter.default,
            min: parameter.min,
            max: parameter.max,
        });
        Ok(())
    })
}
