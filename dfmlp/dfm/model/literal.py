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


@dataclass(frozen=True, slots=True)
class CommonCause(Literal):
    """One cause has failed each of `members` by its time in `times`.

    `node` is the group's name, with the members in brackets if they are not all of it. `time` is
    the latest of the times. It prints as `NAME(-2,-1)=1` or `NAME[A,C](-1,-1)=1`.
    """

    members: tuple[str, ...]
    times: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.node}({','.join(map(str, self.times))})={self.state}"
