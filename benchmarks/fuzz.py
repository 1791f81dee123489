"""Feed each parser mutated input, and print any that crashes it or takes too long.

python benchmarks/fuzz.py [SECONDS for each] [PARSER ...]

An input that reaches a new outcome joins the pool, so mutations build on one another.
"""

import io
import random
import re
import sys
import time
import traceback
import warnings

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
        "\n\n",
    ),
]
FUNCTIONS = [rc.show, rc.removal, rc.two_sample, rc.schnabel, rc.jackson, rc.jolly_seber, rc.two_zone, rc.gof]
BIRDS = rc.example("birds")[::15]


def mutated(rng, pool):
    text = rng.choice(pool)
    for _ in range(rng.choice([1, 1, 2, 4])):
        parts = re.split(r"(\W)", text)
        start = rng.randrange(len(parts))
        borrowed = rng.choice(re.split(rng.choice([r"(\W)", r"(?<=\n)"]), rng.choice(pool)))
        parts[start : start + rng.choice([0, 1, 1, 2, 8])] = [rng.choice(["", borrowed, rng.choice(PIECES)])]
        text = "".join(parts)
    return text


def attempt(parser, text, rng):
    if parser == "formula":
        return repr(rc.cjs(BIRDS, survival=[text], interval="classic"))
    stream = io.BytesIO(text.encode(rng.choice(["utf-8"] * 8 + ["cp1252", "utf-16"]), "replace"))
    stream.name = f"a.{parser}"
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
            outcome = f"{type(error).__name__} at {frames[-1]}"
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
