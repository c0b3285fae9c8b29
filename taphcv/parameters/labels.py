"""What a scenario is called where people read, and the sentence that describes it."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from taphcv.errors import InputError

LONGEST = {"label": 80, "description": 300}
_JOINERS = re.compile("[\u200c\u200d]")  # invisible, but part of Persian words and of emoji

Scenarios = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Words:
    label: str = ""
    description: str = ""
    # Which of the two are a preset's, and so true only of the preset's own values.
    presets: frozenset[str] = field(default=frozenset(), compare=False)

    def written(self) -> dict[str, str]:
        return {key: text for key in LONGEST if (text := getattr(self, key))}


def _checked(key: str, text: object, where: str) -> str:
    if not isinstance(text, str):
        raise InputError(f'{where}: {key} = {text!r:.60} should be text. Put it in "quotes".')
    text = " ".join(text.split())
    if len(text) > LONGEST[key]:
        raise InputError(f"{where}: {key} should be at most {LONGEST[key]} characters. Shorten it.")
    if not _JOINERS.sub("", text).isprintable():
        raise InputError(f"{where}: {key} = {text!r:.60} has a hidden character. Type it again.")
    return text


def words_after(
    before: Mapping[str, Words], old: Scenarios, new: Scenarios, given: Any, origin: str
) -> dict[str, Words]:
    """`given` is what turned the `old` scenarios into the `new`, and may have words of its own."""
    found = {}
    for name, changes in new.items():
        words, where = before.get(name, Words()), f"{origin}, scenario {name}"
        table = given.get(name, {}) if isinstance(given, dict) else {}
        own = {key: _checked(key, table[key], where) for key in LONGEST if key in table}
        own = dict(own.items() - words.written().items())  # a saved study repeats the preset's
        if words.presets and changes != old[name]:
            adapted = {"label": f"{words.label}, adapted", "description": ""}
            own = {key: adapted[key] for key in words.presets} | own
        label, description = (own.get(key, getattr(words, key)) for key in LONGEST)
        found[name] = Words(label, description, words.presets.difference(own))
    return {name: words for name, words in found.items() if words.written()}


def labels_of(scenarios: Scenarios, words: Mapping[str, Words]) -> dict[str, str]:
    """A scenario without a label has its name. Labels that are alike get the names too."""
    labels = {name: words.get(name, Words()).label or name for name in scenarios}
    while repeated := {label for label, count in Counter(labels.values()).items() if count > 1}:
        labels = {
            name: f"{label} ({name})" if label in repeated and label != name else label
            for name, label in labels.items()
        }
    return labels
