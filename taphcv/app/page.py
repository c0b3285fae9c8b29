"""The app's one page: the form on the left, and the report on the right."""

from base64 import b64encode
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import solara
from solara.lab import Task, use_task

import taphcv
from taphcv.app.form import FIELDS, PREVIEW, SCENARIOS, SIZES, checked, hint
from taphcv.app.policies import described
from taphcv.parameters.loading import STATE_PRESET, preset_names
from taphcv.parameters.present import awaits_fit
from taphcv.parameters.states import state_names

NATION = "All of the United States"
_PRESETS = {
    "he2016": "The study of He et al. (2016), which is not about today.",
    "us2023": "Its epidemic flatters treatment. Use us2026.",
    "us2026": "The United States today, simulated from 2009.",
}
_STYLE = Path(__file__).with_name("page.css")
_ONE_RUN_AT_A_TIME = Lock()  # runs share worker processes, and stopping one ends them


class Outcome(NamedTuple):
    study: taphcv.Study[Any]
    report: str


class _StoppedError(Exception):
    """The planner no longer wants this run."""


@cache
def _base_study(state: str, preset: str) -> taphcv.Study[Any]:
    return taphcv.load(preset=preset) if state == NATION else taphcv.for_state(state, preset=preset)


def _simulate(study: taphcv.Study[Any], task: Task[..., Outcome]) -> Outcome | None:
    def progress(done: int, total: int) -> None:
        if not task.is_current():
            raise _StoppedError
        task.progress = 100 * done / total

    with _ONE_RUN_AT_A_TIME, suppress(_StoppedError):
        return Outcome(study, taphcv.run(study, progress=progress).report)
    return None


def _message(task: Task[..., Any]) -> str:
    return str(task.exception) if task.error else ""


@solara.component_vue("choice.vue")
def Choice(label: str, options: list[str], value: str, on_value: Callable[[str], None]) -> None:
    """The browser's own drop-down list, which suits keyboards and phones better than Solara's."""


@solara.component
def Download(label: str, name: str, text: str) -> None:
    link = f"data:application/octet-stream;base64,{b64encode(text.encode()).decode()}"
    solara.Button(label, href=link, attributes={"download": name}, outlined=True)


@solara.component
def Policies(
    base: taphcv.Study[Any], chosen: list[str], choose: Callable[[list[str]], None], fault: str
) -> None:
    def setter(name: str) -> Callable[[bool], None]:
        return lambda on: choose(
            [other for other in base.scenarios if (on if other == name else other in chosen)]
        )

    with solara.Div(classes=["policies"]):
        solara.Text("Policies to compare", classes=["legend"])
        for name, changes in base.scenarios.items():
            solara.v.Checkbox(
                label=name,
                v_model=name in chosen,
                on_v_model=setter(name),
                messages=[described(name, changes)],
                density="compact",
                class_="policy",
            )
        if fault:
            solara.Text(fault, classes=["fault"])
        else:
            solara.Text(f"The comparator is {chosen[0]}.", classes=["remark"])


@solara.component
def Output(task: Task[..., Outcome], study: taphcv.Study[Any] | None) -> None:
    with solara.Div(classes=["output"]):
        if task.pending:
            done = task.progress or 0
            doing = "Drawing the report…" if done == 100 else f"Simulating: {done:.0f}% done"
            is_fitting = not done and study is not None and awaits_fit(study)
            solara.Text("Fitting the model to your prevalence…" if is_fitting else doing)
            solara.v.ProgressLinear(model_value=done, height=10, rounded=True)
            solara.Button("Stop", on_click=task.cancel, outlined=True, classes=["stop"])
        elif task.error:
            solara.Text(_message(task), classes=["fault"])
        elif task.finished and task.value:
            outcome = task.value
            with solara.Div(classes=["downloads"]):
                Download("Download the report", "report.html", outcome.report)
                Download("Download the study", "study.toml", outcome.study.to_toml())
            if study is None or study.to_toml() != outcome.study.to_toml():
                solara.Text(
                    "The form has changed since this run. Press Run to update the results.",
                    classes=["stale"],
                )
            frame = {"srcdoc": outcome.report, "title": "The report", "sandbox": ""}
            solara.HTML("iframe", attributes=frame)
        else:
            solara.Text(
                "Choose a state and the policies to compare, then press Run.",
                classes=["remark"],
            )


@solara.component
def Page() -> None:
    state, preset = solara.use_reactive(NATION), solara.use_reactive(STATE_PRESET)
    size = solara.use_reactive(PREVIEW)
    texts, set_texts = solara.use_state(dict[str, str]())
    choices, set_choices = solara.use_state(dict[str, list[str]]())  # by preset
    loading = use_task(
        lambda: _base_study(state.value, preset.value),
        dependencies=[state.value, preset.value],
        raise_error=False,
    )
    running: Task[..., Any] = use_task(
        lambda study: _simulate(study, running), dependencies=None, raise_error=False
    )

    # A state has the policies of its preset, so the form can be filled in while the state loads.
    base = (loading.finished and loading.value) or _base_study(NATION, preset.value)
    chosen = choices.get(base.preset, list(base.scenarios))
    study, faults = solara.use_memo(
        lambda: checked(base, texts, chosen, size.value), [id(base), texts, chosen, size.value]
    )

    def typed(key: str) -> Callable[[str], None]:
        return lambda text: set_texts(lambda before: {**before, key: text})

    with solara.Div(classes=["app"]):
        with solara.Div(classes=["form"]):
            solara.Style(_STYLE.read_text("utf-8"))
            solara.HTML("h1", "Hepatitis C in prisons")
            Choice(label="Preset", options=preset_names(), value=preset.value, on_value=preset.set)
            solara.Text(_PRESETS.get(preset.value, ""), classes=["status", "remark"])
            Choice(
                label="State",
                options=[NATION, *state_names()],
                value=state.value,
                on_value=state.set,
            )
            solara.Text(
                _message(loading) or ("Setting up the study…" if loading.pending else ""),
                classes=["status", "fault" if loading.error else "remark"],
            )
            for field in FIELDS:
                solara.InputText(
                    f"{field.label}, {field.unit}",
                    value=texts.get(field.key, ""),
                    on_value=typed(field.key),
                    continuous_update=True,
                    error=faults.get(field.key, False),
                    message=hint(field, base, chosen),
                )
            Policies(
                base,
                chosen,
                lambda names: set_choices({**choices, base.preset: names}),
                faults.get(SCENARIOS, ""),
            )
            with solara.Div(classes=["start"]):
                solara.ToggleButtonsSingle(size, list(SIZES), dense=True)
                solara.Button(
                    "Run",
                    on_click=lambda: running(study),
                    disabled=study is None or not loading.finished or running.pending,
                    color="primary",
                )
        Output(running, study)
