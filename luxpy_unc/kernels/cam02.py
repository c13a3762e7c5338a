"""CAM02-UCS (CIE 159; Luo, Cui and Li 2006) under the viewing conditions of TM-30 and CIE 224.

Those are L_A = 100 cd/m², Y_b = 20, an average surround and complete adaptation. Powers are taken
as exp(p log x), which is faster in NumPy, and the steps share their logarithms.
"""

import numpy as np

from ..checks import Array

CAT02 = np.array([[0.7328, 0.4296, -0.1624], [-0.7036, 1.6975, 0.0061], [0.0030, 0.0136, 0.9834]])
_HPE = np.array([[0.38971, 0.68898, -0.07868], [-0.22981, 1.18340, 0.04641], [0.0, 0.0, 1.0]])

_ADAPTING, _BACKGROUND, _SURROUND = 100.0, 0.2, 0.69
_K4 = (5 * _ADAPTING + 1) ** -4
_FL = _K4 * _ADAPTING + 0.1 * (1 - _K4) ** 2 * (5 * _ADAPTING) ** (1 / 3)
_LIGHTNESS_POWER = _SURROUND * (1.48 + _BACKGROUND**0.5)
_T_FACTOR = 50_000 / 13 * 0.725 * _BACKGROUND**-0.2 / 4
_M_FACTOR = _T_FACTOR**0.9 * (1.64 - 0.29**_BACKGROUND) ** 0.73 * _FL**0.25
_C1, _C2 = 0.007, 0.0228

# From adapted CAT02 responses, 1 for the white, to the argument of the compression
_TO_CONES = _FL * _HPE @ np.linalg.inv(CAT02)


def _compressed(cones: Array) -> Array:
    """The post-adaptation responses over 400, without their offset of 0.1. Overwrites `cones`."""
    signs = None if cones.min() > 0 else np.sign(cones)
    if signs is not None:
        np.abs(cones, out=cones)
    np.log(cones, out=cones)
    cones *= -0.42
    np.exp(cones, out=cones)
    cones += 1 / 27.13
    np.divide(1 / 27.13, cones, out=cones)
    return cones if signs is None else cones * signs


_ACHROMATIC = np.array([2, 1, 1 / 20])
_A, _B = 400 * np.array([1, -12 / 11, 1 / 11]), 400 * np.array([1, 1, -2]) / 9
# From the compressed responses to a, b, A / A_w, and the linear parts of t's top and bottom
_SIGNALS = np.array(
    [
        _A,
        _B,
        _ACHROMATIC / (_ACHROMATIC @ _compressed(_TO_CONES.sum(axis=1))),
        _A * np.cos(2) - _B * np.sin(2),
        400 * np.array([1, 1, 21 / 20]),
    ]
)


def ucs(samples: Array, white: Array) -> tuple[Array, Array, Array]:
    """J', a' and b', each (sources, samples).

    The CAT02 responses of the `samples` are (sources, 3, samples), and the `white`'s (sources, 3).
    """
    cones = _compressed((_TO_CONES / white[:, None, :]) @ samples)
    signals = np.empty((len(_SIGNALS), len(cones), cones.shape[2]))
    np.matmul(_SIGNALS, cones, out=signals.transpose(1, 0, 2))
    a, b, lightness, t, total = signals

    np.log(lightness, out=lightness)
    lightness *= _LIGHTNESS_POWER / 2
    np.exp(lightness, out=lightness)  # the root of J / 100

    radius = np.sqrt(a * a + b * b)
    t += 3.8 * radius  # radius (cos(h + 2) + 3.8), with no angle
    total += 0.305
    t /= total
    np.log(t, out=t)
    t *= 0.9
    colourfulness = np.exp(t, out=t)
    colourfulness *= lightness
    colourfulness *= _C2 * _M_FACTOR
    colourfulness += 1
    np.log(colourfulness, out=colourfulness)
    radius *= _C2
    colourfulness /= radius
    a *= colourfulness
    b *= colourfulness

    lightness *= lightness
    return (100 + 1 / _C1) * lightness / (0.01 / _C1 + lightness), a, b
