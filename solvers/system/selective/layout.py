"""The system as independent blocks in series, each a tree of modules."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solvers.core.control import Control
from solvers.system.diagram import Diagram, ModuleDiagram, module_diagram
from solvers.system.graph import Gate, Graph
from solvers.system.modules import Module, find_modules
from solvers.system.system import System


class Layout:
    """The top of `graph` is an OR of `blocks`, which share no component and no guarded trigger."""

    def __init__(self, system: System, control: Control) -> None:
        self.graph = _in_blocks(system)
        self.blocks = self.graph.gates[-1].inputs
        self.modules = {module.node: module for module in find_modules(self.graph)}
        self.used = {i for gate in self.graph.gates for i in gate.inputs}
        self._diagrams: dict[tuple[int, ...], ModuleDiagram] = {}
        room = control.limits.diagram_nodes
        for node, module in self.modules.items():
            self._diagrams[node,] = diagram = module_diagram(self.graph, module, control, room)
            room -= len(diagram.level) - 2
        self.diagram = Diagram.of(self.graph.size, list(self._diagrams.values()))

    def flattened(self, nodes: list[int], control: Control) -> ModuleDiagram:
        """One diagram for a module, which comes last, together with some of those within it."""
        key = tuple(nodes)
        if key not in self._diagrams:
            modules, inner = [self.modules[node] for node in nodes], set(nodes)
            gates = sorted(gate for module in modules for gate in module.gates)
            variables = [i for module in modules for i in module.variables if i not in inner]
            self._diagrams[key] = module_diagram(
                self.graph, Module(nodes[-1], gates, variables, False), control
            )
        return self._diagrams[key]


def _in_blocks(system: System) -> Graph:
    graph = system.graph
    top, gates = graph.gates[-1], list(graph.gates[:-1])
    if top.k > 1:
        return Graph(graph.size, [*gates, top, Gate(1, (graph.top,))])
    links = [(node, i) for node, gate in enumerate(gates, graph.size) for i in gate.inputs]
    links += [(trigger, i) for trigger, dependents in system.guarded.items() for i in dependents]
    ends = np.array(links, dtype=np.int64).reshape(-1, 2).T
    matrix = coo_array((np.ones(len(links)), tuple(ends)), shape=(graph.top, graph.top))
    labels = connected_components(matrix, directed=False)[1].tolist()
    linked: dict[int, list[int]] = {}
    for i in top.inputs:
        linked.setdefault(labels[i], []).append(i)
    blocks = []
    for inputs in linked.values():
        if len(inputs) > 1:
            gates.append(Gate(1, tuple(inputs)))
        blocks.append(inputs[0] if len(inputs) == 1 else graph.size + len(gates) - 1)
    return Graph(graph.size, [*gates, Gate(1, tuple(blocks))])
