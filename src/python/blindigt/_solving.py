"""The logit equilibrium of known payoffs."""

from ctypes import byref, c_int32, c_size_t
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import pointer
from ._games import Game
from ._native import Handle, call
from ._structs import STATUSES
from ._warnings import warn


@dataclass(frozen=True)
class Equilibrium:
    """Each player's probabilities, laid out as the payoffs were, and the row player's value in each state."""

    status: str
    row: Any
    col: Any
    value: Any


def solve(
    payoffs: Any,
    temperature: float,
    *,
    col_payoffs: Any = None,
    col_temperature: float | None = None,
    transitions: Any = None,
    discount: float | None = None,
) -> Equilibrium:
    """Solves a game whose row player gets payoffs[row, col], or payoffs[state, row, col].

    It is zero-sum unless `col_payoffs` gives the column player's own; that game gets the first equilibrium on the branch
    from uniform play. With transitions[state, row, col, next_state] and a discount it is a Markov game, in which an
    episode ends with whatever chance is left over.
    """
    game = Game(payoffs, col_payoffs, are_payoffs=True)
    game.make_markov(transitions, discount, "reward")
    layout = game.layout
    if len(layout.features) != 1:
        raise ValueError(f"payoffs must have one column beside state, row and col, but has {list(layout.features)}.")
    count = c_size_t()
    call("game_payoff_count", game.handle, byref(count))
    weight = np.ones(1)
    flat = np.empty(count.value)
    call("game_payoffs", game.handle, *pointer(weight), *pointer(flat))

    row = np.empty(layout.size(0))
    col = np.empty(layout.size(1))
    values = np.empty(len(layout.actions[0]))
    code = c_int32()
    temperatures = float(temperature), float(temperature if col_temperature is None else col_temperature)
    solver = Handle("solver_create", game.handle)
    call("solve", solver, *pointer(flat), *temperatures, *pointer(row), *pointer(col), *pointer(values), byref(code))
    status = STATUSES[code.value]
    if status != "ok":
        warn([status])
    value = float(values[0]) if layout.states is None else values
    return Equilibrium(status, layout.by_action(row, 0), layout.by_action(col, 1), value)
