"""The bundled studies."""

from dataclasses import dataclass
from pathlib import Path

from recapture.errors import InputError, nearest, quoted


@dataclass(frozen=True)
class Example:
    name: str
    command: str
    about: str

    @property
    def path(self) -> Path:
        return Path(__file__).parent.parent / "examples" / f"{self.name}.csv"


EXAMPLES = {
    example.name: example
    for example in (
        Example("redon", "removal", "Brown trout of the Redon, in two size classes (Gerdeaux 1987)"),
        Example("sculpin", "removal", "Sculpin whose catches rose (Carle and Strub 1978)"),
        Example("five-passes", "removal", "Five passes at low capture (Cowx 1983, in Gerdeaux 1987)"),
        Example("two-samples", "two-sample", "Three lecture exercises in direct sampling"),
        Example("inverse-samples", "two-sample", "Three lecture exercises for the inverse methods"),
        Example("weekly-samples", "schnabel", "Fourteen weekly samples, a lecture exercise"),
        Example("single-release", "jackson", "One release of 200 animals, a lecture exercise"),
        Example("large-release", "jackson", "One release of 1,558 animals, a lecture exercise"),
        Example("capsids", "jolly-seber", "Black-kneed capsids on 13 occasions (Jolly 1965)"),
        Example("five-days", "jolly-seber", "Five daily samples, a lecture exercise"),
        Example("birds", "cjs", "Simulated birds with sex and mass; survival near 0.7, capture 0.6"),
        Example("two-zones", "two-zone", "Two zones sampled three times (Arnason 1972)"),
        Example("three-ponds", "multistate", "Simulated newts; survival 0.8, capture 0.5, 0.1 move to each other pond"),
        Example("mice", "closed", "A simulated 150 mice on six nights; the heavier are easier to catch"),
    )
}


def find_example(name: str) -> Example:
    if name not in EXAMPLES:
        raise InputError(f"There is no example {quoted(name)}. {nearest(name, EXAMPLES)}")
    return EXAMPLES[name]
