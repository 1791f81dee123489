"""What all batches of studies share."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from recapture.arrays import Array


@dataclass(frozen=True)
class Batch:
    """Studies of unequal length are padded with zeros."""

    def take(self, index: Array) -> Self:
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return replace(self, **{name: v[index] for name, v in values.items() if isinstance(v, np.ndarray)})
