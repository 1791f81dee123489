"""Finding the record, a history or a series of catches, that the model or a fixed value rules out."""

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError
from recapture.messages import _
from recapture.models.engine import Model
from recapture.models.rates import CERTAIN

# A record that is set aside keeps this weight, since a class with no animals has no likelihood.
_SET_ASIDE = 1e-14


class ImpossibleRecordError(InputError):
    """The model leaves no chance of the family's `record`."""

    def __init__(self, record: int) -> None:
        super().__init__(_("Some of the data are impossible in this model."))
        self.record = record

    def of_history(self, history: str) -> str:
        return _("This model cannot give the history {history}. Correct the data.", history=history)


class ImpossibleFixError(ImpossibleRecordError):
    """A fix of `parameter` leaves no chance of the family's `record`."""

    def __init__(self, parameter: str, record: int) -> None:
        super().__init__(record)
        self.parameter = parameter

    def of_history(self, history: str) -> str:
        return _(
            "{setting:fix} makes the history {history} impossible, through {parameter}. Correct the data, or change"
            " the occasion, level or value in {setting:fix}.",
            history=history,
            parameter=self.parameter,
        )

    def of_catches(self, catches: str) -> str:
        return _(
            "{setting:fix} makes the catches {catches} impossible, through {parameter}. Correct the data, or change"
            " the occasion, level or value in {setting:fix}.",
            catches=catches,
            parameter=self.parameter,
        )


def _gradients(model: Model, records: int) -> dict[str, Array]:
    """Of the log-likelihood of the first so many records, in each predictor that is fixed at a chance of 0 or 1."""
    weights = np.where(np.arange(model.family.records) < records, 1, _SET_ASIDE)
    by_cell = model.family.reweighted(weights).log_likelihood(model.rates(np.zeros(model.size)))[1]
    return {name: part.by_row(by_cell[name])[np.abs(part.offset) == CERTAIN] for name, part in model.parts.items()}


def check_possible(model: Model) -> None:
    if (record := model.family.ruled_out(model.rates(np.zeros(model.size)))) is not None:
        raise ImpossibleRecordError(record)
    _check_fixed_values(model)


def _check_fixed_values(model: Model) -> None:
    """A chance of 0 or 1 stands as huge log-odds. Only a record that it rules out has a gradient there."""
    if not any((np.abs(part.offset) == CERTAIN).any() for part in model.parts.values()):
        return
    # Animals never caught may have a gradient too, but their number is free to fall to zero.
    baseline = _gradients(model, 0)

    def at_fault(records: int) -> list[str]:
        gradients = _gradients(model, records)
        return [name for name in gradients if (np.abs(gradients[name] - baseline[name]) > 1e-4).any()]

    possible, impossible = 0, model.family.records
    if not at_fault(impossible):
        return
    while impossible - possible > 1:
        middle = (possible + impossible) // 2
        if at_fault(middle):
            impossible = middle
        else:
            possible = middle
    raise ImpossibleFixError(at_fault(impossible)[0], impossible - 1)
