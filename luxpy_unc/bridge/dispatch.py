"""What happens when a luxpy function is called with an uncertain argument."""

import functools
from typing import Any

import numpy as np

from ..engine.graph import Node
from ..spectra.spectrum import join, split
from ..values import trees
from ..values.array import GraphArray, holds_uncertain, node_of, wrap
from ..values.calls import is_numeric, split_arguments, uncertain_result
from .rule import Call, Rule
from .stacking import call_luxpy, make_op


def dispatch(rule: Rule, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """Return what luxpy returns for the nominal, with each numeric part uncertain."""
    given = rule.by_name(args, kwargs)
    for name in rule.spectra:
        if holds_uncertain(given.get(name)):
            given[name] = join(*split(given[name], name))
    arguments, nodes = split_arguments((), given)
    call = Call(rule, given, rule.original(**arguments.filled([n.nominal for n in nodes])[1]))
    for pitfall in rule.pitfalls:
        pitfall(call)
    if rule.kernel is not None and (tuned := _tuned(call)) is not None:
        return tuned
    return uncertain_result(
        call.nominal,
        nodes,
        functools.partial(call_luxpy, rule, arguments),
        functools.partial(make_op, rule, arguments, nodes),
    )


def _tuned(call: Call) -> Any:
    """The kernel's result under luxpy's own nominal, if the two agree on that nominal."""
    assert call.rule.kernel is not None
    with np.errstate(all="ignore"):
        result = call.rule.kernel(call)
    if result is None:
        return None
    template, expected = trees.take_out(call.nominal, is_numeric)
    found = trees.take_out(result, lambda part: isinstance(part, GraphArray))[1]
    nodes = [node_of(value) for value in found]
    agree = (
        node.nominal.shape == np.shape(x)
        and np.allclose(node.nominal, x, rtol=1e-8, atol=call.rule.kernel_tolerance)
        for node, x in zip(nodes, expected, strict=True)
    )
    if len(nodes) != len(expected) or not all(agree):
        return None
    values = [wrap(Node(x, n.op, n.inputs)) for n, x in zip(nodes, expected, strict=True)]
    return trees.put_back(template, values)
