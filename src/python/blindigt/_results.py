"""A fit with its uncertainty, in the manner of statsmodels."""

from collections.abc import Callable
from ctypes import byref, c_double, c_uint32
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Floats, pointer
from ._layout import Layout
from ._native import Handle, call
from ._structs import STATUSES, Options, Overview
from ._warnings import codes, warn

_USUAL_ALPHA = 0.05

# The intervals that follow the weights'.
_TEMPERATURES = ("temperature", "col temperature", "ratio")


class _Precision(NamedTuple):
    table: Floats
    """A standard error and two ends for each weight, and then for each of _TEMPERATURES."""

    equality_p: float
    diagnostics: int


class _Text(str):
    """Shows itself without quotes in a console or a notebook."""

    def __repr__(self) -> str:
        return str(self)


class Fit:
    """What `fit` and `fit_log` return. Check `status` first.

    Standard errors and intervals are worked out on first use. An open end is infinite or, below a temperature, 0. They are
    NaN only where a diagnostic says that there are none.
    """

    def __init__(self, layout: Layout, options: Options, make_report: Callable[[Options], Handle]) -> None:
        self._layout = layout
        self._options = options
        self._make_report = make_report
        self._report = make_report(options)
        self._precisions: dict[float, _Precision] = {}
        self._theta = np.empty(len(layout.features))
        overview = self._overview = Overview()
        call("report_overview", self._report, *pointer(self._theta), byref(overview))

        self.status: str = STATUSES[overview.summary.status]
        self.rank: int = overview.summary.rank
        self.temperature: float = overview.summary.temperature
        self.col_temperature: float = overview.summary.col_temperature
        self.llf: float = overview.log_likelihood
        self.aic: float = overview.aic
        self.bic: float = overview.bic
        self.nobs: float = overview.choices
        warn(codes(overview.diagnostics))

    @property
    def params(self) -> Any:
        """The weights, theta."""
        return self._layout.by_feature(self._theta.copy())

    @property
    def bse(self) -> Any:
        """The weights' standard errors. That of a weight which the scale fixes is 0."""
        return self._layout.by_feature(self._precision().table[:len(self._theta), 0].copy())

    @property
    def temperature_bse(self) -> float:
        """The standard error of the row player's temperature."""
        return float(self._precision().table[len(self._theta), 0])

    @property
    def goodness_of_fit(self) -> tuple[float, int, float]:
        """G-squared, its degrees of freedom, and its p-value or NaN if there is no test."""
        return self._overview.fit_statistic, self._overview.fit_df, self._overview.fit_p

    @property
    def equality_pvalue(self) -> float:
        """Of the test that the two temperatures are equal, or NaN if they are shared."""
        return self._precision().equality_p

    @property
    def diagnostics(self) -> list[str]:
        """The code of each warning that this fit gives."""
        return codes(self._precision().diagnostics)

    def conf_int(self, alpha: float = _USUAL_ALPHA) -> Any:
        """Profile intervals for the weights, with a row for each."""
        return self._layout.by_feature(self._precision(alpha).table[:len(self._theta), 1:].copy(), range(2))

    def temperature_conf_int(self, alpha: float = _USUAL_ALPHA) -> dict[str, tuple[float, float]]:
        """Profile intervals for the 'row' and 'col' players' temperatures, and for their 'ratio'."""
        ends = self._precision(alpha).table[len(self._theta):, 1:].tolist()
        return {name: (lower, upper) for name, (lower, upper) in zip(("row", "col", "ratio"), ends)}

    def cov_params(self) -> Any:
        """The covariance of the weights."""
        count = len(self._theta)
        covariance = np.empty((count + 1, count + 1))
        call("report_covariance", self._report, *pointer(covariance))
        return self._layout.by_feature(covariance[:count, :count], self._layout.features)

    def predict(self) -> tuple[Any, Any]:
        """The row player's and the column player's fitted probabilities."""
        row = np.empty(self._layout.size(0))
        col = np.empty(self._layout.size(1))
        call("report_equilibrium", self._report, *pointer(row), *pointer(col))
        return self._layout.by_action(row, 0), self._layout.by_action(col, 1)

    def summary(self, alpha: float = _USUAL_ALPHA) -> str:
        """The estimates and their intervals as a table."""
        names = [str(name) if self._layout.is_labelled else f"x{name}" for name in self._layout.features]
        names += _TEMPERATURES if self._options.separate_temperatures else _TEMPERATURES[:1]
        with np.errstate(all="ignore"):
            ratio = np.divide(self.temperature, self.col_temperature)
        estimates = [*self._theta, self.temperature, self.col_temperature, ratio]
        width = max(map(len, names))
        statistic, freedom, p = self.goodness_of_fit
        headings = ("estimate", "std err", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]")
        lines = [
            f"Logit equilibrium fit: {self.status}",
            f"{self.nobs:,g} choices, log-likelihood {self.llf:.3f}, AIC {self.aic:.3f}, BIC {self.bic:.3f}",
            f"G^2 = {statistic:.3f} on {freedom} degrees of freedom" + ("" if np.isnan(p) else f", p = {p:.3g}"),
            " " * width + "".join(f"{heading:>12}" for heading in headings),
        ]
        for name, estimate, rest in zip(names, estimates, self._precision(alpha).table):
            lines.append(f"{name:<{width}}" + "".join(f"{number:>12.5g}" for number in (estimate, *rest)))
        lines += [f"warning: {code}" for code in self.diagnostics]
        return _Text("\n".join(lines))

    def __repr__(self) -> str:
        return f"Fit(status={self.status!r}, temperature={self.temperature:.6g}, params={self._theta})"

    def _precision(self, alpha: float = _USUAL_ALPHA) -> _Precision:
        if alpha not in self._precisions:
            report = self._report if alpha == _USUAL_ALPHA else self._report_at(alpha)
            table = np.empty((len(self._theta) + len(_TEMPERATURES), 3))
            equality_p = c_double()
            bits = c_uint32()
            call("report_intervals", report, table.ctypes.data, len(table), byref(equality_p), byref(bits))
            self._precisions[alpha] = _Precision(table, equality_p.value, bits.value)
            warn(codes(bits.value & ~self._overview.diagnostics))
        return self._precisions[alpha]

    def _report_at(self, alpha: float) -> Handle:
        if not 0 < alpha < 1:
            raise ValueError(f"alpha must be strictly between 0 and 1, but is {alpha}.")
        options = Options.from_buffer_copy(self._options)
        options.level = 1 - alpha
        return self._make_report(options)
