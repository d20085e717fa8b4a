//! Reads an agent's answers to `current` and `sample`, of any version of the standard.

use quick_xml::events::{BytesStart, Event};

pub use super::xml::Error;
use super::xml::{self, attribute, content, refusal, unreadable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Streams {
    pub header: Header,
    /// In the order in which they happened.
    pub observations: Vec<Observation>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// Changes when the agent restarts and numbers its observations anew.
    pub instance: String,
    pub buffer_size: Option<u64>,
    pub first_sequence: u64,
    pub last_sequence: u64,
    pub next_sequence: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Observation {
    pub sequence: u64,
    pub device_name: String,
    pub device_uuid: String,
    /// The element's name, such as `PartCount`.
    pub kind: String,
    pub sub_type: Option<String>,
    /// Unique within the agent.
    pub item_id: String,
    pub item_name: Option<String>,
    pub timestamp: Option<String>,
    /// `None` if `UNAVAILABLE`. It may be empty.
    pub value: Option<String>,
    /// It has `resetTriggered`: the value is the one that a reset has just given the item.
    pub is_reset: bool,
}

pub fn parse(bytes: &[u8]) -> Result<Streams, Error> {
    let text = xml::decode(bytes);
    let mut reader = xml::reader(&text);
    let (mut header, mut observations) = (None, Vec::new());
    let (mut device_name, mut device_uuid) = Default::default();
    loop {
        let element = match reader.read_event().map_err(unreadable)? {
            Event::Start(element) => element,
            Event::End(end) if end.local_name().as_ref() == "MTConnectStreams" => break,
            // Half a document would skip observations for good.
            Event::Eof => return Err(unreadable("it has no complete MTConnectStreams element")),
            _ => continue,
        };
        match element.local_name().as_ref() {
            "MTConnectError" => return Err(refusal(&mut reader)?),
            "Header" => header = Some(read_header(&element)?),
            "DeviceStream" => {
                device_name = attribute(&element, "name").unwrap_or_default();
                device_uuid = attribute(&element, "uuid").unwrap_or_default();
            }
            kind => {
                let Some(item_id) = attribute(&element, "dataItemId") else { continue };
                let value = content(&mut reader)?;
                observations.push(Observation {
                    sequence: number(&element, "sequence")?,
                    device_name: String::clone(&device_name),
                    device_uuid: String::clone(&device_uuid),
                    kind: kind.to_owned(),
                    sub_type: attribute(&element, "subType"),
                    item_id,
                    item_name: attribute(&element, "name"),
                    timestamp: attribute(&element, "timestamp"),
                    value: (!value.eq_ignore_ascii_case("UNAVAILABLE")).then_some(value),
                    is_reset: attribute(&element, "resetTriggered")
                        .is_some_and(|by| !by.is_empty()),
                });
            }
        }
    }
    // Agents group them by component.
    observations.sort_by_key(|observation| observation.sequence);
    Ok(Streams { header: header.ok_or_else(|| unreadable("it has no Header"))?, observations })
}

fn read_header(element: &BytesStart) -> Result<Header, Error> {
    let instance = attribute(element, "instanceId");
    Ok(Header {
        instance: instance.ok_or_else(|| unreadable("its Header has no instanceId"))?,
        buffer_size: number(element, "bufferSize").ok(),
        first_sequence: number(element, "firstSequence")?,
        last_sequence: number(element, "lastSequence")?,
        next_sequence: number(element, "nextSequence")?,
    })
}

fn number(element: &BytesStart, name: &str) -> Result<u64, Error> {
    attribute(element, name).and_then(|text| text.parse().ok()).ok_or_else(|| {
        unreadable(format!("its {} has no valid {name}", element.local_name().as_ref()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = r#"<?xml version="1.0"?><m:MTConnectStreams xmlns:m="urn:x">
        <m:Header instanceId="7" firstSequence="1" lastSequence="9" nextSequence="10"/>
        <m:Streams><m:DeviceStream name="A&amp;B" uuid="000"><m:ComponentStream><m:Events>
          <m:PartCount dataItemId="pc" sequence="9" subType="ALL"> 12 </m:PartCount>
          <m:PartCount dataItemId="pc" sequence="2">UNAVAILABLE</m:PartCount>
          <m:ToolAssetId dataItemId="t" sequence="5">D&#45;1&amp;<![CDATA[<2>]]></m:ToolAssetId>
          <m:ToolNumber dataItemId="n" sequence="3"/>
        </m:Events></m:ComponentStream></m:DeviceStream></m:Streams></m:MTConnectStreams>"#;

    #[test]
    fn observations_come_in_sequence_with_their_values() {
        let streams = parse(SAMPLE.as_bytes()).unwrap();
        let read: Vec<_> =
            streams.observations.iter().map(|o| (o.sequence, o.value.as_deref())).collect();
        assert_eq!(read, [(2, None), (3, Some("")), (5, Some("D-1&<2>")), (9, Some("12"))]);
        assert_eq!(streams.observations[3].device_name, "A&B");
        assert_eq!(streams.header.next_sequence, 10);
    }

    #[test]
    fn a_document_cut_short_anywhere_is_unreadable() {
        for end in 0..SAMPLE.len() {
            assert!(matches!(parse(&SAMPLE.as_bytes()[..end]), Err(Error::Unreadable(_))), "{end}");
        }
    }

    #[test]
    fn both_forms_of_an_error_are_read() {
        let error = |body: &str| {
            parse(format!("<MTConnectError><Header/>{body}</MTConnectError>").as_bytes())
                .unwrap_err()
        };
        let old = r#"<Errors><Error errorCode="OUT_OF_RANGE">too old</Error></Errors>"#;
        assert_eq!(error(old), Error::OutOfRange("OUT_OF_RANGE: too old".into()));
        assert!(matches!(error("<OutOfRange><URI>/</URI></OutOfRange>"), Error::OutOfRange(_)));
        assert!(matches!(error(r#"<Error errorCode="NO_DEVICE"/>"#), Error::Refused(_)));
    }
}
