"""Writes the man page and the bash and zsh completion of each program: describe.py SOURCE_DIR OUT_DIR PROGRAM..."""

import gzip
import re
import shlex
import subprocess
import sys
from pathlib import Path

from help_text import Entry, Usage, read_usage

PRESET_FLAGS = {"--preset", "--default-preset"}
PATH_FLAGS = PRESET_FLAGS | {"--script", "--noise", "--plot", "--csv", "--config", "--state-dir", "--out-dir"}


def roff(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq").replace("~", "\\(ti")


def man_entries(usage: Usage) -> str:
    lines = []
    for entry in usage.positionals:
        lines += [".TP", f"\\fI{roff(entry.name)}\\fR", roff(entry.help)]
    for flag in usage.flags:
        if flag.name == "--help" and len(usage.words) > 1:
            continue
        lines += [".TP", f"\\fB{roff(flag.name)}\\fR \\fI{roff(flag.value)}\\fR", roff(flag.help.rstrip(".") + ".")]
        if flag.choices:
            lines.append(roff(f"One of: {', '.join(flag.choices)}."))
        if flag.default:
            lines.append(roff(f"Default: {flag.default}."))
    return "\n".join(lines)


def man_examples(usage: Usage) -> str:
    return "\n".join([".PP", ".nf", *map(roff, usage.examples), ".fi"]) if usage.examples else ""


def man_page(usage: Usage, template: str, version: str) -> str:
    commands = []
    for command in usage.commands:
        call = " ".join([command.words[1], *(entry.name for entry in command.positionals)])
        commands += [f'.SS "{call}"', roff(command.summary + "."), man_entries(command), man_examples(command)]
    for key, text in {"VERSION": version, "OPTIONS": man_entries(usage), "COMMANDS": "\n".join(commands)}.items():
        template = template.replace(f"@{key}@", text)
    return re.sub(r"\n+", "\n", template)


def takes_address(usage: Usage) -> bool:
    return any(entry.name in ("ADDRESS", "PATTERN") for entry in usage.positionals)


def bash_cases(usage: Usage, addresses: list[str]) -> list[str]:
    """Each sets `words` to offer, and `files` if file names are wanted too."""
    command = usage.words[1] if len(usage.words) > 1 else ""
    cases = [
        f'"{command} {flag.name} "*) words="{" ".join(flag.choices)}" files={int(flag.name in PATH_FLAGS)} ;;'
        for flag in usage.flags
        if flag.value
    ]
    cases.append(f'"{command} "*" -"*) words="{" ".join(flag.name for flag in usage.flags)}" ;;')
    words = addresses if takes_address(usage) else [entry.words[1] for entry in usage.commands]
    cases.append(f'"{command} "*) words="{" ".join(words)}" files={int(bool(usage.positionals) and not words)} ;;')
    return cases


def bash_completion(usage: Usage, addresses: list[str]) -> str:
    name = usage.words[0]
    cases = "\n        ".join(case for each in [*usage.commands, usage] for case in bash_cases(each, addresses))
    command = "\n    ((COMP_CWORD > 1)) && command=${COMP_WORDS[1]}" if usage.commands else ""
    return f"""# bash completion for {name}
_{name}() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} command="" words="" files=0{command}
    case "$command ${{COMP_WORDS[COMP_CWORD - 1]}} $word" in
        {cases}
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word"; ((files)) && compgen -f -- "$word")
    ((files)) && compopt -o filenames 2>/dev/null
    return 0
}}
complete -F _{name} {name}
"""


def zsh_flag(flag: Entry) -> str:
    description = re.sub(r"([][\\:])", r"\\\1", flag.help)
    action = f"({' '.join(flag.choices)})" if flag.choices else " "
    if flag.name in PATH_FLAGS:
        action = f"{{compadd -- {' '.join(flag.choices)}; _files}}"
    return f"*{flag.name}[{description}]" + (f":{flag.value.replace(':', ' ')}:{action}" if flag.value else "")


def zsh_arguments(usage: Usage, addresses: list[str]) -> str:
    specs = [zsh_flag(flag) for flag in usage.flags]
    if usage.commands:
        names = " ".join(f"{each.words[1]}\\:{shlex.quote(each.summary)}" for each in usage.commands)
        specs.append(f"1:command:(({names}))")
    elif usage.positionals:
        specs.append(f"*:address:({' '.join(addresses)})" if takes_address(usage) else "*:file:_files")
    return " \\\n        ".join(["_arguments", *map(shlex.quote, specs)])


def zsh_completion(usage: Usage, addresses: list[str]) -> str:
    cases = [
        f"  {each.words[1]})\n    shift words; ((CURRENT--))\n    {zsh_arguments(each, addresses)} ;;"
        for each in usage.commands
    ]
    cases.append(f"  *)\n    {zsh_arguments(usage, addresses)} ;;")
    return f"#compdef {usage.words[0]}\ncase ${{${{words[1,CURRENT-1]}}[2]}} in\n" + "\n".join(cases) + "\nesac\n"


def main(source: Path, out: Path, programs: list[str]) -> None:
    presets = sorted(path.stem for path in (source / "protocol/presets").glob("*.preset"))
    table = "".join(path.read_text(encoding="utf-8") for path in source.glob("protocol/parameters/*_parameters.cpp"))
    addresses = sorted({re.sub("/[NSC]/", "/1/", address) for address in re.findall(r'"(/[a-zNSC/-]*[a-z])"', table)})
    for program in programs:
        usage = read_usage(program)
        name = usage.words[0]
        version = subprocess.run([program, "--version"], check=True, capture_output=True, text=True).stdout.split()[-1]
        page = man_page(usage, Path(__file__).with_name(f"{name}.1.in").read_text(encoding="utf-8"), version)
        (out / f"{name}.1.gz").write_bytes(gzip.compress(page.encode(), mtime=0))
        for flag in (flag for each in [usage, *usage.commands] for flag in each.flags if flag.name in PRESET_FLAGS):
            flag.choices = presets
        (out / name).write_text(bash_completion(usage, addresses), encoding="utf-8")
        (out / f"_{name}").write_text(zsh_completion(usage, addresses), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
