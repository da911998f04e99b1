//! Reading the edges of a GraphML file.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::error::{Result, refuse};

pub(super) fn is_graph(text: &str) -> bool {
    text.trim_start().starts_with('<') && text.contains("<graphml")
}

pub(super) fn edges(text: &str) -> Result<Vec<[String; 2]>> {
    let (mut reader, mut edges) = (Reader::from_str(text), Vec::new());
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) if tag.local_name().as_ref() == "edge" => {
                edges
                    .push(["source", "target"].map(|end| attribute(&tag, end).unwrap_or_default()));
            }
            Ok(Event::End(tag)) if tag.local_name().as_ref() == "graphml" => return Ok(edges),
            Ok(Event::Eof) | Err(_) => {
                refuse!("the GraphML is damaged or cut short; write it again")
            }
            Ok(_) => {}
        }
    }
}

pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let attribute = tag.try_get_attribute(name).ok()??;
    Some(attribute.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}
