"""Fits of a raw log, whose payoffs are its own mean outcomes."""

from collections.abc import Hashable, Mapping
from ctypes import byref
from typing import Any

import numpy as np

from ._arrays import Floats, floats, is_frame, is_missing, numbered
from ._layout import Layout
from ._native import Handle
from ._options import choose_options
from ._results import Fit
from ._structs import NOT_SEEN, PLAY, Log, Options
from ._warnings import warn

Columns = Hashable | list[Hashable] | None

# A state with more pairs than this never seen is no game, but a column of ids taken for actions.
_MOST_UNSEEN = 1000


def fit_log(
    frame: Any,
    *,
    row: Hashable,
    col: Hashable,
    outcome: Hashable,
    col_outcome: Hashable | None = None,
    state: Columns = None,
    cluster: Columns = None,
    count: Hashable | None = None,
    method: str = "mle",
    temperatures: str = "shared",
    norm: float | None = None,
    temperature: float | None = None,
    fix: Mapping[Hashable, float] | None = None,
) -> Fit:
    """Fits a DataFrame, or a dict of columns, with a line for each play. The intervals allow for the estimated payoffs.

    row, col, outcome: name the columns of the two actions and of the row player's outcome. A line that lacks an action
        counts for the other player, and one that lacks its outcome still counts for the choices.
    col_outcome: the column player's own, which makes the game general-sum.
    state, cluster: a column, or a list of them. Plays of one cluster, such as one person's, may depend on each other.
    count: how many plays each line stands for.
    The rest are as in `fit`.
    """
    rows = _labels(frame, row, None)
    length = len(rows)
    cols, states, clusters = (_labels(frame, name, length) for name in (col, state, cluster))
    plays = np.zeros(length, PLAY)
    plays["count"] = 1 if count is None else _numbers(frame, count, length)
    plays["outcome"] = _numbers(frame, outcome, length)
    plays["col_outcome"] = np.nan if col_outcome is None else _numbers(frame, col_outcome, length)
    kept = [
        i for i, has_count in enumerate(~np.isnan(plays["count"]))
        if has_count and states[i] is not None and clusters[i] is not None and (rows[i], cols[i]) != (None, None)
    ]
    if not kept:
        raise ValueError("The log has no line with an action, and with its state, cluster and count.")
    if len(kept) < length:
        warn(["lines-skipped"], f"{length - len(kept):,} lines lack both actions, or their state, cluster or count.")

    plays = plays[kept]
    state_numbers = _fill(plays["state"], [states[i] for i in kept])
    _fill(plays["cluster"], [clusters[i] for i in kept])
    actions = (_fill_actions(plays, "row", [rows[i] for i in kept]), _fill_actions(plays, "col", [cols[i] for i in kept]))
    _require_payoffs(plays, actions)
    layout = Layout(actions, None if state is None else list(state_numbers), [outcome], is_frame(frame))

    def make_report(own: Options) -> Handle:
        log = Log(None, layout.shape(), plays.ctypes.data, len(plays), col_outcome is not None, cluster is not None)
        return Handle("report_from_log", byref(log), byref(own))

    return Fit(layout, choose_options(layout.features, method, temperatures, norm, temperature, fix), make_report)


def _column(frame: Any, name: Hashable, length: int | None) -> list[Any]:
    if name not in frame:
        raise ValueError(f"The log has no column {name!r}. It has {list(frame)}.")
    if is_frame(frame[name]):
        raise ValueError(f"The log has the column {name!r} twice.")
    cells = [None if is_missing(cell) else cell for cell in frame[name]]
    if length not in (None, len(cells)):
        raise ValueError(f"The column {name!r} has {len(cells)} lines, but others have {length}.")
    return cells


def _numbers(frame: Any, name: Hashable, length: int) -> Floats:
    return floats([np.nan if cell is None else cell for cell in _column(frame, name, length)], f"The column {name!r}")


def _labels(frame: Any, names: Columns, length: int | None) -> list[Any]:
    """Each line's label, or None where it is missing. With no column, every line has the same."""
    if names is None:
        return [0] * (length or 0)
    if not isinstance(names, list):
        return _column(frame, names, length)
    return [None if None in parts else parts for parts in zip(*(_column(frame, name, length) for name in names))]


def _fill(field: Any, labels: list[Hashable]) -> dict[Hashable, int]:
    numbers = numbered(labels)
    field[:] = [numbers[label] for label in labels]
    return numbers


def _fill_actions(plays: Any, field: str, labels: list[Any]) -> list[list[Hashable]]:
    """Returns each state's actions: those taken there or, if the player was never seen there, all of them."""
    taken: list[dict[Hashable, int]] = [{} for _ in range(plays["state"].max() + 1)]
    plays[field] = [
        NOT_SEEN if label is None else taken[state].setdefault(label, len(taken[state]))
        for state, label in zip(plays["state"].tolist(), labels)
    ]
    everywhere = list(numbered(label for label in labels if label is not None))
    return [list(own) or everywhere for own in taken]


def _require_payoffs(plays: Any, actions: tuple[list[list[Hashable]], list[list[Hashable]]]) -> None:
    whole = plays[(plays["row"] != NOT_SEEN) & (plays["col"] != NOT_SEEN) & ~np.isnan(plays["outcome"])]
    if len(whole) == 0:
        raise ValueError("No line has both players' actions and an outcome, so there are no payoffs.")
    pairs = np.unique(np.stack([whole["state"], whole["row"], whole["col"]]), axis=1)
    for seen, rows, cols in zip(np.bincount(pairs[0], minlength=len(actions[0])), *actions):
        if len(rows) * len(cols) - seen > _MOST_UNSEEN:
            raise ValueError(f"Only {seen:,} of {len(rows):,} x {len(cols):,} pairs were seen. Check row and col.")
