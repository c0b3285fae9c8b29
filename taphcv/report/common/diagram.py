"""A diagram of the prison model: the four things that each person has, and how they change."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from taphcv.report.blocks import Chart
from taphcv.report.palette import INK, NEUTRAL, shade

_HEADINGS = {9.5: "Where a person lives", 7.7: "Injecting", 5.9: "The virus", 2.5: "The liver"}
_BOXES = {
    "Community": (2, 8.75),
    "Prison": (8, 8.75),
    "Never": (1.2, 6.95),
    "Injects": (5, 6.95),
    "Has stopped": (8.7, 6.95),
    "Uninfected": (1.2, 5.05),
    "Acute": (5, 5.05),
    "Chronic": (8.7, 5.05),
    "Cured": (1.2, 3.4),
    "On a course": (5, 3.4),
    "Diagnosed": (8.7, 3.4),
    "Fibrosis,\nF0 to F3": (0.95, 1.1),
    "Cirrhosis": (3.25, 1.1),
    "Decompensation\nor cancer": (6.15, 1.1),
    "Transplant": (9.05, 1.75),
    "Liver death": (9.05, 0.45),
}
# From, to, the words beside the arrow, and how far it bends.
_ARROWS = [
    ("Community", "Prison", "arrest", -0.06),
    ("Prison", "Community", "release", -0.06),
    ("Never", "Injects", "starts", 0),
    ("Injects", "Has stopped", "quits", -0.1),
    ("Has stopped", "Injects", "relapses", -0.1),
    ("Uninfected", "Acute", "contact", -0.1),
    ("Acute", "Uninfected", "clears", -0.1),
    ("Acute", "Chronic", "", 0),
    ("Chronic", "Diagnosed", "test", 0),
    ("Diagnosed", "On a course", "starts", -0.1),
    ("On a course", "Diagnosed", "fails", -0.1),
    ("On a course", "Cured", "", 0),
    ("Cured", "Acute", "reinfection", 0.1),
    ("Fibrosis,\nF0 to F3", "Cirrhosis", "", 0),
    ("Cirrhosis", "Decompensation\nor cancer", "", 0),
    ("Decompensation\nor cancer", "Transplant", "", 0),
    ("Decompensation\nor cancer", "Liver death", "", 0),
    ("Transplant", "Liver death", "", 0),
]


def _arrow(axes: Axes, start: Text, end: Text, words: str, bend: float) -> None:
    (x0, y0), (x1, y1) = start.get_position(), end.get_position()
    style = {
        "arrowstyle": "-|>",
        "color": INK,
        "linewidth": 0.8,
        "connectionstyle": f"arc3,rad={bend}",
        "patchA": start.get_bbox_patch(),
        "patchB": end.get_bbox_patch(),
    }
    axes.annotate("", (x1, y1), (x0, y0), arrowprops=style, zorder=4)
    side = -bend * (x1 - x0)  # the words go on the outside of a bend
    x, y = (x0 + x1) / 2 + 0.35 * (x0 == x1), (y0 + y1) / 2 + side / 2
    if x0 != x1 and y0 != y1:
        x, y = x + 1, y - 0.02
    elif x0 != x1:
        y += 0.18 if side >= 0 else -0.2
    axes.text(x, y, words, fontsize=7, ha="center", va="center", style="italic")


def _draw(figure: Figure) -> None:
    figure.set_figheight(4.6)
    axes = figure.subplots()
    axes.set(xlim=(0, 10), ylim=(0, 9.9))
    axes.set_axis_off()
    for y, heading in _HEADINGS.items():
        axes.text(0, y, heading, weight="bold", va="center")
    frame = {"boxstyle": "round,pad=0.35", "facecolor": shade(NEUTRAL, 0.88), "edgecolor": NEUTRAL}
    boxes = {
        name: axes.text(*at, name, fontsize=8, ha="center", va="center", bbox=frame)
        for name, at in _BOXES.items()
    }
    for start, end, words, bend in _ARROWS:
        _arrow(axes, boxes[start], boxes[end], words, bend)


def model_diagram() -> Chart:
    return Chart(
        "model",
        "The model. Each month, everybody is in one state of each of the four parts, and can die "
        "of other causes. Injecting raises the chances of arrest and of infection. A cure slows or "
        "stops liver disease. Cancer can also arise at F3.",
        "People move between the community and prison, and into and out of injecting. Infection "
        "goes from acute to chronic, diagnosed, treated and cured, and can recur. The liver goes "
        "from fibrosis to cirrhosis, decompensation or cancer, a transplant, and death.",
        _draw,
    )
