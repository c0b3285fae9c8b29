"""Turns what a planner typed into a study, or into a message for each field that is wrong."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import taphcv
from taphcv import InputError, Study
from taphcv.analyses.contradictions import require_consistent
from taphcv.app.fields import AS_TODAY, BUDGET, LEVERS, MONEY, OBSERVED, Field, figures_for
from taphcv.parameters.observed import PREVALENCE

SCENARIOS, FIGURES, LABEL, DESCRIPTION = "scenarios", "figures", "label", "description"
PREVIEW, FULL = "Quick preview", "Full run"
_PREVIEW_SIZE = {"run.agents": 200_000, "run.replicates": 4}
_FORM = "The form"

Texts = Mapping[str, str]  # what was typed, by key


class Checked(NamedTuple):
    study: Study[Any] | None
    faults: dict[str, str]  # by the key of the field, or by `in_policy`


def in_policy(number: int, key: str) -> str:
    return f"{number}/{key}"


def hint(field: Field, base: Study[Any], scenarios: Sequence[str]) -> str:
    """What an empty field means, and which of the chosen policies ignore the field."""
    text = f"Leave empty for {field.if_empty(base)}."
    if field.key == PREVALENCE:
        return f"Share with the virus in January {base['time.start_year']}. {text}"
    own = [name for name in scenarios if field.key in base.scenarios[name]]
    return text + f" Set on its own by: {', '.join(own)}." * bool(own)


def _plainly(error: InputError) -> str:
    """Without the origin, and with the form's words for its keys."""
    text = re.sub(rf"(?m)^{_FORM}(, scenario \S+)?: ", "", str(error))
    for field in OBSERVED:
        text = text.replace(field.key, f'"{field.label}"')
    return re.sub(r"history\.(prisoners|admissions)", r"the public count of \1", text)


def _name_for(label: str, taken: Mapping[str, object]) -> str:
    stem = "-".join(re.findall(r"\w+", label.casefold()))[:60] or "policy"
    names = (stem + f"-{number}" * (number > 1) for number in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


class _Builder:
    def __init__(self, study: Study[Any]) -> None:
        self.study, self.faults = study, dict[str, str]()

    def _set(self, where: str, values: Mapping[str, object]) -> None:
        try:
            self.study = self.study.with_values(values, _FORM)
        except InputError as error:
            self.faults[where] = _plainly(error)

    def enter(self, field: Field, texts: Texts, where: str, prefix: str = "") -> None:
        if (text := texts.get(field.key, "").strip()) in {"", AS_TODAY}:
            return
        try:
            values = {field.key: field.value(text)}
        except InputError as error:
            self.faults[where] = str(error)
            return
        if field.key == BUDGET and prefix:
            values["treatment.cap.covers"] = "programme"
        elif field.key == BUDGET and self.study["history.last_year"]:  # and not for the past
            values[BUDGET] = {self.study["time.policy_year"]: values[BUDGET]}
        self._set(where, {prefix + key: value for key, value in values.items()})

    def add_policy(self, number: int, texts: Texts, base: Study[Any]) -> None:
        label = texts.get(LABEL, "").strip()
        name = _name_for(label, {**base.scenarios, **self.study.scenarios})
        self._set(SCENARIOS, {SCENARIOS: {own: {} for own in [*self.study.scenarios, name]}})
        if not label:
            self.faults[in_policy(number, LABEL)] = "Give the policy a name."
        for key in (LABEL, DESCRIPTION):
            self._set(in_policy(number, key), {f"scenarios.{name}.{key}": texts.get(key, "")})
        for field in LEVERS:
            self.enter(field, texts, in_policy(number, field.key), f"scenarios.{name}.")


def checked(
    base: Study[Any],
    texts: Texts,
    scenarios: Sequence[str],
    size: str,
    own_policies: Sequence[Texts] = (),
) -> Checked:
    """An empty field keeps the value of `base`."""
    smaller = {key: min(most, base[key]) for key, most in _PREVIEW_SIZE.items() if size == PREVIEW}
    form = _Builder(base.with_values(smaller | {SCENARIOS: list(scenarios or base.scenarios)}))
    if not scenarios:
        form.faults[SCENARIOS] = "Choose at least one policy."
    for field in (*figures_for(base), *MONEY):
        form.enter(field, texts, field.key)
    for number, policy in enumerate(own_policies):
        form.add_policy(number, policy, base)
    try:
        require_consistent(form.study)
    except InputError as error:
        form.faults[FIGURES] = _plainly(error)
    return Checked(None if form.faults else form.study, form.faults)


def opened(name: str, contents: bytes) -> Study[Any]:
    """The study in a file that the browser sent, which comes without the files beside it."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "study.toml")
        path.write_bytes(contents)
        try:
            return taphcv.load(path)
        except InputError as error:
            text = str(error).replace(str(path), name)
            if folder in text:
                text = text.replace(f"{Path(folder, '_')}"[:-1], "") + (
                    " The app gets only the one file. Run the study once with taphcv run, and open "
                    "the study.toml of its results, which holds its tables."
                )
            raise InputError(text) from None
