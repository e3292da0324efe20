//! From a file to text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::SheetError;

const MOST_MEGABYTES: u64 = 50;

/// The file may be UTF-8, UTF-16 or Windows-1252.
pub fn read_text(path: &Path) -> Result<String, SheetError> {
    let (mut bytes, most) = (Vec::new(), MOST_MEGABYTES * 1_000_000);
    File::open(path)?.take(most + 1).read_to_end(&mut bytes)?;
    match bytes[..] {
        _ if bytes.len() as u64 > most => Err(SheetError::TooLarge(MOST_MEGABYTES)),
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(SheetError::Workbook),
        _ => Ok(phibar_sbml::decode_text(&bytes)),
    }
}
