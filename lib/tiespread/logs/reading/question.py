"""The reader is sure, or it asks one question that holds all its doubts.

A step that is in doubt raises a `Doubt`, with the arguments that would settle it. The log is then
read again with those, which brings up the next doubt. So the call in the question has been tried.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from .options import Options

Result = TypeVar("Result")


class Doubt(ValueError):
    """The log can be read in more than one way. ``answer`` holds the arguments for one of them."""

    def __init__(self, cause: str, **answer: Any) -> None:
        super().__init__(cause)
        self.answer = answer


def sure(read: Callable[[Options], Result], options: Options, data: str) -> Result:
    """Return what ``read`` makes of the log, or ask. ``data`` stands for the log in the call."""
    given = options.passed()
    causes: list[str] = []
    while True:
        try:
            result = read(options)
        except ValueError as error:
            cause = str(error)
            answer = error.answer if isinstance(error, Doubt) else {}
            if not causes and not isinstance(error, Doubt):
                raise
        else:
            if not causes:
                return result
            break
        if cause in causes:
            break  # Its answer did not help.
        causes.append(cause)
        if not answer:
            break
        options = replace(options, **answer, guessed={})
    question = "\n- ".join(["The log cannot be read for sure:", *causes])
    if options.passed() != given:
        arguments = [data, *(f"{name}={value!r}" for name, value in options.passed().items())]
        question += "\nOne possible answer. Check each argument against your data:\n"
        question += f"ts.read_contacts({', '.join(arguments)})"
    raise ValueError(question)
