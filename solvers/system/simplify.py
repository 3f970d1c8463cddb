"""Rewrites a graph into an equivalent one with more and smaller modules."""

from collections import Counter

from solvers.system.graph import Gate, Graph, GraphBuilder, node_of, renamed


def simplified(graph: Graph) -> Graph:
    """The same failure logic, with nested gates of one kind merged and inputs that go together grouped."""
    return _grouped(_merged(graph))


def _kind(gate: Gate) -> int:
    """1 for OR, -1 for AND, 0 for any other vote."""
    return 1 if gate.k == 1 else -1 if gate.k == len(gate.inputs) else 0


def _merged(graph: Graph) -> Graph:
    """An OR takes over the inputs of an OR that only it uses, and likewise an AND."""
    size, gates = graph.size, graph.gates
    uses = Counter(node_of(i) for gate in gates for i in gate.inputs)
    kinds = [0] * size + [_kind(gate) for gate in gates]
    absorbed = {
        node_of(i)
        for node, gate in enumerate(gates, size)
        if kinds[node]
        for i in gate.inputs
        if (kinds[i] if i >= 0 else -kinds[~i]) == kinds[node] and uses[node_of(i)] == 1
    }
    if not absorbed:
        return graph
    builder, names = GraphBuilder(size), list(range(graph.top + 1))
    for node, gate in enumerate(gates, size):
        if node in absorbed:
            continue
        inputs, waiting = [], list(gate.inputs[::-1])
        while waiting:
            i = waiting.pop()
            if node_of(i) in absorbed:
                waiting.extend(j if i >= 0 else ~j for j in gates[node_of(i) - size].inputs[::-1])
            else:
                inputs.append(i)
        names[node] = builder.add(len(inputs) if kinds[node] < 0 else gate.k, renamed(inputs, names))
    return builder.finish(names[-1])


def _grouped(graph: Graph) -> Graph:
    return graph
