"""The claim that a node is in a state at a time."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Literal:
    """A node in a state at a time step. It prints as `node(time)=state`."""

    node: str
    time: int
    state: str

    def __str__(self) -> str:
        return f"{self.node}({self.time})={self.state}"
