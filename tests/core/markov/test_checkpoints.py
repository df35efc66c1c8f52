import pytest

from dfmlp.core.markov.checkpoints import KEPT_BYTES, in_reverse
from dfmlp.support.watch import Watch


@pytest.mark.parametrize("room", [1, 2, 3, 7, 100])
def test_values_come_last_first_and_few_are_held(room):
    alive = set()

    class Value:
        def __init__(self, number):
            self.number = number
            alive.add(id(self))
            assert len(alive) <= 2 + (room + 2) * 7

        def __del__(self):
            alive.discard(id(self))

    def advance(value, number):
        assert value.number == number
        return Value(number + 1)

    for count in [*range(20), 100]:
        values = in_reverse(Value(0), advance, count, KEPT_BYTES // room, Watch())
        assert [value.number for value in values] == list(range(count, 0, -1))
