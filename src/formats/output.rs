//! Writes a file so that readers see the old one or the new one, never a part.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::{Compression, write::GzEncoder};
use tempfile::NamedTempFile;

use super::fault::io_error;
use super::format::is_gzip_name;
use crate::model::Result;

const BUFFER_BYTES: usize = 1 << 16;

/// Where the bytes for a path must go.
enum Target {
    /// A regular file, which need not exist yet; links are followed.
    File(PathBuf),
    /// See [`is_stream`].
    Stream,
}

/// Checks that `path` could be written now, and leaves it untouched. Call it
/// before a long solve.
///
/// # Errors
/// [`Error::Io`](crate::Error::Io) when its folder is missing or closed, or it is a folder or
/// read-only.
#[doc(hidden)]
pub fn check_writable(path: &Path) -> Result<()> {
    let attempt = || match target(path)? {
        Target::File(file) => temporary_beside(&file).map(drop),
        Target::Stream => Ok(()),
    };
    attempt().map_err(|source| io_error(path, source))
}

/// Whether `path` cannot be replaced: a device, a pipe, or one of the process's open files
/// by a name such as `/dev/stdout`, whatever that leads to.
#[doc(hidden)]
pub fn is_stream(path: &Path) -> bool {
    let open_files = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
    open_files.iter().any(|name| path.starts_with(name))
        || fs::metadata(path).is_ok_and(|found| !found.is_file())
}

/// Standard output and error are shared rather than opened again, which would give this
/// writer a position of its own in a redirected file.
fn open_stream(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        let shared = match path.to_str() {
            Some("/dev/stdout" | "/dev/fd/1") => Some(io::stdout().as_fd().try_clone_to_owned()),
            Some("/dev/stderr" | "/dev/fd/2") => Some(io::stderr().as_fd().try_clone_to_owned()),
            _ => None,
        };
        if let Some(shared) = shared {
            return shared.map(File::from);
        }
    }
    File::options().append(true).open(path)
}

/// Writes a temporary file beside `path`, then renames it. A name that ends in
/// `.gz` is compressed.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let compress = is_gzip_name(path);
    let attempt = || match target(path)? {
        Target::Stream => fill(&open_stream(path)?, compress, write),
        Target::File(file) => {
            let temporary = temporary_beside(&file)?;
            fill(temporary.as_file(), compress, write)?;
            if let Ok(old) = fs::metadata(&file) {
                temporary.as_file().set_permissions(old.permissions())?;
            }
            temporary.persist(&file)?;
            Ok(())
        }
    };
    attempt().map_err(|source| io_error(path, source))
}

fn fill(
    file: &File,
    compress: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let buffered = |sink: &mut dyn Write| {
        let mut buffer = BufWriter::with_capacity(BUFFER_BYTES, sink);
        write(&mut buffer)?;
        buffer.flush()
    };
    if compress {
        let mut encoder = GzEncoder::new(file, Compression::default());
        buffered(&mut encoder)?;
        encoder.finish().map(drop)
    } else {
        buffered(&mut &*file)
    }
}

fn target(path: &Path) -> io::Result<Target> {
    if path == Path::new("-") {
        return Err(io::Error::other(
            "`-` stands for standard input; name a file to write",
        ));
    }
    let names_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(_) if is_stream(path) => Ok(Target::Stream),
        Ok(found) if found.permissions().readonly() => Err(io::ErrorKind::PermissionDenied.into()),
        Ok(_) => fs::canonicalize(path).map(Target::File),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        Err(error) if names_a_folder || path.file_name().is_none() => Err(error),
        Err(_) => Ok(Target::File(path.into())),
    }
}

fn temporary_beside(file: &Path) -> io::Result<NamedTempFile> {
    let folder = file
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    // Opened by hand for the usual permissions, and for errors without its random name.
    tempfile::Builder::new()
        .prefix(".perron-")
        .make_in(folder.unwrap_or(Path::new(".")), |path| {
            File::create_new(path)
        })
}
