"""`make docs`: writes rules.md from the rules as they stand in the domain's modules."""

import pkgutil
from importlib import import_module
from pathlib import Path
from types import ModuleType

from contract_lifecycle import domain
from contract_lifecycle.domain.model.rule_citations import Rule
from contract_lifecycle.language.catalogue import english

OPENING = """\
<!-- Generated from domain/ by `make docs`. Change a rule there, not here. -->

# Rules

Most of a contract's history is never announced: it follows from the exchange's rules. This page lists the rules that
the program applies, and says how sure we are of each. Where TAIFEX has published the result of a case, that result is
used instead of the rule's. `explain` cites the rules by number:

```console
$ lifecycle import examples/mega-2886.csv
...
$ lifecycle explain CL1 202312 --on 2023-08-10
...
2023-08-10  cash dividend of 1.24 a share, and stock dividend of 0.008 a share: CLF becomes CL1
            shares: 2,000 × 1.008 = 2,016
...
            Rule 10 (published): ...
...
```

| Mark | Means |
|---|---|
| published | We read the rule in one of TAIFEX's own rule books, notices or tables |
| reported | We know the rule only from other people's accounts |
| assumed | We found no source for the rule |

A rule may have several sentences, each with its own mark. The [glossary](glossary.md) explains the terms. TAIFEX
amended its rule books for stock futures and stock options on 2026-11-09, and we have not seen the amended text.
"""
SILENT = """\
## Where the rules are silent

No source says what happens in these cases, so each row is our own assumption.
"""
CLOSING = """\
## Sources

| Source | What was read |
|---|---|
| The adjustment notices | Four of TAIFEX's English notices of rights issues, from 2015 to 2023, and two Chinese notices of cash dividends, from 2026 |
| The 2015 test script | TAIFEX's 股票期貨及股票選擇權契約調整測試劇本: a script for testing adjustments, with three rounds of twenty cases and their results |
| The trading rules, specifications or tables | Articles 21 to 22 of TAIFEX's trading rules for stock futures, and articles 12 to 17 of those for stock options. Also its contract specifications, its page on final settlement prices, and copies of its 2026 tables. We did not record which passage supports each rule. The futures rules from article 23 on were not available |
| The daily reports | Copies of TAIFEX's reports of a few days from 2018 to 2026, compared with its lists of underlyings |
| The announcements | The titles of about thirty of TAIFEX's announcements, from 2024 to 2026 |
| Second hand | Other people's accounts of the exchange's practice |

The trading calendar that comes with the program was derived from the 4,062 trading days in the public repository
jiawei0601/investment-game. The days after 2026-07-31 were transcribed by a model from jb7k6295r7-bot/tw-stock-data.
"""  # noqa: E501


def rules_by_module() -> dict[ModuleType, list[Rule]]:
    """The rules by the module that defines them. A module that only imports a rule does not count."""
    found = {}
    for info in pkgutil.walk_packages(domain.__path__, f"{domain.__name__}."):
        module = import_module(info.name)
        source = Path(module.__file__ or "").read_text(encoding="utf-8")
        found[module] = [
            value for name, value in vars(module).items() if isinstance(value, Rule) and f"\n{name} = " in source
        ]
    return found


def _sentence(words: str) -> str:
    return words[0].upper() + words[1:]


def _link(module: ModuleType) -> str:
    path = module.__name__.partition(".")[2].replace(".", "/") + ".py"
    return f"[{path}](../../{path})"


def _chapter(module: ModuleType, rules: list[Rule]) -> str:
    """The first line of a chapter's docstring is its title, a colon, and what it covers."""
    title, subject = (module.__doc__ or "").partition("\n")[0].split(": ", 1)
    lines = [f"## {title}\n", f"These rules say {subject} The code is in {_link(module)}.\n"]
    lines += ["| No. | Rule | Mark | Source |", "|---|---|---|---|"]
    for rule in sorted(rules, key=lambda rule: rule.number or 0):
        lines.append(
            f"| {rule.number} | {_sentence(english(rule.sentence))} | {english(rule.marked())} | {rule.source or ''} |"
        )
    return "\n".join(lines) + "\n"


def page() -> str:
    stated = rules_by_module()
    numbered = {module: [rule for rule in rules if rule.number] for module, rules in stated.items()}
    chapters = sorted(
        (min(rule.number or 0 for rule in rules), _chapter(m, rules)) for m, rules in numbered.items() if rules
    )
    silent = ["| Assumption | Code |", "|---|---|"]
    for module, rules in stated.items():
        silent += [f"| {_sentence(english(rule.sentence))} | {_link(module)} |" for rule in rules if not rule.number]
    return "\n".join([OPENING, *(text for _, text in chapters), SILENT, *silent, "", CLOSING])


if __name__ == "__main__":
    (Path(__file__).parents[1] / "docs/reference/rules.md").write_text(page(), encoding="utf-8", newline="\n")
