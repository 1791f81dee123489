"""Feed each parser mutated input, and print any that crashes it or takes too long.

python benchmarks/fuzz.py [SECONDS for each] [PARSER ...]

An input that reaches a new outcome joins the pool, so mutations build on one another. A study that gives a result is
also saved again in another way, which must give the same numbers or a refusal.
"""

import csv
import io
import random
import re
import sys
import time
import traceback
import warnings

import numpy as np

import recapture as rc

TABLES = [
    *(
        rc.example(name).to_csv(index=False)
        for name in ("redon", "weekly-samples", "single-release", "five-days", "two-zones", "two-samples")
    ),
    "Survey;;;\n\nStation;Espèce;Passage;Poids (g)\nA;TRF;Passage 1;3,5\nA;TRF;Passage 2;4\nB;CHA;Passage"
    " 1;1\nTotal;;;8,5\n",
    "site,date,pass,catch,effort\nA,01/02/2020,1,9,2\nA,01/02/2020,2,3,1\nA,13/02/2020,1,4,1\n",
    "tag,date,zone,dead\na,2020-01-01,A,no\nb,2020-01-01,B,no\na,2020-01-08,B,no\nb,2020-01-15,A,yes\n",
    "ch,freq,sex\n110,3,m\n011,-2,f\n101,1,m\n",
    "id\tt1\tt2\tt3\na\t1\t0\t1\nb\t1\t1\t0\n",
    "run,recap\n1,\n1,\n2,R\n2,\n",
]
SEEDS = {
    "inp": ["/* a */\n110 1 2.5;\n011 -2 3.0;\n101 4 1.5", "/* groups: sex=m,f */\nA0B 1 0;\nBB0 0 2;\n"],
    "JOL": [" 4 0 \r\n9 9 8 7 9 9 6\r\n2 1 3 0 1 2\r\n\x1a"],
    "MIG": ["193 228 85 31 7 176 8 64 84 9 18 12 11 144 9 9 33 42\r\n\x1a"],
    "headed": ["H: S: $COV:sex\n110 1 m\n011 2 f\n", "H:a H:b H:c S: RC:\n1 1 0 1 0\n0 1 1 2 -1\n"],
    "table": TABLES,
    "formula": ["~sex*time + I(mass^2) - 1", "~(sex + trend):log(mass) + factor(age > 0) + I(sex == 'male')"],
}
BIRDS = rc.example("birds")[::15]
CATCHES = "site,species,pass1,pass2,pass3|Pré,trout,18,9,3|Pré,eel,3,2,0|Weir,trout,31,12,|Pool,trout,12,5,2"
SAMPLES = "A,1,0,1,1,0,1|B,1,1,0,0,1,1|C,0,1,1,0,0,0|D,0,0,1,1,1,0|E,1,1,0,1,0,0"
CAPTURES = [
    (tag, 2020 + place // 2, 1 + place % 2)
    for tag, *caught in (row.split(",") for row in SAMPLES.split("|"))
    for place, code in enumerate(caught)
    if code == "1"
]
# For each kind of study, how a file of it is analysed, and some files, whose rows are parted by bars.
STUDIES = {
    "sessions": (
        lambda file: rc.robust(file, emigration="none", interval="classic"),
        "tag,session,occasion|" + "|".join(f"{tag},{year},{day}" for tag, year, day in CAPTURES),
        "tag,date|" + "|".join(f"{tag},{year}-06-1{day + 2}" for tag, year, day in CAPTURES),
        "tag,week,occasion|" + "|".join(f"{tag},{year}24,{day}" for tag, year, day in CAPTURES),
        "tag,s1_1,s1_2,s2_1,s2_2,s3_1,s3_2|" + SAMPLES,
    ),
    "fates": (
        lambda file: rc.known_fate(file, interval="classic"),
        "tag,first,last,fate|A,1,4,dead|B,1,2,lost|B,5,6,alive|C,3,5,collar failed|D,2,3,dead",
        "animal id,collared,last heard,fate|F1,2024-01-18,2024-02-02,mortality|F2,2024-01-10,2024-02-28,alive",
        "ch,freq|101010,12|101100,2|001000,1",
        "week,at_risk,deaths|202451,48,1|202452,47,2|202501,45,0",
    ),
    "recoveries": (
        lambda file: rc.recovery(file, interval="classic"),
        "year,ringed,2021,2022,2023|2021,400,31,20,11|2022,350,,29,16|2023,420,,,35",
        "ch,freq|100000,60|110000,9|101000,20|100100,6|101011,4|001000,50|001001,5",
        "ring,year_ringed,year_recovered,freq|A1,2021,2023,3|A2,2021,,40|A3,2022,2022,5|A4,2022,,30",
        "ring,date,event|A,2021-05-14,ringed|B,2021-05-15,ringed|C,2022-05-13,ringed|A,2022-09-20,found dead",
    ),
    "strata": (
        rc.stratified,
        "week,marked,recaptured,unmarked,hours fished|14,0,0,35,168|15,120,14,410,168|16,,,not fishing,0|17,9,1,15,84",
        "date,marked,recaptured,caught|2025-03-31,24,2,31|2025-04-07,26,5,33|2025-04-14,204,38,255",
        "start date,end date,marked,recaptured,unmarked|2025-04-01,2025-04-14,50,9,80|2025-04-15,2025-04-21,60,7,95",
        "stratum,marked,unmarked,recaptured_1,recaptured_2|1,500,800,100,25|2,800,1100,10,180",
    ),
    "survey": (
        rc.survey,
        CATCHES,
        "site,date,area,pass,species,mass|A,2024-08-19,150,1,eel,2.5|A,2024-08-19,150,2,eel,3.5|B,2024-08-20,90,1,eel,9",
    ),
    "sites": (
        lambda file: rc.removal(opened(CATCHES.replace("|", "\n").encode()), sites=file),
        "site,river,date,area|Pré,Ash,2024-08-19,150.5|Weir,Ash,2024-08-02,1240|Pool,Elm,2024-08-21,200",
        "Station,length,width,status|Pré,50,3.5,fished|Weir,80,6,|Pool,40,5,|Mill,,,dry",
    ),
    "occasions": (
        lambda file: rc.cjs(BIRDS, occasions=file, survival="~log(rain)", interval="classic"),
        "occasion,rain|1,12.5|2,9|3,14|4,8.25|5,10|6,11|7,9",
        "date,rain|" + "|".join(f"201{year}-05-1{year + 3},{year % 3 + 1}.5" for year in range(7)),
    ),
    "changing": (
        lambda file: rc.cjs(file, survival="~log(mass)", interval="classic"),
        "ch,freq,mass1,mass2|110,9,18.2,18.9|011,7,,21.0|101,4,20,19.5|111,6,17,22|100,8,19,18",
    ),
}
SEEDS |= {name: [rows.replace("|", "\n") + "\n" for rows in files] for name, (_analyse, *files) in STUDIES.items()}
SEEDS["statements"] = [
    "recovery matrix group=1;\n31 20 11;\n29 16;\n35;\n400 350 420;\n",
    "known fate group=1;\n48 1;\n47 2;\nknown fate group=2;\n30 3;\n27 0;\n",
]
PIECES = [
    *"\n\t ,;|\"'#*/-+.:()^`~0129AéΩ²٣\x00\x1a",
    *(
        "/*",
        "*/",
        "1e308",
        "99999999999999",
        "NA",
        "nan",
        "H:",
        "S:",
        "Total",
        "pass",
        "last_1",
        "date",
        "I(",
        "scale(",
        "==",
        "2051",
        "9999",
        "209953",
        "0001",
        "dead",
        "\n\n",
    ),
]
FUNCTIONS = [rc.show, rc.removal, rc.two_sample, rc.schnabel, rc.jackson, rc.jolly_seber, rc.two_zone, rc.gof]


def mutated(rng, pool):
    text = rng.choice(pool)
    for _ in range(rng.choice([1, 1, 2, 4])):
        parts = re.split(r"(\W)", text)
        start = rng.randrange(len(parts))
        borrowed = rng.choice(re.split(rng.choice([r"(\W)", r"(?<=\n)"]), rng.choice(pool)))
        parts[start : start + rng.choice([0, 1, 1, 2, 8])] = [rng.choice(["", borrowed, rng.choice(PIECES)])]
        text = "".join(parts)
    return text


def opened(content, name="a.csv"):
    stream = io.BytesIO(content)
    stream.name = name
    return stream


def resaved(text, rng):
    """The same table with another separator, letter case, spelling of dates, title and encoding, if it is plain."""
    rows = [line.split(",") for line in text.splitlines()]
    if len(set(map(len, rows))) != 1 or len(rows[0]) < 2 or not re.fullmatch(r"[-\w .,\n]*", text.replace("Ω", "?")):
        return None
    separator, case = rng.choice(",;\t"), rng.choice([str, str.upper, str.lower])
    date = rng.choice([r"\1-\2-\3", r"\3/\2/\1", r"\3.\2.\1", r"\1/\2/\3 00:00"])
    mark = "." if separator == "," else rng.choice(".,")

    def spelled(cell):
        return re.sub(r"^(\d{4})-(\d\d)-(\d\d)$", date, re.sub(r"^(\d+)\.(\d\d?)$", rf"\1{mark}\2", cell))

    title = rng.choice([[], [["Field season"], []]])
    saved = io.StringIO()
    csv.writer(saved, delimiter=separator).writerows(
        [*title, list(map(case, rows[0])), *(list(map(spelled, row)) for row in rows[1:])]
    )
    return saved.getvalue().encode(rng.choice(["utf-8-sig", "utf-16", "utf-8"]))


class ChangedNumbersError(Exception):
    pass


def study(parser, text, rng):
    analyse = STUDIES[parser][0]
    result = analyse(opened(text.encode()))
    repr(result)
    if again := resaved(text, rng):
        first, second = result.estimates.estimate, analyse(opened(again)).estimates.estimate
        if len(first) != len(second) or not np.allclose(first, second, equal_nan=True):
            raise ChangedNumbersError(again)


def attempt(parser, text, rng):
    if parser in STUDIES:
        return study(parser, text, rng)
    if parser == "formula":
        return repr(rc.cjs(BIRDS, survival=[text], interval="classic"))
    content = text.encode(rng.choice(["utf-8"] * 8 + ["cp1252", "utf-16"]), "replace")
    stream = opened(content, "a.inp" if parser == "statements" else f"a.{parser}")
    listing = rc.show(stream)
    stream.seek(0)
    suited = [getattr(rc, name.replace("-", "_")) for name in listing.commands[:2]]
    return repr(rng.choice(suited * 8 + FUNCTIONS)(stream))


def fuzz(parser, seconds):
    rng, pool, outcomes, runs = random.Random(1), list(SEEDS[parser]), set(), 0
    end, failures = time.monotonic() + seconds, 0
    while (start := time.monotonic()) < end:
        text, runs = mutated(rng, pool), runs + 1
        try:
            attempt(parser, text, rng)
            outcome = f"result {len(text) // 10}"
        except rc.InputError as error:
            outcome = re.sub(r"'.*'|\d+", "", str(error))[:60]
        except Exception as error:
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "recapture" in frame.filename]
            outcome = f"{type(error).__name__} at {frames[-1] if frames else len(text) // 10}"
            if outcome not in outcomes:
                failures += 1
                print(f"{parser}: {outcome}: {error}\n    {text!r}", flush=True)
        if time.monotonic() - start > 5:
            print(f"{parser}: slow on {text!r}", flush=True)
        if outcome not in outcomes:
            outcomes.add(outcome)
            pool += [text, rng.choice(SEEDS[parser])]
    print(f"{parser}: {runs:,} inputs, {len(outcomes)} outcomes, {failures} failures", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("error")
    for name in sys.argv[2:] or SEEDS:
        fuzz(name, float(sys.argv[1]) if sys.argv[1:] else 120)
