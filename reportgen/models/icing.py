"""The ice classes of IEA Wind Task 19, from the share of the year in which an unheated cup is iced."""

import numpy as np

# For classes 1 to 5, the ranges of instrumental icing and of the loss of an unheated turbine. They overlap.
# The last class is open above; its upper ends are ours.
_INSTRUMENTAL = ((0.0, 0.015), (0.01, 0.09), (0.06, 0.15), (0.10, 0.30), (0.20, 0.40))
_LOSS = ((0.0, 0.005), (0.005, 0.05), (0.03, 0.12), (0.10, 0.25), (0.20, 0.30))


def ice_class(iced_share: float) -> int:
    """The highest class whose range holds the share."""
    return sum(iced_share >= low for low, _ in _INSTRUMENTAL)


def class_losses(number: int) -> tuple[float, float]:
    return _LOSS[number - 1]


def production_loss(iced_share: float) -> float:
    """The share of the yearly energy that is lost: a line through the middles of the classes."""
    shares, losses = ([0, *np.mean(ranges, axis=1)] for ranges in (_INSTRUMENTAL, _LOSS))
    return float(np.interp(iced_share, [*shares, 1], [*losses, losses[-1] / shares[-1]]))
