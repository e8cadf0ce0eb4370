"""A picture of a reading before it is sorted, by which a wrong column is seen at once."""

from io import BytesIO

import numpy as np
from matplotlib.figure import Figure

from ..._io import Reading
from ..._io.damping import Convention
from ..._show.style import mode_color
from ..._types import Array

_INK = "#858585"  # which can be read on either theme
_DOTS = 20_000
_LABEL = 40  # characters


def picture(reading: Reading) -> bytes:
    """As PNG. Each dot has the colour of its place in the file."""
    values, alpha = reading.values, reading.alpha
    if values.ndim > alpha.ndim + 1:
        values = np.diagonal(values, axis1=-2, axis2=-1)
    values = values.reshape(alpha.size, -1)
    kept = slice(None, None, values.size // _DOTS + 1)
    across, x = reading.labels.get("alpha", "α"), alpha.real.ravel()
    parts = _parts(reading, values[kept])
    figure = Figure(figsize=(4.6, 2.45), layout="constrained")
    axes = figure.subplots(len(parts), sharex=True, squeeze=False)[:, 0]
    size = float(np.clip(60 / np.sqrt(values[kept].size), 1.2, 4))
    for ax, (title, y) in zip(axes, parts.items(), strict=True):
        ax.set_prop_cycle(color=[mode_color(k) for k in range(8)])
        ax.plot(x[kept], y, ".", markersize=size + 1, markeredgewidth=0)
        ax.set_ylabel(title[:_LABEL], color=_INK, fontsize=8, parse_math=False)
        ax.tick_params(colors=_INK, labelsize=8)
        ax.spines[:].set_color(_INK)
        ax.spines[["top", "right"]].set_visible(False)
        for axis in (ax.xaxis, ax.yaxis):
            axis.get_offset_text().set(color=_INK, fontsize=8)
    across = f"Re {across}" if np.iscomplexobj(alpha) else across
    axes[-1].set_xlabel(across[:_LABEL], color=_INK, fontsize=8, parse_math=False)
    file = BytesIO()
    figure.savefig(file, format="png", dpi=150, transparent=True)
    return file.getvalue()


def _parts(reading: Reading, values: Array) -> dict[str, Array]:
    values = np.where(np.isfinite(values), values, complex(np.nan, np.nan))
    if reading.convention:
        return Convention(*reading.convention).measures(values)
    if not np.nan_to_num(values.imag).any():
        return {reading.labels.get("omega", "ω"): values.real}
    return {"Re": values.real, "Im": values.imag}
