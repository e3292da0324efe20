//! References from one document to another, which never lead out of the model's folder or archive.

/// The path that the URI `reference` in the document at `base` leads to, if that is a local file
/// inside the folder that `base` is relative to.
pub fn beside(base: &str, reference: &str) -> Option<String> {
    let reference = reference.trim();
    let reference =
        percent_decoded(reference.strip_prefix("file:").unwrap_or(reference)).replace('\\', "/");
    // A colon is a URL's scheme or a drive.
    if reference.starts_with('/') || reference.contains(':') {
        return None;
    }
    let mut segments: Vec<&str> = base.split('/').collect();
    segments.pop();
    for segment in reference.split('/') {
        match segment {
            "" | "." => {}
            ".." => drop(segments.pop()?),
            _ => segments.push(segment),
        }
    }
    Some(segments.join("/")).filter(|path| !path.is_empty())
}

fn percent_decoded(uri: &str) -> String {
    let mut pieces = uri.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let escape = piece
            .split_at_checked(2)
            .and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)));
        let (byte, rest) = escape.unwrap_or((b'%', piece));
        bytes.push(byte);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[cfg(test)]
mod tests {
    use super::beside;

    #[test]
    fn references_resolve_from_the_referring_document() {
        assert_eq!(
            beside("", "./my%20part.xml").as_deref(),
            Some("my part.xml")
        );
        assert_eq!(
            beside("runs/plot.sedml", "..\\models\\m.xml").as_deref(),
            Some("models/m.xml")
        );
        assert_eq!(
            beside("parts/a.xml", "file:100%.xml").as_deref(),
            Some("parts/100%.xml")
        );
    }

    #[test]
    fn references_cannot_leave_the_folder() {
        for reference in [
            "../m.xml",
            "a/../../m.xml",
            "%2e%2e/m.xml",
            "/m.xml",
            "file:///m.xml",
            "C:\\m.xml",
            "urn:m",
        ] {
            assert_eq!(beside("top.xml", reference), None, "{reference}");
        }
    }
}
