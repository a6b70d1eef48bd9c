"""How far in time a term looks."""

from schemas.terms import ROLLING, Call, Node, children


def reach(node: Node) -> tuple[int, int]:
    """The periods before and after the present that a term needs: (3, 0) for diff(lag(x, 2))."""
    inner = [reach(child) for child in children(node)]
    back = max((periods for periods, _ in inner), default=0)
    ahead = max((periods for _, periods in inner), default=0)
    match node:
        case Call(function="lag" | "diff"):
            back += node.periods
        case Call(function) if function in ROLLING:
            back += node.periods - 1
        case Call(function="lead"):
            ahead += node.periods
    return back, ahead
