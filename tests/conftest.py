import pytest
from hypothesis import settings

pytest.register_assert_rewrite("support")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def no_report(monkeypatch):
    """Drawing one takes longer than a small run does."""
    monkeypatch.setattr("taphcv.report.files.report_files", lambda *_: {})


@pytest.fixture
def no_png(monkeypatch):
    """Each figure is still drawn, once, as SVG."""
    from taphcv.report import files

    draw = files.image
    monkeypatch.setattr(
        files, "image", lambda figure, suffix: draw(figure, suffix) if suffix == "svg" else b""
    )
