"""Orders of a module's variables. The size of a diagram hangs on little else."""

from solvers.system.graph import Graph, node_of
from solvers.system.modules import Module


def depth_first(graph: Graph, module: Module) -> list[int]:
    gates, seen, order, waiting = set(module.gates), set(), [], [module.node]
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen.add(node)
            if node in gates:
                waiting.extend(node_of(i) for i in graph.gate(node).inputs[::-1])
            else:
                order.append(node)
    return order
