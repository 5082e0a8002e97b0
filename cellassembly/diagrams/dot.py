"""A network's graph as Graphviz DOT."""

from cellassembly.diagrams.graph import SIGN_COLOURS, Edge, Graph, Node

_SHAPES = {
    "input": "cds",
    "assembly": "triangle",
    "relay": "box",
    "gate": "diamond",
    "population": "circle",
}
_LONGEST_LINE = 2000  # Graphviz refuses a string of more than 16 kB


def to_dot(graph: Graph) -> str:
    """One statement for each node and each edge."""
    statements = [
        "rankdir=LR",
        'node [fontname="Helvetica", fontsize=10]',
        'edge [fontname="Helvetica", fontsize=9]',
        *(f"n{number} [{_node(node)}]" for number, node in enumerate(graph.nodes)),
        *(f"n{edge.source} -> n{edge.target} [{_edge(edge)}]" for edge in graph.edges),
    ]
    return "digraph network {\n" + "".join(f"    {line};\n" for line in statements) + "}\n"


def _node(node: Node) -> str:
    detail = node.detail + (", self-connected" if node.self_connected else "")
    shape = _SHAPES[node.shape]
    return f'label={quoted(node.label, detail)}, shape={shape}, class="{node.shape}"'


def _edge(edge: Edge) -> str:
    label = quoted(f"{edge.sign} {', '.join(edge.lines)}")
    head = ", arrowhead=tee" if edge.sign == "-" else ""
    style = ", style=dashed" if edge.dashed else ""
    return f'label={label}, color="{SIGN_COLOURS[edge.sign]}"{head}{style}'


def quoted(*lines: str) -> str:
    """Lines of a user's text as one DOT string."""
    return '"' + r"\n".join(map(_escaped, lines)) + '"'


def _escaped(line: str) -> str:
    if len(line) > _LONGEST_LINE:
        line = f"{line[:_LONGEST_LINE]}…"
    line = "".join(character if character.isprintable() else " " for character in line)
    # Graphviz reads HTML entities in plain labels too.
    return line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
