"""A traced mark against the parameter."""

from ..._show import style
from ..._show.answers import track_scene
from .. import marks
from ..study import Study
from .base import Panel, View


class TrackPanel(Panel):
    title = "Track"
    group = "Answers"
    tip = "Where a mark goes as a slider moves"
    width = "wide"
    follows_drag = False

    @classmethod
    def offered(cls, study: Study) -> bool:
        return bool(study.problem.parameters)

    def view(self) -> View:
        shown = marks.track(self.study)
        if shown is None:
            return View(
                note="Click a double root, a cusp or a threshold in the plot, and then Trace. A "
                "track holds for as long as the other sliders stay where they were."
            )
        curve, at = shown
        notes = {"Turns": curve.turns, "Neutral": curve.neutral, "Meets a mode": curve.meetings}
        parts = []
        for name, points in notes.items():
            if values := ", ".join(style.number(point.parameter, 6) for point in points):
                parts.append(f"{name} at {curve.keyword} = {values}.")
        if at is None:
            parts.append(f"The {curve.kind} does not reach the slider's value.")
        parts += dict.fromkeys(curve.stopped)
        subject = str(id(self.study.traced))
        return View(track_scene(curve, at), note=" ".join(parts), kind="lead", subject=subject)
