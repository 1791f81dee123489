"""The assumptions that several analyses share."""

from recapture.messages import N_

CLOSED = N_("No animals were born, died, arrived or left during the study.")
MARKS_KEPT = N_(
    "Marks were not lost or overlooked, and marking did not change an animal's survival or chance of capture."
)
EQUAL_CAPTURE = N_("On each occasion, every animal had the same chance of capture.")
MIXED = N_("The marked animals mixed with the others before the next sample.")
EQUAL_SURVIVAL = N_(
    "Every marked animal had the same chance of surviving to the next occasion, and those that left stayed away."
)
AS_MODELLED = N_("Animals with the same covariates had the same chances of capture and survival, as the formulas say.")

OF_JOLLY_SEBER = (
    EQUAL_CAPTURE,
    EQUAL_SURVIVAL,
    MARKS_KEPT,
    N_("Each sample was brief, compared with the time between samples."),
)
OF_OPEN_MODELS = (AS_MODELLED, N_("Animals that left stayed away, and count as dead."), MARKS_KEPT)
