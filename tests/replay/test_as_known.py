"""Whatever happens later, the answer as known at a position never changes."""

import tempfile
from contextlib import suppress
from pathlib import Path

from helpers import event_csv
from histories import OPENING, answers, rows
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from contract_lifecycle import InputError, Ledger

CORRECTIONS = [{"date": "2023-07-05"}, {"underlying": "2311"}, {"cash": "4"}, {"ratio": "0.5"}, {"shares": "1000"}]


class Beliefs(RuleBasedStateMachine):
    @initialize()
    def open(self):
        self.folder = tempfile.TemporaryDirectory()
        self.ledger = Ledger(Path(self.folder.name, "s.db"))
        self.believed = {}
        self.load(OPENING)

    def remember(self):
        self.believed.setdefault(len(self.ledger.events()), answers(self.ledger))

    @rule(batch=st.lists(rows(), min_size=1, max_size=5))
    def load(self, batch):
        file = Path(self.folder.name, "e.csv")
        file.write_text(event_csv("\n".join(batch)))
        with suppress(InputError):  # a made-up row may contradict an earlier one
            self.ledger.import_files([file])
        self.remember()

    def pick(self, number):
        standing = [event for event in self.ledger.events() if event.in_force]
        return standing[-1 - number % len(standing)].id

    @rule(number=st.integers(0, 9), terms=st.sampled_from(CORRECTIONS))
    def correct(self, number, terms):
        with suppress(InputError):  # the random column may not be a term of that fact
            self.ledger.correct(self.pick(number), terms, reason="test")
        self.remember()

    @rule(number=st.integers(0, 9))
    def retract(self, number):
        self.ledger.retract(self.pick(number), reason="test")
        self.remember()

    @rule()
    def rebuild(self):
        self.ledger.rebuild()

    def teardown(self):
        if hasattr(self, "ledger"):
            with self.folder, self.ledger:
                for position, then in self.believed.items():
                    assert answers(self.ledger.as_known(position)) == then
                assert self.ledger.verify().ok


TestBeliefs = Beliefs.TestCase
TestBeliefs.settings = settings(max_examples=settings().max_examples // 4, stateful_step_count=12)
