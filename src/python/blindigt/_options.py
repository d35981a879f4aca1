"""The keywords that every fit takes, as the C library's options."""

from collections.abc import Hashable, Mapping

from ._layout import Labels
from ._structs import Options

_METHODS = ("mle", "nls")
_TEMPERATURES = ("shared", "separate")
_NORM, _TEMPERATURE, _WEIGHT = 1, 2, 3


def choose_options(
    features: Labels,
    method: str,
    temperatures: str,
    norm: float | None,
    temperature: float | None,
    fix: Mapping[Hashable, float] | None,
) -> Options:
    options = Options(_choice("method", method, _METHODS), _choice("temperatures", temperatures, _TEMPERATURES))
    if [norm, temperature, fix].count(None) < 2:
        raise ValueError("Give at most one of norm, temperature and fix: each sets the scale.")
    if norm is not None:
        options.scale, options.value = _NORM, float(norm)
    if temperature is not None:
        options.scale, options.value = _TEMPERATURE, float(temperature)
    if fix is not None:
        if not isinstance(fix, Mapping) or len(fix) != 1 or next(iter(fix)) not in features:
            raise ValueError(f"fix must give the weight of one of {list(features)}, but is {fix!r}.")
        (feature, weight), = fix.items()
        options.scale, options.feature, options.value = _WEIGHT, list(features).index(feature), float(weight)
    return options


def _choice(name: str, given: str, choices: tuple[str, ...]) -> int:
    if given not in choices:
        raise ValueError(f"{name} must be one of {choices}, but is {given!r}.")
    return choices.index(given)
