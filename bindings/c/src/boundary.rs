//! What every call does on its way in and out: checking pointers, and turning errors
//! and panics into codes.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use perron::{Error, Variable};

/// How a call ended. Later releases may add codes.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PerronCode {
    /// It did what was asked. A solve may still have any status.
    Ok = 0,
    /// A pointer is NULL, a size or an index is wrong, or a value makes no sense.
    Invalid = 1,
    /// A file could not be read or written.
    Io = 2,
    /// A file's content is wrong.
    Input = 3,
    /// The method or format cannot take this model.
    Unsupported = 4,
    /// The solution does not have what was asked for.
    Absent = 5,
    /// A bug in Perron. A model that was passed should only be freed.
    Internal = 6,
}

pub struct Failure(pub PerronCode, pub String);

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Io { .. } => PerronCode::Io,
            Error::Input { .. } => PerronCode::Input,
            Error::Unsupported(_) => PerronCode::Unsupported,
            Error::Internal(_) => PerronCode::Internal,
            _ => PerronCode::Invalid,
        };
        Self(code, error.to_string())
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Why this thread's last failed call failed, in UTF-8. It holds until the thread's next
/// failure, and is empty before the first.
#[unsafe(no_mangle)]
pub extern "C" fn perron_last_error() -> *const c_char {
    let message = LAST_ERROR.try_with(|message| message.borrow().as_ptr());
    message.unwrap_or(c"".as_ptr())
}

/// Runs the body of a call.
pub fn call(body: impl FnOnce() -> Outcome) -> PerronCode {
    let panicked = |_| Err(Error::Internal("a panic".into()).into());
    match catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(panicked) {
        Ok(()) => PerronCode::Ok,
        Err(Failure(code, message)) => {
            // A thread that is ending has nowhere to keep it.
            let _ = LAST_ERROR.try_with(|last| last.replace(c_string(&message)));
            code
        }
    }
}

/// Runs a call that makes a handle. `out` is null unless it succeeds.
pub fn create<T>(
    out: Option<&mut MaybeUninit<*mut T>>,
    body: impl FnOnce() -> Outcome<T>,
) -> PerronCode {
    call(|| {
        let out = given(out, "out")?.write(std::ptr::null_mut());
        *out = Box::into_raw(Box::new(body()?));
        Ok(())
    })
}

pub fn invalid(message: String) -> Failure {
    Failure(PerronCode::Invalid, message)
}

pub fn given<T>(pointer: Option<T>, name: &str) -> Outcome<T> {
    pointer.ok_or_else(|| invalid(format!("`{name}` is NULL")))
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// # Safety
/// `start` is null, or points to `count` values that do not change during the call.
pub unsafe fn array<'a, T>(start: *const T, count: usize, name: &str) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    given((!start.is_null()).then_some(()), name)?;
    // No model is this large, and a negative count that was cast is.
    if count > isize::MAX as usize / size_of::<T>() || !start.is_aligned() {
        return Err(invalid(format!("`{name}` cannot hold {count} entries")));
    }
    // SAFETY: it is not null, aligned and of a possible size; the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(start, count) })
}

/// Copies `values` to the caller's array.
///
/// # Safety
/// `out` is null, or has room for `values` and does not overlap them.
unsafe fn fill<T: Copy>(out: *mut T, values: &[T]) -> Outcome {
    if !values.is_empty() {
        given((!out.is_null()).then_some(()), "out")?;
        // SAFETY: it is not null, and the caller vouches for the rest.
        unsafe { out.copy_from_nonoverlapping(values.as_ptr(), values.len()) };
    }
    Ok(())
}

/// Copies `values` to `out`, if `count` is their number.
///
/// # Safety
/// As for [`fill`].
pub unsafe fn fill_counted<T: Copy>(
    name: &str,
    count: usize,
    out: *mut T,
    values: &[T],
) -> Outcome {
    if values.len() != count {
        return Err(invalid(format!(
            "`{name}` has {} entries, not {count}",
            values.len()
        )));
    }
    // SAFETY: the caller's promise, and the sizes agree.
    unsafe { fill(out, values) }
}

/// Copies `name` and a zero byte to `out`.
///
/// # Safety
/// `out` is null, or has room for `size` bytes.
pub unsafe fn fill_name(name: &str, size: usize, out: *mut c_char) -> Outcome {
    let name = [name.as_bytes(), b"\0"].concat();
    if name.len() > size {
        return Err(invalid(format!("the name needs {} bytes", name.len())));
    }
    // SAFETY: the caller's promise, and the name fits.
    unsafe { fill(out.cast(), &name) }
}

/// Indices, as variables, with a number each. A negative index stays out of every range.
///
/// # Safety
/// As for [`array`], of both arrays.
pub unsafe fn terms(
    count: usize,
    indices: *const i32,
    numbers: *const f64,
    name: &str,
) -> Outcome<Vec<(Variable, f64)>> {
    // SAFETY: the caller's promise.
    let (indices, numbers) = unsafe {
        (
            array(indices, count, "indices")?,
            array(numbers, count, name)?,
        )
    };
    let variable = |&index: &i32| Variable::at(index.try_into().unwrap_or(usize::MAX));
    Ok(indices
        .iter()
        .map(variable)
        .zip(numbers.iter().copied())
        .collect())
}

/// # Safety
/// `start` is null, or points to text that ends in a zero byte.
pub unsafe fn text<'a>(start: *const c_char, name: &str) -> Outcome<&'a str> {
    // SAFETY: the caller's promise.
    let text = unsafe { bytes(start, name) }?;
    str::from_utf8(text).map_err(|_| invalid(format!("`{name}` is not UTF-8")))
}

/// # Safety
/// As for [`text`].
pub unsafe fn file<'a>(start: *const c_char) -> Outcome<&'a Path> {
    #[cfg(unix)]
    // SAFETY: the caller's promise.
    let name = unsafe { bytes(start, "path") }
        .map(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes);
    #[cfg(not(unix))]
    // SAFETY: the caller's promise.
    let name = unsafe { text(start, "path") };
    name.map(Path::new)
}

/// # Safety
/// As for [`text`].
unsafe fn bytes<'a>(start: *const c_char, name: &str) -> Outcome<&'a [u8]> {
    given((!start.is_null()).then_some(()), name)?;
    // SAFETY: it is not null, and the caller vouches for the rest.
    Ok(unsafe { CStr::from_ptr(start) }.to_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_code_and_leaves_no_handle() {
        let mut out = MaybeUninit::new(std::ptr::dangling_mut::<u8>());
        let code = create(Some(&mut out), || panic!("a bug"));
        // SAFETY: `out` began initialised, and the message is this thread's last.
        let (out, message) = unsafe { (out.assume_init(), CStr::from_ptr(perron_last_error())) };
        assert_eq!((code, out.is_null()), (PerronCode::Internal, true));
        assert_eq!(message, c"internal error: a panic");
    }
}
