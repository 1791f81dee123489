"""The bundled studies."""

from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import Example
from recapture.errors import InputError, nearest, quoted
from recapture.messages import _

EXAMPLES = {example.name: example for analysis in ANALYSES.values() for example in analysis.examples}


def find_example(name: str) -> Example:
    if name not in EXAMPLES:
        raise InputError(
            _("There is no example {name}. {suggestion}", name=quoted(name), suggestion=nearest(name, EXAMPLES))
        )
    return EXAMPLES[name]
