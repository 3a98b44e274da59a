"""Translate LaTeX, as papers on scale functions write it, to the text of claims. What has two readings is refused.

Letters side by side are a product. A limit reaches to the end of its side, a sum or d/dx over one term, and an integral
to its differential.
"""

import re
from collections.abc import Collection

from symgittins import limits
from symgittins.errors import InputError
from symgittins.expressions.symbols import latex_name
from symgittins.parsing.tokens import unreadable

_GOES_ON = r"[-+=<>.,]|$|\\(?:times|cdot|[lg]eq?|\]|\))"
"""After a break or a wide space, what shows that the same formula goes on."""
_SPELLINGS = (
    (r"\\(?:begin|end|label|tag)\*?\{[^{}]*\}|\\(?:left|right)\.|\\(?:nonumber|notag)|[$&]", " "),
    (rf"(?:\\\\|\\q?quad)(?=(?:\s|\\q?quad)*(?:{_GOES_ON}))", " "),
    (r"\\\\", r"\\newline "),
    (r"(?<=[\w)}\]'|.])(?:\s*\\q?quad)+", ","),
    (r"([\^_])\s*\{\s*([+-])\s*\}", r"\1\2"),
    (
        r"\\(?:left|right|[bB]igg?[lrm]?|q?quad|displaystyle|limits)(?![a-zA-Z])",
        " ",
    ),
    (r"\\[,;:! ()\[\]]|~|\{\}", " "),
    (
        r"\\(?:mathrm|operatorname|text|textrm)\s*\{\s*d\s*\}"
        r"|\{\s*\\rm\s+d\s*\}|\\(?:mathrm\s+d|(?:diff|dd|ud)(?![a-zA-Z]))",
        r" \\d ",
    ),
    (r"\\(?:mathrm|operatorname|text)\s*\{\s*e\s*\}|\{\s*\\rm\s+e\s*\}|\\mathrm\s+e", " e"),
    (r"\\(?:text|textrm|mbox)\s*\{\s*(?:for all|for|if|and|where)\s*\}", ","),
    (r"\\(?:mathrm|operatorname)\s*\{\s*([a-zA-Z]+)\s*\}", r"\\\1 "),
    (r"\\(?:overline|bar)\s*(?:\{\s*([WZ])\s*\}|([WZ]))", r"\\\1\2bar "),
    (r"\\(?:mathcal|mathscr)\s*(?:\{\s*Z\s*\}|Z)", r"\\Zscript "),
    (r"\{\s*((?:\\[WZ]bar|[WZ])\s*\^\{\([^()]*\)\})\s*\}(?=\s*[\^'])", r" \1"),
    (r"\{\s*(\\[WZ]bar|\\Zscript|[WZ])\s*\}\s*(?=\^)", r" \1"),
    (r"\\(?:mathbf|mathbb|mathbbm|mathds|boldsymbol)\s*(?:\{1\}|1)|\b1(?=_)", r"\\indicator"),
    (r"\\in\s*\\(?:mathbb\s*\{R\}|mathbb\s+R|R(?![a-zA-Z]))", r"\\real"),
    (r"(?:(?<=\b0)\s*\^\s*\+|(?<=[0-9a-z])\s*\+)\s*(?=\))", ""),  # W(0+) is W(0)
    (r"\\[dt]frac", r"\\frac"),
    (r"\\var(?=theta|epsilon|rho)", r"\\"),
    (r"\\prime", "'"),
    (r"\\[lr]vert", "|"),
    (r":=|\\equiv", "="),
    (r"(?:,\s*){2,}", ","),
    (r"[.,;\s]+$", ""),
)
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|[0-9](?:[0-9]*\.[0-9]+)?|[<>]=|\S")
_RELATIONS = {"=": "=", "<": "<", ">": ">", "<=": "<=", ">=": ">=", "≤": "<=", "≥": ">=", r"\ne": "!=", r"\neq": "!="}
_RELATIONS |= {rf"\{way}e{end}": f"{sign}=" for way, sign in ("l<", "g>") for end in ("", "q", "qslant")}
_BRACKETS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_ENDS = {"", "+", "-", ",", ";", r"\d", r"\wedge", r"\vee", r"\real", *_BRACKETS.values(), *_RELATIONS}
_ARROWS = {
    r"\to": "",
    r"\rightarrow": "",
    r"\downarrow": "",
    r"\searrow": "",
    r"\uparrow": ', "-"',
    r"\nearrow": ', "-"',
}
_SCALE_FUNCTIONS = ("W", "Z", "Wbar", "Zbar", "Zscript")
_FUNCTIONS = (
    "exp",
    "log",
    "ln",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "coth",
    "erf",
    "erfc",
    "max",
    "min",
    "Gamma",
)


def is_latex(text: str) -> bool:
    return bool(re.search(r"[\\$]|[\^_]\s*\{", text))


class _Translator:
    """A position in the tokens, with one method for each rule of the grammar. Each gives plain text."""

    def __init__(self, text: str, functions: Collection[str]) -> None:
        self.text, self.functions, self.depth, self.open_integrals, self.open_bars = text, functions, 0, 0, 0
        for pattern, spelling in _SPELLINGS:
            text = re.sub(pattern, spelling, text)
        self.tokens = _TOKEN.findall(text)[::-1]
        words = re.findall(r"(?<![\\a-zA-Z])[a-zA-Z]{2,}", text)
        if plain := [
            w for w in words if len(w) > 3 or w in (*_FUNCTIONS, "Max", "Min", "oo", "Abs") or latex_name(w) == f"\\{w}"
        ]:
            raise unreadable(self.text, f"{plain[0]} is plain text, but the rest is LaTeX. Use one of the two")
        if r"\newline" in self.tokens:
            raise unreadable(self.text, "it has several lines. Give one claim at a time")

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[-1 - ahead] if ahead < len(self.tokens) else ""

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens and self.peek() in wanted else ""

    def error(self, problem: str) -> InputError:
        place = f"before {''.join(self.tokens[:-7:-1])!r}" if self.tokens else "at the end"
        return unreadable(self.text, f"{problem}, {place}. Write it in another way, or as plain text")

    def need(self, *wanted: str) -> str:
        if not (found := self.take(*wanted)):
            raise self.error(f"expected {wanted[0]}")
        return found

    def relation(self) -> str:
        text = self.extreme()
        while sign := self.take(*_RELATIONS):
            text += f" {_RELATIONS[sign]} {self.extreme()}"
        return f"{text} real" if self.take(r"\real") else text

    def extreme(self) -> str:
        text = self.sum()
        while sign := self.take(r"\wedge", r"\vee"):
            text = f"{'Max' if 'v' in sign else 'Min'}({text}, {self.sum()})"
        return text

    def sum(self) -> str:
        text = self.take("+", "-") + self.term()
        while sign := self.take("+", "-"):
            text += f" {sign} {self.term()}"
        return text

    def at_end(self) -> bool:
        is_differential = self.open_integrals and self.peek() == "d" and self.peek(1).lstrip("\\").isalpha()
        return self.peek() in _ENDS or bool(is_differential) or (self.peek() == "|" and self.open_bars > 0)

    def term(self) -> str:
        text, divides = self.factor(), False
        while not self.at_end():
            sign = self.take("/", "*", r"\cdot", r"\times")
            if divides and not sign:
                raise self.error("a/bc has two readings")
            divides = sign == "/"
            text += f"{'/' if divides else '*'}{self.factor()}"
        return text

    def factor(self) -> str:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.error(f"it is nested more than {limits.NESTING} deep")
        text = self.primary()
        if self.take("^"):
            if self.take("+"):
                text = f"Max({text}, 0)"
            else:
                text = f"exp({self.argument()})" if text == "e" else f"({text})^({self.argument()})"
        self.depth -= 1
        return f"gamma({text} + 1)" if self.take("!") else text

    def argument(self) -> str:
        """A group in braces, or one token."""
        if self.peek().isdigit():
            return str(self.tokens.pop())
        return self.bracket()[0] if self.peek() == "{" else self.symbol(with_index=False)

    def bracket(self, is_list: bool = False) -> list[str]:
        closing, outside = _BRACKETS[self.need(*_BRACKETS)], (self.open_integrals, self.open_bars)
        self.open_integrals = self.open_bars = 0
        items = [self.relation()]
        while is_list and self.take(",", ";"):
            items.append(self.relation())
        self.need(closing)
        self.open_integrals, self.open_bars = outside
        return items

    def symbol(self, with_index: bool = True) -> str:
        name = self.peek().lstrip("\\")
        if not (name.isalpha() and (self.peek() in (name, latex_name(name)) or name == "infty")):
            raise self.error(f"{self.peek()} is not known" if name.isalpha() else "expected a number or a letter")
        self.tokens.pop()
        if with_index and self.take("_"):
            name += "_" + (index := self.argument().replace("*", ""))
            if not index.isalnum():
                raise self.error("a subscript must be letters or digits")
        return "oo" if name == "infty" else name

    def scripts(self) -> dict[str, str]:
        found = {}
        while sign := self.take("_", "^"):
            found[sign] = self.argument()
        return found

    def primary(self) -> str:
        token, name = self.peek(), self.peek().lstrip("\\")
        if token[:1].isdigit():
            digits = ""
            while self.peek()[:1].isdigit():
                digits += self.tokens.pop()
            if (
                self.peek() == r"\frac"
                and self.peek(2).isdigit()
                and self.tokens[-7:-3:3] == ["}", "}"]
                and self.peek(5).isdigit()
            ):
                raise self.error("a number before a fraction of numbers has two readings")
            return digits
        if token in _BRACKETS:
            return f"({self.bracket()[0]})"
        if self.take("|"):
            self.open_bars += 1
            text = f"Abs({self.sum()})"
            self.open_bars -= 1
            return text + self.need("|")[1:]
        if token != name and name in ("frac", "sqrt", "int", "sum", "lim", "partial", "indicator"):
            self.tokens.pop()
            return str(getattr(self, f"_{name}")())
        if name in (*_SCALE_FUNCTIONS, "Phi", "psi") or (token == "E" and self.peek(1) == "_"):
            return self._of_process(self.tokens.pop().lstrip("\\"))
        if token != name and name in _FUNCTIONS:
            self.tokens.pop()
            power = self.argument() if self.take("^") else "1"
            inside = ", ".join(self.bracket(is_list=True)) if self.peek() in _BRACKETS else self._bare_argument()
            if not power.isdigit():
                raise self.error(f"the power {power} of {token} has two readings")
            return f"({name}({inside})^{power})"
        name = self.symbol()
        if name in self.functions:
            return f"{name}{self._primes()}({', '.join(self.bracket(is_list=True))})"
        if self.peek() == "(" and self.peek(2) in (")", ","):
            raise self.error(f"{name} is not a known function. Define it with let")
        return name

    def _bare_argument(self) -> str:
        text = self.factor()
        if not self.at_end() and self.peek().lstrip("\\") not in (*_FUNCTIONS, "cdot", "times"):
            raise self.error("brackets must say where the argument of a function ends")
        return text

    def _primes(self) -> str:
        return "'" + self._primes() if self.take("'") else ""

    def _of_process(self, name: str) -> str:
        """W^{(q)\\prime}(x), W_q(x), W_c^{(q)}(x) for a tilt, \\Phi_q, \\psi'(0), and E_{a,b}(z)."""
        levels, lowered, primes = list[str](), list[str](), self._primes()
        while sign := self.take("^", "_"):
            if sign == "_" and self.take("+"):  # from the right
                pass
            elif sign == "_":
                lowered = self.bracket(is_list=True) if self.peek() == "{" else [self.argument()]
            elif name == "Phi" and lowered and self.peek(self.peek() == "{") != "'":
                self.tokens.append("^")  # a power of \Phi_q
                break
            else:
                has_braces = self.take("{")
                primes += self._primes()
                levels = self.bracket(is_list=True) if self.peek() == "(" and has_braces else levels
                primes += self._primes()
                if has_braces and not self.take("}"):
                    raise self.error(f"a superscript of {name} must be a level in brackets, or primes")
            primes += self._primes()
        if name == "Phi" and lowered:
            if self.peek() == "(":
                raise self.error("Phi with a subscript and then a bracket has two readings")
            return f"Phi{primes}({', '.join(lowered)})"
        if (
            self.peek() != "("
            or (levels and name not in _SCALE_FUNCTIONS)
            or self.peek(1) in ("d", r"\d") != self.peek(2) != ")"
        ):
            raise self.error(f"{name} needs its argument in round brackets. For W(dx), write out W(0) and W'")
        arguments = self.bracket(is_list=True)
        if lowered and (levels or name == "psi" or (name != "E" and lowered[0].startswith("Phi"))):
            arguments, lowered = [*arguments, f"tilt={', '.join(lowered)}"], []
        levels = levels or lowered or ["0"] * (name in _SCALE_FUNCTIONS)
        return f"{'MittagLeffler' if name == 'E' else name}{primes}({', '.join([*levels, *arguments])})"

    def _frac(self) -> str:
        signs, mark = ("d", r"\d", r"\partial"), list(self.tokens)
        if self.take("{") and (sign := self.take(*signs)):
            order = self.argument() if self.take("^") else "1"
            inside = "" if self.peek() == "}" or self.at_end() else self.term()
            if self.take("}") and self.take("{") and self.take(sign) and not self.at_end():
                variable = self.symbol()
                if (self.argument() if self.take("^") else "1") != order:
                    raise self.error("the orders of a derivative differ")
                self.need("}")
                return f"diff({inside or self.term()}, {variable}, {order})"
        self.tokens = mark
        return f"(({self.argument()})/({self.argument()}))"

    def _partial(self) -> str:
        scripts = self.scripts()
        if "_" not in scripts:
            raise self.error(r"\partial needs its variable as a subscript")
        return f"diff({self.term()}, {scripts['_']}, {scripts.get('^', 1)})"

    def _sqrt(self) -> str:
        order = self.bracket()[0] if self.peek() == "[" else "2"
        return f"(({self.argument()})^(1/({order})))"

    def _indicator(self) -> str:
        self.need("_")
        return f"Piecewise((1, {self.bracket()[0].replace(' = ', ' == ')}), (0, True))"

    def _int(self) -> str:
        ends = self.scripts()
        if len(ends) < 2:
            raise self.error("an integral needs a lower and an upper limit")
        self.open_integrals += 1
        is_bare = self.at_end()
        body = "1" if is_bare else self.sum()
        self.open_integrals -= 1
        self.need("d", r"\d")
        variable = self.symbol()
        if variable in _SCALE_FUNCTIONS or self.peek() in ("^", "(") or (is_bare and not self.at_end()):
            raise self.error("an integral must end with the differential of its variable, as in dy")
        return f"Integral({body}, ({variable}, {ends['_']}, {ends['^']}))"

    def _sum(self) -> str:
        ends = self.scripts()
        index, sign, low = ends.get("_", "").partition(" = ")
        if not sign or "^" not in ends:
            raise self.error(r"a sum is written as \sum_{k=1}^{3}")
        return f"Sum({self.term()}, ({index}, {low}, {ends['^']}))"

    def _lim(self) -> str:
        variable = self.need("_")[1:] + self.need("{")[1:] + self.symbol()
        side = _ARROWS[self.need(*_ARROWS)]
        end = next((k for k in range(len(self.tokens)) if self.peek(k) == "}"), 0)
        if self.peek(end - 1) in ("+", "-"):
            side = ', "-"' if self.peek(end - 1) == "-" else ""
            del self.tokens[-end : -end + 1 + (self.peek(end - 2) == "^")]
        point = self.take("+", "-") + (self.primary() if self.peek(1) == "}" else self.sum())
        self.need("}")
        return f"limit({self.sum()}, {variable}, {point}{side})"


def from_latex(text: str, functions: Collection[str] = ()) -> list[str]:
    r"""The formulas between the commas of the text. `functions` are the names that the user has defined.

    >>> from_latex(r"\int_0^x W^{(q)}(y) \, dy \le x W^{(q)}(x), \quad x \ge 0.")
    ['Integral(W(q, y), (y, 0, x)) <= x*W(q, x)', 'x >= 0']
    """
    if len(text) > limits.TEXT_LENGTH:
        raise unreadable(text, f"it has {len(text)} characters, and the limit is {limits.TEXT_LENGTH}. Shorten it")
    translator = _Translator(text, functions)
    found = [translator.relation()]
    while translator.take(",", ";"):
        found.append(translator.relation())
    if translator.tokens:
        raise translator.error("expected an operator or the end")
    for k in range(len(found) - 2, 0, -1):  # in "x, y > 0", the bound is on both
        if re.fullmatch(r"\w+", found[k]) and (bound := re.fullmatch(r"\w+( real| [<>]=? [^<>]+)", found[k + 1])):
            found[k] += bound[1]
    return found
