"""A quick constructor makes what the frozen class itself does."""

from dataclasses import FrozenInstanceError, astuple, fields

import pytest

from contract_lifecycle.domain.engine.quick_constructors import quick_constructor
from contract_lifecycle.domain.lifecycle import EVENT_CLASSES, AdjustedEntry, SeriesEntry


@pytest.mark.parametrize("frozen", [SeriesEntry, AdjustedEntry, *EVENT_CLASSES.values()])
def test_the_object_is_of_the_frozen_class_with_the_same_fields(frozen):
    names = [field.name for field in fields(frozen) if field.init]
    quick, usual = quick_constructor(frozen)(*names), frozen(*names)
    assert (type(quick), astuple(quick), quick, hash(quick)) == (frozen, astuple(usual), usual, hash(usual))
    with pytest.raises(FrozenInstanceError):
        quick.underlying = "2330"
