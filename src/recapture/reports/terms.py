"""The words that readers see for fixed keys. A key that has none here is shown as it is."""

from recapture.messages import N_, _

# As they stand inside a sentence or a list.
_TERMS = {
    # The roles of columns.
    "catch": N_("catch"),
    "pass": N_("pass"),
    "passes": N_("passes"),
    "effort": N_("effort"),
    "area": N_("area"),
    "reach_length": N_("reach length"),
    "width": N_("width"),
    "length": N_("length"),
    "mass": N_("mass"),
    "marked": N_("marked"),
    "caught": N_("caught"),
    "recaptured": N_("recaptured"),
    "released": N_("released"),
    "newly_marked": N_("newly marked"),
    "occasion": N_("occasion"),
    "date": N_("date"),
    "tag": N_("tag"),
    "state": N_("state"),
    "history": N_("history"),
    "frequency": N_("frequency"),
    "dead": N_("dead"),
    "initial_size": N_("initial size"),
    "site": N_("site"),
    "species": N_("species"),
    "visit": N_("visit"),
    "year": N_("year"),
    "ignore": N_("ignore"),
    "first": N_("first"),
    "fate": N_("fate"),
    "at_risk": N_("at risk"),
    "deaths": N_("deaths"),
    "last": N_("last"),
    "label": N_("label"),
    "group": N_("group"),
    # Parameters.
    "abundance": N_("abundance"),
    "superpopulation": N_("superpopulation"),
    "recruits": N_("recruits"),
    "survival": N_("survival"),
    "capture": N_("capture"),
    "recapture": N_("recapture"),
    "transition": N_("transition"),
    "entry": N_("entry"),
    "growth": N_("growth"),
    "recruitment": N_("recruitment"),
    "seniority": N_("seniority"),
    "marked_fraction": N_("marked fraction"),
    "total_catch": N_("total catch"),
    "density": N_("density"),
    "minimum_density": N_("minimum density"),
    "linear_density": N_("linear density"),
    "biomass": N_("biomass"),
    "biomass_density": N_("biomass density"),
    "slope": N_("slope"),
    "r_squared": N_("r squared"),
    "mixture_share": N_("mixture share"),
    "release_rate": N_("release rate"),
    "survival_transition": N_("survival transition"),
    "recapture_rate": N_("recapture rate"),
    # The settings of a simulation.
    "method": N_("method"),
    "parameter": N_("parameter"),
    "samples": N_("samples"),
    "movement": N_("movement"),
    "heterogeneity": N_("heterogeneity"),
    "decline": N_("decline"),
    "tag_loss": N_("tag loss"),
}
# As they stand over a column.
_HEADINGS = {
    "abundance": N_("Abundance"),
    "capture": N_("Capture"),
    "recapture": N_("Recapture"),
    "survival": N_("Survival"),
    "transition": N_("Transition"),
    "entry": N_("Entry"),
    "passes": N_("Passes"),
    "samples": N_("Samples"),
    "movement": N_("Movement"),
    "heterogeneity": N_("Heterogeneity"),
    "decline": N_("Decline"),
    "tag_loss": N_("Tag loss"),
    "method": N_("Method"),
    "parameter": N_("Parameter"),
    "bias": N_("Bias"),
    "error": N_("Error"),
    "coverage": N_("Coverage"),
    "width": N_("Width"),
    "no_upper_limit": N_("No upper limit"),
    "no_estimate": N_("No estimate"),
    "total_catch": N_("Total catch"),
    "lower": N_("Lower"),
    "upper": N_("Upper"),
    "precision": N_("Precision"),
    "marked": N_("Marked"),
    "caught": N_("Caught"),
    "recaptured": N_("Recaptured"),
    "caught_each_time": N_("Caught each time"),
    "count": N_("Count"),
    "expected": N_("Expected"),
    "verdict": N_("Verdict"),
    "site": N_("Site"),
    "date": N_("Date"),
    "species": N_("Species"),
    "occasion": N_("Occasion"),
    "released": N_("Released"),
    "newly_marked": N_("Newly marked"),
    "zone": N_("Zone"),
    "group": N_("Group"),
}


def term(key: str, otherwise: str = "") -> str:
    if key in _TERMS:
        return _(_TERMS[key])
    return otherwise or key.replace("_", " ")


def heading(key: str, otherwise: str = "") -> str:
    if key in _HEADINGS:
        return _(_HEADINGS[key])
    return otherwise or key.replace("_", " ").capitalize()
