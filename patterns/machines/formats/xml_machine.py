"""Machines in XML, told apart by their root element."""

from patterns.machines.formats.dot_tokens import error_on, shown
from patterns.machines.formats.jflap import jflap_machine
from patterns.machines.formats.scxml import scxml_machine
from patterns.machines.formats.xml_tree import parse_tree
from patterns.machines.machine import Machine


def parse_xml(text: str) -> Machine:
    """The machine in a JFLAP or SCXML document."""
    root = parse_tree(text)
    if root.tag == "structure":
        return jflap_machine(root)
    if root.tag == "scxml":
        return scxml_machine(root)
    raise error_on(
        root.line, f"the root element is {shown(root.tag)}, not 'scxml' or JFLAP's 'structure'"
    )
