"""The one description of each keyword that several public functions take. `public` puts it into their docstrings."""

SHARED_KEYWORDS = """
data : path, file or DataFrame
    A table, a workbook or a MARK file. A dictionary of columns is read as a DataFrame is.
survival : str or list of str, default "~1"
    What survival depends on, as a formula such as "~sex + time". Give several to compare them.
capture : str or list of str, default "~1"
    What capture depends on, as a formula such as "~sex + time". Give several to compare them.
age_at_marking : str or dict, optional
    Makes `age` in the formulas the true age, and not the time since first capture. It names a column of ages in the
    study's unit of time; or a column of levels with their ages, as in `{"stage": {"young": 0, "adult": 1}}`.
average : bool, default False
    Average the estimates of all the models, by their AICc weights.
c_hat : float, "gof" or "bootstrap", default 1
    Overdispersion, which widens the intervals and ranks the models by QAICc. "bootstrap" tests the fit of the most
    general model and estimates it by simulation; "gof" takes it from the tests for live recaptures in open populations.
replicates : int, default 200
    For `c_hat="bootstrap"`: the number of studies to simulate and refit.
jobs : int, optional
    The number of processes that share the groups, the models or the bootstrap; -1 for all cores. By default a long job
    takes up to four cores. The results are the same with any number.
scheduler : str, optional
    For `c_hat="bootstrap"`: the address of a Dask cluster on which to run.
fix : str or list of str, optional
    Hold a parameter at a value, as in `"capture[time=3]=0"`.
occasions : path or DataFrame, optional
    A table of covariates, with one row an occasion.
sites : path, file or DataFrame, optional
    A table with one row a site, or a site and year, date or visit. Its columns, such as the area, river or habitat,
    then serve as columns of the data.
sites_sheet : str or int, optional
    The sheet that holds the table of sites. Without `sites`, it is a sheet of the data's own workbook.
predict : dict, str or list of str, optional
    Report at these values of a numeric covariate, as in `{"mass": [15, 20]}`, or "mass=15:25" for an even range.
    By default, at its mean.
level : float, default 0.95
    The confidence level of the intervals, from 0.5 to 0.999.
interval : {"recommended", "classic"}, default "recommended"
    "classic" is the textbook interval, unclipped. It is the default with `legacy`.
legacy : bool, default False
    Give the numbers of the 1987 programs, their mistakes included.
seed : int, default 1
    The seed for anything random, so that reruns agree.
by : str or list of str, optional
    One analysis for each combination of these columns, or for each "year" or "month". "none" pools all rows.
columns : dict, str or list of str, optional
    Which columns play a role, as in `{"catch": ["Eff1", "Eff2"]}` or "history=2:9".
sheet : str or int, optional
    The sheet of a workbook, by name or number.
header : int or "none", optional
    The row that holds the column names, where it is not found rightly.
encoding : str, optional
    The text encoding, such as "utf-8" or "cp1253", where it is not found rightly.
decimal : {"point", "comma"}, optional
    The decimal mark, where numbers such as 1,234 read two ways.
missing : str, float or list, optional
    Further codes for a missing value, such as -9.
dates : {"day-first", "month-first"}, optional
    How to read dates such as 01/02/2024.
year_starts : str, optional
    The month and day on which a year begins, such as "07-01", to group or pool dates by year.
pool : {"day", "week", "month", "year"}, optional
    Pool dates into occasions of this length.
groups : dict, str or list of str, optional
    Names for the frequency columns of a MARK file, as in `{"sex": ["male", "female"]}`.
covariates : str or list of str, optional
    Names for the covariate columns of a MARK file.
intervals : list of float or str, optional
    The time between each occasion and the next.
insist : bool, default False
    Take histories as this analysis's own, though they look like another kind of study.
language : {"en", "fr", "el"}, optional
    English, French or Greek, for all that is written for people. By default that of the environment variable
    RECAPTURE_LANGUAGE, or else English.
"""
