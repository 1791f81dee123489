"""Markdown tables for the manual."""


def share(value):
    return f"{100 * value:.1f}"


def markdown(rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [
        [name[0].upper() + name[1:] for name in names],
        ["---"] * len(names),
        *([row.get(name, "") for name in names] for row in rows),
    ]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
