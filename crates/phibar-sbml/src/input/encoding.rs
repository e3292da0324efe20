//! Bytes to text. What the bytes show counts for more than what the declaration claims, since
//! editors change the one and not the other.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text, with its XML declaration blanked out so that anything blank may precede it.
pub fn decode(bytes: &[u8], warnings: &mut Vec<String>) -> String {
    let mut text = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, length)), _) if encoding == UTF_8 => eight_bit(&bytes[length..], warnings),
        (Some((encoding, length)), _) => transcode(encoding, &bytes[length..]),
        (None, [1..0x80, 0, 1..0x80, 0, ..]) => transcode(UTF_16LE, bytes),
        (None, [0, 1..0x80, 0, 1..0x80, ..]) => transcode(UTF_16BE, bytes),
        (None, _) => eight_bit(bytes, warnings),
    };
    // Padding, and the end-of-file mark of DOS.
    text.truncate(
        text.trim_end_matches(|last: char| last.is_whitespace() || matches!(last, '\0' | '\x1a'))
            .len(),
    );
    blank_declaration(&mut text);
    text
}

/// Any other text file, such as a task or a table, in whichever of these encodings it was saved.
pub fn decode_text(bytes: &[u8]) -> String {
    decode(bytes, &mut Vec::new())
}

fn transcode(encoding: &'static Encoding, bytes: &[u8]) -> String {
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

fn eight_bit(bytes: &[u8], warnings: &mut Vec<String>) -> String {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return text.to_owned();
    }
    if let Some(encoding) =
        declared(bytes).filter(|encoding| *encoding != UTF_8 && encoding.is_ascii_compatible())
    {
        return transcode(encoding, bytes);
    }
    // Ids and numbers are ASCII, so a wrong guess can only garble names and notes.
    warnings.push(
        "the file is not valid UTF-8; the other characters were read as Windows-1252".to_owned(),
    );
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let first_tag = bytes.split(|byte| *byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(first_tag)
        .ok()?
        .split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
}

/// Keeps the line breaks, so that positions in messages stay true, and the tabs, which end a table's empty cells.
fn blank_declaration(text: &mut String) {
    let rest = text.trim_start_matches(|first: char| first.is_whitespace() || first == '\u{feff}');
    let declaration = if rest.starts_with("<?xml") {
        rest.find("?>").map_or(0, |end| end + 2)
    } else {
        0
    };
    let end = text.len() - rest.len() + declaration;
    let blank: String = text[..end]
        .chars()
        .map(|character| {
            if matches!(character, '\n' | '\t') {
                character
            } else {
                ' '
            }
        })
        .collect();
    text.replace_range(..end, &blank);
}
