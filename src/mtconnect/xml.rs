//! What the readers of an agent's documents share.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The sequence number asked for is not in the agent's buffer.
    #[error("the agent says: {0}")]
    OutOfRange(String),
    #[error("the agent says: {0}")]
    Refused(String),
    #[error("the answer is not the MTConnect document that was asked for: {0}")]
    Unreadable(String),
    #[error("the agent does not answer: {0}")]
    Unanswered(String),
}

/// Old agents pass on whatever bytes a control sends, such as a program's comment.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    crate::sheet::text::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes))
}

pub fn reader(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader
}

pub fn unreadable(cause: impl ToString) -> Error {
    Error::Unreadable(cause.to_string())
}

/// The first error of an error document. Older agents give its kind as an `errorCode`, and newer
/// ones as the element's name.
pub fn refusal(reader: &mut Reader<&[u8]>) -> Result<Error, Error> {
    loop {
        match reader.read_event().map_err(unreadable)? {
            Event::Start(e) if !matches!(e.local_name().as_ref(), "Header" | "Errors") => {
                let name = || e.local_name().as_ref().to_owned();
                let kind = attribute(&e, "errorCode").unwrap_or_else(name);
                let message = format!("{kind}: {}", content(reader)?);
                return Ok(match kind.as_str() {
                    "OUT_OF_RANGE" | "OutOfRange" => Error::OutOfRange(message),
                    _ => Error::Refused(message),
                });
            }
            Event::Eof => return Ok(Error::Refused("an error that it does not name".into())),
            _ => {}
        }
    }
}

pub fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let attribute = element.try_get_attribute(name).ok()??;
    let value = attribute.normalized_value(XmlVersion::Explicit1_0);
    Some(value.as_deref().unwrap_or(&attribute.value).trim().to_owned())
}

/// All the text inside the element that has just been opened.
pub fn content(reader: &mut Reader<&[u8]>) -> Result<String, Error> {
    let (mut text, mut depth) = (String::new(), 1usize);
    while depth > 0 {
        match reader.read_event().map_err(unreadable)? {
            Event::Start(_) => depth += 1,
            Event::End(_) => {
                depth -= 1;
                text.push(' ');
            }
            Event::Text(part) => text.push_str(&part.xml10_content()),
            Event::CData(part) => text.push_str(&part.xml10_content()),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", name.xml10_content());
                text.push_str(
                    quick_xml::escape::unescape(&reference).as_deref().unwrap_or(&reference),
                );
            }
            Event::Eof => return Err(unreadable("it is cut short")),
            _ => {}
        }
    }
    Ok(text.trim().to_owned())
}
