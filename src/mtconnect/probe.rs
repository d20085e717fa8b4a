//! Reads from an agent's answer to `probe` what its observations do not say of a data item.

use quick_xml::events::Event;

use super::xml::{self, Error, attribute, content, refusal, unreadable};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declared {
    /// Each observation is an occurrence of its own, even if it repeats the last one's value.
    pub is_discrete: bool,
    /// What a reset sets it to.
    pub initial_value: Option<String>,
}

/// `None` if the document has no data item of this id.
pub fn parse(bytes: &[u8], item_id: &str) -> Result<Option<Declared>, Error> {
    let text = xml::decode(bytes);
    let mut reader = xml::reader(&text);
    let mut found: Option<Declared> = None;
    loop {
        match reader.read_event().map_err(unreadable)? {
            Event::Start(element) => match (element.local_name().as_ref(), &mut found) {
                ("MTConnectError", _) => return Err(refusal(&mut reader)?),
                ("DataItem", _) if attribute(&element, "id").as_deref() == Some(item_id) => {
                    let is = |name, value: &str| {
                        attribute(&element, name).is_some_and(|it| it.eq_ignore_ascii_case(value))
                    };
                    // The attribute, an XML boolean, replaced the representation in version 1.5.
                    let is_discrete = is("discrete", "true")
                        || is("discrete", "1")
                        || is("representation", "DISCRETE");
                    found = Some(Declared { is_discrete, initial_value: None });
                }
                ("InitialValue", Some(item)) => item.initial_value = Some(content(&mut reader)?),
                _ => {}
            },
            Event::End(end) => match end.local_name().as_ref() {
                "DataItem" if found.is_some() => return Ok(found),
                "MTConnectDevices" => return Ok(None),
                _ => {}
            },
            Event::Eof => return Err(unreadable("it has no complete MTConnectDevices element")),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROBE: &str = r#"<m:MTConnectDevices xmlns:m="urn:x"><m:Device id="new"><m:DataItems>
        <m:DataItem id="plain" discrete="false"/>
        <m:DataItem id="shift"><m:InitialValue> 1 </m:InitialValue></m:DataItem>
        <m:DataItem id="old" representation="DISCRETE"/>
        <m:DataItem id="new" discrete="1"/>
        </m:DataItems></m:Device></m:MTConnectDevices>"#;

    #[test]
    fn each_item_has_its_own_declarations() {
        for (id, is_discrete, initial_value) in [
            ("plain", false, None),
            ("shift", false, Some("1")),
            ("old", true, None),
            ("new", true, None),
        ] {
            let declared = Declared { is_discrete, initial_value: initial_value.map(Into::into) };
            assert_eq!(parse(PROBE.as_bytes(), id), Ok(Some(declared)), "{id}");
        }
        assert_eq!(parse(PROBE.as_bytes(), "absent"), Ok(None));
        assert!(parse(&PROBE.as_bytes()[..100], "new").is_err());
    }
}
