"""XML in which users' text stays text."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

_FORBIDDEN = re.compile("[\0-\x1f\ufffe\uffff]")


def add_element(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """Add an element. Characters that XML forbids become spaces."""
    made = SubElement(parent, tag, {name: _FORBIDDEN.sub(" ", str(value)) for name, value in attributes.items()})
    if text is not None:
        made.text = _FORBIDDEN.sub(" ", str(text))
    return made


def xml_bytes(root: Element) -> bytes:
    indent(root)
    return tostring(root, "utf-8", xml_declaration=True)
