//! Opens the user's files. Gzip is known by its first bytes, whatever the file is called.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use tempfile::NamedTempFile;

use crate::error::{Error, Result};

const GZIP: &[u8] = b"\x1f\x8b\x08";

/// Wrappings that are recognised only to say how to take them off.
const OTHER_ARCHIVES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive; unpack it with `unzip`"),
    (b"BZh9", "compressed with bzip2; unpack it with `bunzip2`"),
    (b"\xfd7zXZ", "compressed with xz; unpack it with `unxz`"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it with `unzstd`"),
    (b"\x1f\x9d\x90", "compressed with compress; unpack it with `gunzip`"),
    (b"version https://git-lfs", "only a Git LFS pointer; fetch it with `git lfs pull`"),
];

/// The file's content, unpacked as it is read.
pub fn open(path: &Path) -> Result<Box<dyn Read>> {
    let (file, gzipped) = open_packed(path).map_err(|cause| unreadable(path, &cause))?;
    if let Some((_, what)) = OTHER_ARCHIVES.iter().find(|(mark, _)| file.buffer().starts_with(mark))
    {
        return Err(Error::in_file(path, format!("the file is {what}")));
    }
    Ok(if gzipped { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) })
}

/// The first `count` bytes of the content, or all of it if it is shorter.
pub fn head(path: &Path, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.take(count).read_to_end(&mut bytes).map_err(|cause| unreadable(path, &cause))?;
    Ok(bytes)
}

/// The content as a plain file, for readers that jump about in it.
pub enum Unpacked {
    Original(PathBuf),
    Copy(NamedTempFile),
}

impl Unpacked {
    pub fn new(path: &Path) -> Result<Self> {
        if !open_packed(path).map_err(|cause| unreadable(path, &cause))?.1 {
            return Ok(Self::Original(path.into()));
        }
        let no_room = |cause| {
            Error::System(format!(
                "cannot unpack {} in {}: {cause}. Unpack it with `gunzip`, or set TMPDIR.",
                path.display(),
                std::env::temp_dir().display()
            ))
        };
        let (mut content, mut copy) = (open(path)?, NamedTempFile::new().map_err(no_room)?);
        let mut buffer = vec![0; 1 << 16];
        loop {
            match content.read(&mut buffer).map_err(|cause| unreadable(path, &cause))? {
                0 => return Ok(Self::Copy(copy)),
                count => copy.write_all(&buffer[..count]).map_err(no_room)?,
            }
        }
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::Original(path) => path,
            Self::Copy(copy) => copy.path(),
        }
    }
}

fn open_packed(path: &Path) -> io::Result<(BufReader<File>, bool)> {
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    let gzipped = file.fill_buf()?.starts_with(GZIP);
    Ok((file, gzipped))
}

pub fn unreadable(path: &Path, cause: &io::Error) -> Error {
    let message = match cause.kind() {
        ErrorKind::NotFound => not_found(path),
        ErrorKind::IsADirectory => "this is a folder; name a file in it".into(),
        ErrorKind::UnexpectedEof => "the file is cut short; copy or download it again".into(),
        ErrorKind::InvalidInput | ErrorKind::InvalidData => {
            format!("the file is damaged ({cause}); copy or download it again")
        }
        _ => format!("cannot read the file: {cause}"),
    };
    Error::in_file(path, message)
}

/// Suggests the nearest name in the folder, since a `.gz` is easily forgotten.
fn not_found(path: &Path) -> String {
    let wanted = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let entries = folder_of(path).read_dir().into_iter().flatten().flatten();
    let nearest = entries
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .map(|name| (strsim::damerau_levenshtein(&name.to_lowercase(), &wanted), name))
        .min();
    match nearest {
        Some((distance, name)) if distance <= 3.min(wanted.len() / 2) => {
            format!("no such file; did you mean `{name}`?")
        }
        _ => "no such file; check its name and folder".into(),
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
