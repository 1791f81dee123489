"""The assumptions that several analyses share."""

CLOSED = "No animals were born, died, arrived or left during the study."
MARKS_KEPT = "Marks were not lost or overlooked, and marking did not change an animal's survival or chance of capture."
EQUAL_CAPTURE = "On each occasion, every animal had the same chance of capture."
MIXED = "The marked animals mixed with the others before the next sample."
EQUAL_SURVIVAL = (
    "Every marked animal had the same chance of surviving to the next occasion, and those that left stayed away."
)
AS_MODELLED = "Animals with the same covariates had the same chances of capture and survival, as the formulas say."

OF_JOLLY_SEBER = (
    EQUAL_CAPTURE,
    EQUAL_SURVIVAL,
    MARKS_KEPT,
    "Each sample was brief, compared with the time between samples.",
)
OF_OPEN_MODELS = (AS_MODELLED, "Animals that left stayed away, and count as dead.", MARKS_KEPT)
