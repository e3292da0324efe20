//! Results go to standard output, and everything else to standard error, above any progress bar.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::OnceLock;

use indicatif::ProgressBar;

/// A command has at most one.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Writes a result to standard output.
pub fn print(result: impl Display) -> io::Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(inert(&result.to_string()).as_bytes())?;
    output.flush()
}

/// A name from a file must not move the cursor, retitle the window or reverse a line. Such characters
/// become escapes, which mean the same inside JSON.
fn inert(text: &str) -> String {
    let is_active = |character: char| match character {
        '\n' | '\t' => false,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            true
        }
        _ => character.is_control(),
    };
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_active(character) {
            shown += &format!("\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Writes a line to standard error.
pub fn tell(kind: &str, message: impl Display) {
    say(format_args!("{kind}: {message}"));
}

/// Unlike `eprintln!`, it survives a closed stream.
pub fn say(line: impl Display) {
    _ = AboveBar.write_all(format!("{line}\n").as_bytes());
}

/// Reports a horizon that the user did not give.
pub fn tell_horizon(given: Option<f64>, used: Option<f64>) {
    if let (None, Some(time)) = (given, used) {
        tell(
            "note",
            format!("the horizon is {time}; --time sets another"),
        );
    }
}

/// From now on, all that is told appears above this bar.
pub fn keep_above(bar: &ProgressBar) {
    _ = BAR.set(bar.clone());
}

/// From now on, each event of `tracing` is a line. Until then, an event costs one comparison.
pub fn be_verbose() {
    tracing_subscriber::fmt()
        .with_max_level(tracing::Level::DEBUG)
        .without_time()
        .with_level(false)
        .with_target(false)
        .log_internal_errors(false)
        .with_writer(|| AboveBar)
        .init();
}

/// Standard error. Each write must be whole lines.
struct AboveBar;

impl Write for AboveBar {
    fn write(&mut self, lines: &[u8]) -> io::Result<usize> {
        let text = inert(&String::from_utf8_lossy(lines));
        let write = || io::stderr().write_all(text.as_bytes());
        match BAR.get() {
            Some(bar) => bar.suspend(write)?,
            None => write()?,
        }
        Ok(lines.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
