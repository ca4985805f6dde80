"""The page that shows the open scenario's equations, values and sources."""

import re
from html import escape

from solver import Scenario
from solver.explanation import Source
from solver.inputs.fields import declared_number
from solver.scenario import keys
from solver.style import CLASS_NAMES
from solver.units import unit_of

_SCRIPT = re.compile(r"([_^])(?:\{(.*?)\}|(.))")
_VARIABLE = re.compile(r"max|min|exp|&\w+;|((?!Σ)[^\W\d_])")


def _scripts(text: str) -> str:
    tags = {"_": "sub", "^": "sup"}
    return _SCRIPT.sub(lambda found: "<{0}>{1}</{0}>".format(tags[found[1]], found[2] or found[3]), text)


def _formula(text: str) -> str:
    slanted = _VARIABLE.sub(lambda found: f"\0{found[1]}\1" if found[1] else found[0], escape(text))
    slanted = re.sub("([_^])(\0.\1)", r"\1{\2}", slanted)
    return _scripts(slanted).replace("\0", "<i>").replace("\1", "</i>").replace(" ", "&nbsp;")


def citation(source: Source) -> str:
    """A source as HTML, with its link."""
    authors, title, place, address = map(escape, source)
    return f'{authors}, <i>{title}</i>, <a href="{address}">{place}</a>.'


def _value_row(scenario: Scenario, system: str, same_keys: list[str], span: int = 1) -> str:
    number = declared_number(keys.field_of(same_keys[0]))
    assert number
    unit = unit_of(number.unit, system)
    shown = (keys.value_of(scenario, key) * unit.per_si for key in same_keys)
    values = (f'<td colspan="{span}">{value:.4g}&nbsp;{unit.label}</td>' for value in shown)
    # A vehicle's l and w appear in no formula, where w means something else.
    symbol = "" if number.symbol in ("l", "w") else _formula(number.symbol)
    return f'<tr><td class="formula">{symbol}</td><td>{escape(number.help)}</td>{"".join(values)}</tr>'


def equations_page(scenario: Scenario, system: str) -> str:
    """HTML, with speeds in the units of `system`."""
    model, classes = scenario.equations.explanation, scenario.classes
    equations = "".join(
        f'<tr><td class="formula">{_formula(formula)}</td><td>{_scripts(escape(meaning))}</td></tr>'
        for formula, meaning in model.equations
    )
    values = [_value_row(scenario, system, [f"{keys.table_of(name)}.{key}" for name in classes]) for key in model.keys]
    values += [_value_row(scenario, system, [key], len(classes)) for key in ("road.width", "motorcycle_share")]
    heads = "".join(f"<th>{text}</th>" for text in ("", "", *(CLASS_NAMES[name] for name in classes)))
    return f"""<h1>{escape(model.title)}</h1>
<p>{escape(model.summary)} The manual has <a href="models.md">the schemes and measures</a>, and
<a href="paper.md">the paper's claims</a>.</p>
<table>{equations}</table>
<h2>What to cite</h2>{"".join(f"<p>{citation(source)}</p>" for source in model.sources)}
<h2>Values in this scenario</h2><table><tr>{heads}</tr>{"".join(values)}</table>"""
