"""The operator at a terminal, who also answers the questions of commissioning."""

import queue
import sys
from collections.abc import Callable

from analysis.base.display_units import Units
from procedures.commissioning.dialogue import Answer, Question
from rig.cli.operator import REDRAW, TerminalOperator
from rig.cli.output import say


class QuestioningTerminal(TerminalOperator):
    def __init__(self, asks_nothing: bool, units: Units = Units.SI) -> None:
        super().__init__(units)
        self._asks_nothing = asks_nothing

    def question(self, question: Question) -> Callable[[], Answer | None]:
        if self._asks_nothing:  # what nobody has looked at is not confirmed
            return lambda: Answer.SKIP if question.topic else Answer.YES
        self._clear()
        *some, last = question.answers
        choice = f"Type {', '.join(some)} or {last}."
        self._prompt(">>>", question.text, choice)
        words = {str(answer): answer for answer in question.answers}
        words |= {word[0]: answer for word, answer in words.items() if word in ("yes", "no")}
        typed = self._keyboard()
        # A word that was typed during the last step must not start this one.
        while sys.stdin and sys.stdin.isatty() and not typed.empty():
            if typed.get() is None:
                return lambda: Answer.STOP

        def answer() -> Answer | None:
            try:
                line = typed.get(timeout=REDRAW)  # which also slows a simulation's clock
            except queue.Empty:
                return None
            if line is None:
                return Answer.STOP
            if (word := line.strip().casefold()) not in words:
                say(choice)
            return words.get(word)

        return answer
