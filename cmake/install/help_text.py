"""Reads what a program's --help says of its flags and subcommands."""

import re
import subprocess
from dataclasses import dataclass, field


@dataclass
class Entry:
    """A flag, a positional argument or a subcommand."""

    name: str
    value: str = ""  # what a flag takes; empty if nothing
    choices: list[str] = field(default_factory=list)
    default: str = ""
    help: str = ""


@dataclass
class Usage:
    words: list[str]  # the program, and the subcommand if it is one
    summary: str
    flags: list[Entry]
    positionals: list[Entry]
    commands: list["Usage"]
    examples: list[str]


def parse_entry(line: str) -> Entry:
    line = re.sub(r"^-\w,\s*", "", line.strip())  # the short form of --help
    head, _, description = line.partition("  ")
    if len(head) > 27 and not description and line[27] == " " and " " in line[:27] and line[28] not in "[.R":
        head, description = line[:27], line[28:]  # it fills its column, so one space is left
    name, _, rest = head.partition(" ")
    choices = re.search(r"\{(.*?)\}", rest)
    default = re.search(r"=(?!PATTERN)(\S+)|\[(.+?)\]", rest)
    value = re.split(r":[^A-Z]|:[A-Z]+ in |=(?!PATTERN)| ", rest)[0]
    return Entry(
        name,
        {"INT": "N", "UINT": "N", "FLOAT": "NUMBER", "TEXT": "VALUE"}.get(value, value),
        choices[1].split(",") if choices else [],
        default[1] or default[2] if default else "",
        description.strip(),
    )


def read_usage(program: str, *command: str) -> Usage:
    text = subprocess.run([program, *command, "--help"], check=True, capture_output=True, text=True).stdout
    text, _, examples = re.sub(r"^Example:", "Examples:", text, flags=re.MULTILINE).partition("\nExamples:\n")
    sections: dict[str, list[Entry]] = {}
    entries: list[Entry] = []
    for line in text.splitlines():
        if re.fullmatch(r"\w+:", line):
            entries = sections.setdefault(line[:-1].lower(), [])
        elif re.match(r" {2,12}\S", line):
            entries.append(parse_entry(line))
        elif line.startswith(" ") and entries:
            entries[-1].help = f"{entries[-1].help} {line.strip()}".strip()
    return Usage(
        [program.rpartition("/")[2], *command],
        text.strip().splitlines()[0].rstrip(". "),
        sections["options"],
        sections.get("positionals", []),
        [read_usage(program, entry.name) for entry in sections.get("subcommands", [])],
        [line.strip() for line in examples.splitlines() if line.strip()],
    )
