"""What a scenario is called where people read, and the sentence that describes it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from taphcv.errors import InputError

LONGEST = {"label": 80, "description": 300}

Scenarios = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Words:
    label: str = ""
    description: str = ""
    is_presets: bool = field(default=False, compare=False)  # and so true only of its own values

    def written(self) -> dict[str, str]:
        return {key: text for key in LONGEST if (text := getattr(self, key))}


def _checked(key: str, text: object, where: str) -> str:
    if not isinstance(text, str):
        raise InputError(f'{where}: {key} = {text!r:.60} should be text. Put it in "quotes".')
    text = " ".join(text.split())
    if len(text) > LONGEST[key] or not text.isprintable():
        raise InputError(
            f"{where}: {key} should be at most {LONGEST[key]} printable characters. Shorten it."
        )
    return text


def words_after(
    before: Mapping[str, Words], old: Scenarios, new: Scenarios, given: Any, origin: str
) -> dict[str, Words]:
    """`given` is what turned the `old` scenarios into the `new`, and may have words of its own."""
    found = {}
    for name, changes in new.items():
        words = before.get(name, Words())
        if words.is_presets and changes != old[name]:
            words = Words(f"{words.label}, adapted")
        table = given.get(name, {}) if isinstance(given, dict) else {}
        where = f"{origin}, scenario {name}"
        own = {key: _checked(key, table[key], where) for key in LONGEST if key in table}
        if own.items() - words.written().items():
            words = replace(words, is_presets=False, **own)
        found[name] = words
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
