"""What a report is made of. Every string is plain text, and is never read as markup."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Notice:
    """A warning that the reader should not miss."""

    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Command:
    """Something to type in a terminal."""

    text: str


@dataclass(frozen=True)
class Flagged:
    """A cell that stands out, such as a missed target."""

    text: str

    def __str__(self) -> str:
        return self.text


Row = Sequence[str | Flagged]


@dataclass(frozen=True)
class Table:
    """A row with a single cell is a heading for the rows below. Seven columns fit a printed page.

    A header or first cell that is a scenario's name is shown with that scenario's colour.
    """

    caption: str
    headers: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    text_columns: int = 1  # these are aligned left, and the rest right
    folded: bool = False  # until the reader opens it


@dataclass(frozen=True)
class Chart:
    """`draw` fills an empty figure, in the report's style; `charts.py` has its helpers.

    Two charts stand side by side on a wide page, and one fills a phone's width.
    """

    name: str  # saved as figures/NAME.png and .svg
    caption: str
    alt: str  # what the figure shows, for a reader who cannot see it
    draw: Callable[[Figure], None]


TerminalBlock = Paragraph | Notice | Table
Block = TerminalBlock | Bullets | Command | Chart


@dataclass(frozen=True)
class Section:
    """One without blocks is left out."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    answer: Sequence[str]  # a few plain sentences, which open the page
    sections: Sequence[Section]

    @property
    def charts(self) -> list[Chart]:
        blocks = (block for section in self.sections for block in section.blocks)
        return [block for block in blocks if isinstance(block, Chart)]


@dataclass(frozen=True)
class Highlight:
    """One number in large type."""

    label: str
    figure: str
    range: str
    context: str


@dataclass(frozen=True, kw_only=True)
class Brief:
    """It has to print on one page, so every part has a bounded length."""

    title: str
    subtitle: str
    headline: str
    recommendation: Sequence[str]
    warnings: Sequence[str]
    highlights: Sequence[Highlight]
    money: Table
    charts: Sequence[Chart]
    options: Sequence[Table]  # none, or one
    assumptions: Sequence[str]
    footer: str
