"""What the explorer shows of a chart and of one point in it. There is no widget in here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from .._analyse.records import without_noise
from .._answers import Curve
from .._growth import frequency, growth_rate
from .._io.labels import split_unit
from .._show import solid, style
from .._show.framing import limits
from .._show.look import Look
from .._show.scene import Box, Key, Plot, Scene
from .._show.shape import shape_scene, turned
from .._show.sketch import Sketch
from .._show.words import Words
from .._types import Array, Complex, Index
from .axis import Axis
from .picture import is_log, outline, picture, symbol
from .plane import Plane

_MOST_MODES = 6  # beside a chart: those that grow most
_HANDLES = 80  # to the width of the chart: a click on a boundary is then never far from one
_MOST_LABELS = 3
_TAIL = 0.05  # of the values: the axes beside a chart need not make room for so few


@dataclass(frozen=True, eq=False)
class Chosen:
    """A point of the plane, and the spectrum there."""

    z: complex
    spectrum: Complex
    modes: Complex
    """The value of each followed mode."""
    neutral: int | None = None
    """The mode whose boundary the point was chosen on."""
    shape: Array | None = None


class Views:
    def __init__(self, plane: Plane, curves: Sequence[Curve]) -> None:
        self.plane, self.curves, self.words = plane, curves, Words(plane.sorting)
        self.growth = plane.sorting.options.growth
        self._solid, self._mesh = solid.Solid(), (solid.Parts(), solid.Parts())
        self._plot, self._keys, self.criticals = picture(plane, curves)
        self._handles = [
            (curve, z) for curve in curves for z in self._spread(outline(plane, curve)).tolist()
        ]

    def _spread(self, line: Complex) -> Complex:
        steps = np.diff(line)
        shares = np.hypot(steps.real / self.plane.x.last, steps.imag / self.plane.y.last)
        way = np.append(0, np.cumsum(shares))
        return np.asarray(np.interp(np.arange(0, way[-1] + 1e-9, 1 / _HANDLES), way, line))

    def first_point(self) -> complex:
        """The point of the grid nearest to a critical point, a boundary or a double root."""
        plane = self.plane
        places = [one.at for one in self.criticals]
        marks = [complex(plane.in_places(np.real(at), np.imag(at))) for at in places]
        marks += [self._handles[len(self._handles) // 2][1]] if self._handles else []
        marks += [root.alpha for root in plane.sorting.double_roots]
        return plane.snapped(marks[0] if marks else complex(plane.x.last, plane.y.last) / 2)

    def at(self, z: complex) -> Chosen:
        """A function is solved there. Samples have only the nearest of their points."""
        plane, surface = self.plane, self.plane.sorting.surface
        point, sampler = plane.nearest(z), surface.spectrum.sampler
        known, modes = surface.values[point], plane.sorting.values[point]
        spectrum = known[:0] if sampler is None or z == plane.snapped(z) else sampler.values(z)
        if not len(spectrum):
            return Chosen(plane.snapped(z), known, modes)
        exist, solved = np.flatnonzero(np.isfinite(modes)), np.full(len(modes), complex("nan+nanj"))
        old, new = scipy.optimize.linear_sum_assignment(np.abs(modes[exist, None] - spectrum) ** 2)
        solved[exist[old]] = spectrum[new]
        return Chosen(z, spectrum, solved)

    def on_boundary(self, handle: int) -> Chosen:
        """The nearest of a boundary's own points, with its mode's shape if there is one."""
        plane, (curve, near) = self.plane, self._handles[handle]
        places = plane.in_places(curve.alpha, curve.parameter)
        k = int(np.abs(places - near).argmin())
        z, omega, spectrum = complex(places[k]), curve.omega[k], plane.sorting.surface.spectrum
        chosen, point, shape = self.at(z), plane.nearest(z), None
        # Beyond a cut, the mode has another number than most of its boundary.
        distance = np.nan_to_num(np.abs(chosen.modes - omega), nan=np.inf)
        is_own = distance[curve.mode] <= 2 * distance.min() + plane.sorting.surface.scales.meeting(
            omega
        )
        mode = (curve.mode or 0) if is_own else int(distance.argmin())
        if spectrum.vector_size and spectrum.sampler:
            found = spectrum.sampler.at([z], vectors=True)
            if found.vectors is not None:
                shape = found.vectors[0, :, np.nanargmin(np.abs(found.values[0] - omega))]
        elif spectrum.vector_size and (slot := plane.sorting.slots[point][mode]) >= 0:
            flat = np.ravel_multi_index(point, spectrum.alpha.shape)
            shape = spectrum.vectors_at(np.array([flat]))[0, :, slot]
        shape = turned(shape, None) if shape is not None and np.isfinite(shape).all() else None
        modes = np.where(np.arange(len(distance)) == mode, omega, chosen.modes)
        return Chosen(z, chosen.spectrum, modes, mode, shape)

    def chart(self, row: float) -> Scene:
        """With a line at this value of the parameter."""
        sketch, plot = Sketch(), self._plot
        sketch.add(plot.sketch)
        sketch.line(np.array(plot.box[:2]) + 1j * row, style.DARK, 1, 0.6, "2 3")
        for one in self.criticals[:_MOST_LABELS]:
            across = (12 + 3.6 * len(one.value)) * one.outward.real
            sketch.label(one.at, one.value, style.DARK, across, -16 * one.outward.imag, "#ffffffcc")
        keys = [key._replace(mode=None) for key in self._keys]
        return Scene([[replace(plot, sketch=sketch)]], keys, mode=None)

    def with_point(self, z: complex) -> Scene:
        """The chart with a point to drag, and boundaries that can be clicked."""
        scene = self.chart(self.plane.y.values[self.plane.y.nearest(z.imag)])
        (plot,) = scene.plots
        plot.name, plot.start = "alpha-plane", complex(self.plane.in_units(np.array(z))[0])
        plot.sketch.marks(
            self._handles_in_units,
            pick=[f"boundaries/{k}" for k in range(len(self._handles))],
            **{"marker": "circle", "size": 1, "fill": style.CLEAR, "color": style.CLEAR},
            **{"width": 0, "opacity": 1, "kind": ""},
        )
        point = Key("point (drag it)", style.DARK, "circle_dot", style.LIGHT)
        return replace(scene, legend=[point, *scene.legend])

    @cached_property
    def _handles_in_units(self) -> Complex:
        return self.plane.in_units(np.array([z for _, z in self._handles], complex))

    @cached_property
    def _leading(self) -> Index:
        """The modes that have a boundary, and then those that grow most."""
        rates = growth_rate(self.plane.sorting.values, self.growth)
        most = np.fmax.reduce(rates, axis=(0, 1), initial=-np.inf)
        most[most <= self.plane.rounding] = np.minimum(most, 0)[most <= self.plane.rounding]
        own = sorted({curve.mode or 0 for curve in self.curves})
        others = [mode for mode in np.argsort(-most, kind="stable").tolist() if mode not in own]
        return np.array(own + others[: max(_MOST_MODES - len(own), 0)])

    @cached_property
    def _bulk(self) -> Complex:
        """Two corners of the box that holds most values of the leading modes."""
        values = self.plane.sorting.values[..., self._leading]
        values = np.append(values[np.isfinite(values)], [0] * (not np.isfinite(values).any()))
        return np.asarray(
            np.quantile([values.real, values.imag], [_TAIL, 1 - _TAIL], axis=1) @ [1, 1j]
        )

    def beside(self, chosen: Chosen) -> Scene:
        """The modes along the nearest row, the spectrum at the point, and any shape."""
        along = [self._along(chosen, "frequency")]
        if (np.abs(self.plane.growth) > self.plane.rounding).any():
            along = [self._along(chosen, "growth"), replace(along[0], title="Frequency")]
            along[0].x_label = ""
        planes = [self._spectrum(chosen)]
        if chosen.shape is not None and chosen.neutral is not None:
            (shape,) = shape_scene(chosen.shape, chosen.neutral).plots
            parts = ": Re, and Im in grey" * np.iscomplexobj(chosen.shape)
            planes.append(replace(shape, title=f"Shape{parts}"))
        keys = [Key(self.words.mode(mode), style.mode_color(mode)) for mode in self._leading]
        return Scene([along, planes], keys, mode=None)

    def _along(self, chosen: Chosen, part: str) -> Plot:
        plane, sketch = self.plane, Sketch()
        row, alpha = plane.y.nearest(chosen.z.imag), plane.x.value(chosen.z.real)
        of = growth_rate if part == "growth" else frequency
        heights = of(plane.sorting.values[row][:, self._leading], self.growth)
        if part == "growth":  # it is the highest mode that matters
            highest = np.fmax.reduce(heights, axis=1)
            shown = np.append(highest, [0, np.fmax(np.nanmedian(heights), 3 * np.nanmin(highest))])
        else:
            shown = heights
        box = Box(*limits(plane.x.values, 0.02, is_log(plane.x)), *limits(shown, 0.08))
        sketch.line(alpha + 1j * np.array(box[2:]), "muted", 1, dash="2 3")
        if part == "growth":
            sketch.line(np.array(box[:2]), "alarm", 1.2)
        for mode, line in reversed(list(zip(self._leading, heights.T, strict=True))):
            line = np.where(np.isfinite(line), line, np.nan)
            sketch.line(plane.x.values + 1j * line, style.mode_color(mode), 2)
        label = "Growth rate" if part == "growth" else "Frequency"
        title = f"{label} at {symbol(plane.y)} = {style.number(plane.y.values[row])}"
        plot = Plot(f"row-{part}", "other", title, plane.x.label, label, box, sketch, 215)
        return replace(plot, log_x=is_log(plane.x), share=("row", ""))

    def _spectrum(self, chosen: Chosen) -> Plot:
        sketch, values = Sketch(), chosen.modes[self._leading]
        rates = np.nan_to_num(growth_rate(values, self.growth), nan=-np.inf)
        first = values[rates.argmax()]
        if self.growth == "abs":
            neutral = np.exp(2j * np.pi * np.linspace(0, 1, 121))
            box = Box.around([*neutral, first], 0.15)
        else:
            way = 1 if self.growth == "imag" else 1j
            on_axis = way * (self._bulk / way).real
            box = Box.around([*self._bulk, *on_axis, first], 0.1, plane=False)
            ends = (np.array([complex(*box[::2]), complex(*box[1::2])]) / way).real
            neutral = way * (ends + 9 * np.ptp(ends) * np.array([-1, 1]))
        sketch.line(neutral, "alarm", 1.2)
        sketch.mark(chosen.spectrum, "circle", 4, fill="muted", color="muted", width=0)
        for mode in self._leading[::-1]:
            color = style.mode_color(mode)
            sketch.mark(chosen.modes[mode], "circle", 11, fill=color, color="paper", width=1)
        if chosen.neutral is not None:
            sketch.mark(chosen.modes[chosen.neutral], "circle", 20, fill=style.CLEAR, width=2)
        x, y = self.words.omega_axes
        plot = Plot("spectrum", "other", "Spectrum at the point", x, y, box, sketch, 240)
        return replace(plot, equal=self.growth == "abs")

    def status(self, chosen: Chosen) -> str:
        plane, at = self.plane, self.plane.in_units(np.array(chosen.z))[0]
        pairs = ((plane.x, at.real), (plane.y, at.imag))
        where = ", ".join(f"{symbol(axis)} = {style.number(value, 6)}" for axis, value in pairs)
        rates = growth_rate(chosen.modes, self.growth)
        if np.isnan(rates).all():
            return f"At {where} no mode exists."
        mode = int(np.nanargmax(rates)) if chosen.neutral is None else chosen.neutral
        value = without_noise(chosen.modes[mode], plane.sorting.surface.scales.tiny)
        name = self.words.mode(mode)
        omega = f"{split_unit(self.words.omega)[0]} = {style.number(value, 5)}"
        if chosen.neutral is not None:
            return f"At {where}, on the boundary: {name} is neutral, with {omega}."
        if abs(rates[mode]) <= plane.rounding:
            return f"At {where}: no mode grows."
        verdict = "unstable" if rates[mode] > 0 else "stable"
        return f"At {where}: {verdict}. The largest growth rate is that of {name}, with {omega}."

    def sheets(self, chosen: Chosen) -> solid.Parts:
        """The 3-D view, with the user's numbers on its floor, or their logarithms."""
        plane, sorting = self.plane, self.plane.sorting
        is_flat = not (np.abs(plane.growth) > plane.rounding).any()
        height = "real" if self.growth == "abs" or is_flat == (self.growth == "imag") else "imag"
        parts = self._solid.parts(sorting, Look(color=height))
        floor = {"x": _floor(plane.x), "y": _floor(plane.y)}
        if parts["mesh"] is not self._mesh[0]:
            moved = {
                name: parts["mesh"][name]
                | {"origin": first + unit * own["origin"]}
                | {"unit": unit * own["unit"]}
                for name, (first, unit, _) in floor.items()
                for own in [parts["mesh"][name]]
            }
            for own in moved.values():  # the view takes the order of the values for theirs
                own |= {"values": own["values"] * np.sign(own["unit"]).astype(np.float32)}
                own |= {"unit": abs(own["unit"])}
            self._mesh = parts["mesh"], parts["mesh"] | moved

        def on_floor(z: complex) -> complex:
            (x, across, _), (y, up, _) = floor.values()
            return complex(x + across * z.real, y + up * z.imag)

        omega = [chosen.modes[mode["number"]] for mode in parts["modes"]]
        start = {
            "alpha": on_floor(chosen.z),
            "omega": [w if np.isfinite(w) else None for w in omega],
        }
        roots = [root | {"alpha": on_floor(root["alpha"])} for root in parts["marks"]["roots"]]
        names = {name: label for name, (_, _, label) in floor.items()}
        both = f"{symbol(plane.x)} + i {symbol(plane.y)}"
        return parts | {
            "mesh": self._mesh[1],
            "marks": parts["marks"] | {"start": start, "roots": roots},
            "words": parts["words"] | names | {"alpha": both, "ticks": []},
        }


def _floor(axis: Axis) -> tuple[float, float, str]:
    """What an axis shows at the place 0, its change in one step, and its label."""
    ends, label = axis.values[[0, -1]], axis.label
    if axis.geometric:
        ends, label = np.log10(np.abs(ends)), f"log₁₀ {'−' * bool(ends[0] < 0)}{label}"
    return float(ends[0]), float(ends[1] - ends[0]) / axis.last, label
