"""Which S-N form to use, and when a straight line misleads."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from fitting.arrays import Floats
from fitting.line import fit_line
from fitting.messages import Notice
from fitting.parameters import Recommendation
from fitting.probit import SAME_STAIR
from fitting.sn_fits import SNFit, SNTests
from fitting.sn_forms import EQUATIONS, SN_FORMS
from fitting.woehler import survivors

# The lead in log-likelihood, less one for each constant, that a form needs to displace Basquin's.
CLEAR_LEAD = 2.0
# The gain in log-likelihood that shows flattening, and the factor on life that then matters.
FLATTENING, TOO_LONG = 4.0, 1.3
BELIED = "infinite-where-broken"


def recommend_sn(fits: Mapping[str, SNFit]) -> Recommendation:
    """Choose a form: Basquin's, unless another is clearly likelier for its constants (AIC)."""
    valid = {method: fit for method, fit in fits.items() if fit.valid}
    belied = [name for name, fit in valid.items() if any(w.code == BELIED for w in fit.warnings)]
    if not (usable := {name: fit for name, fit in valid.items() if name not in belied}):
        return Recommendation(None, next(iter(fits.values())).warnings[0].message)
    method, reason = _choose(usable)
    groups = {
        "Compared": usable if len(usable) > 1 else (),
        "Set aside, for an infinite life where most specimens broke": belied,
        "Not valid": [name for name in fits if name not in valid],
        "Not tried": [name for name in EQUATIONS if name not in fits],
    }
    lists = (f"{title}: {', '.join(names)}." for title, names in groups.items() if names)
    return Recommendation(method, " ".join([reason, *lists]))


def _choose(valid: Mapping[str, SNFit]) -> tuple[str, str]:
    def likeliest(methods: Iterable[str]) -> str:
        return min(methods, key=lambda each: _aic(valid[each]))

    if len(valid) == 1:
        return likeliest(valid), "It is the only valid form of those tried."
    if not (usual := valid.get("basquin")):
        return likeliest(valid), "It is the likeliest of the valid forms."
    clear = [method for method, fit in valid.items() if _lead(fit, usual) > CLEAR_LEAD]
    others, aside = "no other form compared", ""
    if "random-limit" in clear and usual.diagnostics.failed.all():
        clear.remove("random-limit")
        others = "no other form with finite lives"
        aside = " The random limit is set aside: no run-out bears out its infinite lives."
    if not clear:
        return "basquin", f"It is the usual form, and {others} fits clearly better.{aside}"
    best = likeliest(clear)
    lower = _aic(usual) - _aic(valid[best])
    return best, f"It clearly beats Basquin's (AIC {lower:.1f} lower), and by the most.{aside}"


def _aic(fit: SNFit) -> float:
    return 2 * (fit.free - fit.log_likelihood)


def _lead(fit: SNFit, line: SNFit) -> float:
    """The gain in log-likelihood over a line, less one for each further constant.

    In a small series, more constants gain much by chance, so their gain is discounted. For two
    more coefficients and no run-outs, this factor turns the χ² test into the exact F test.
    """
    further, count = fit.free - line.free, len(fit.residuals)
    discount = max(count - fit.free + 1, 0) / count if further else 1
    return discount * (fit.log_likelihood - line.log_likelihood) - further


def infinite_life_notices(fit: SNFit, tests: SNTests) -> Iterator[Notice]:
    """Warn if the median life is infinite at a level where more specimens broke than survived."""
    order = np.argsort(tests.amplitude)
    amplitude, failed = tests.amplitude[order], tests.failed[order]
    votes = np.append(0, np.cumsum(failed.astype(int) - survivors(tests)[order]))
    first, last = (np.searchsorted(amplitude, amplitude * SAME_STAIR**each) for each in (-1, 1))
    # Life falls as the level rises, so the lowest such level decides.
    broke = np.flatnonzero(failed & (votes[last] > votes[first]))[:1]
    if len(broke) and np.isinf(fit.log_median(fit.values, amplitude[broke])).all():
        message = (
            "The median life is infinite at a level where most specimens broke, one after "
            f"{10 ** tests.log_cycles[order][broke[0]]:,.0f} cycles. Use a design life, or test "
            "more near the fatigue limit."
        )
        yield Notice(BELIED, message)


def flattening_notices(line: SNFit, fits: Mapping[str, SNFit], tests: SNTests) -> Iterator[Notice]:
    """Warn if tests that flatten have pulled a straight line to lives that are too long.

    A form that is not valid still shows where the failures lie.
    """
    failed, flattening = tests.failed, [fit for fit in fits.values() if _flattens(fit)]
    rivals = [(fit.log_likelihood, fit.residuals[failed]) for fit in flattening]
    if "woehler" not in fits and survivors(tests).any():
        rivals.append(_failures_alone(line.method, tests))
    for log_likelihood, residuals in sorted(rivals, key=lambda each: -each[0]):
        factors = 10 ** (residuals - line.residuals[failed])
        if log_likelihood - line.log_likelihood > FLATTENING and factors.max() > TOO_LONG:
            valid = [fit for fit in flattening if fit.valid]
            advice = "test more near the fatigue limit"
            if valid:
                advice = f"compare --method {min(valid, key=_aic).method}"
            tested = 10 ** tests.log_cycles[failed][factors.argmax()]
            message = (
                "The tests flatten at long lives, so one line through them all is too long in "
                f"places: by about {factors.max():.1f} times at the level of the failure at "
                f"{tested:,.0f} cycles. Fit the higher levels alone, or {advice}."
            )
            yield Notice("flattens", message)
            return


def _flattens(fit: SNFit) -> bool:
    if fit.method == "knee":
        return 1 / fit.values["sn_B2"] < 1 / fit.values["sn_B"]
    return fit.method not in SN_FORMS


def _failures_alone(method: str, tests: SNTests) -> tuple[float, Floats]:
    """The log-likelihood and residuals of the failures' own line, if no run-out would ever fail."""
    failures = tests.only(tests.failed)
    x = SN_FORMS[method].axis(failures.amplitude)
    line = fit_line(x, failures.log_cycles, failures.failed)
    return tests.on_natural_scale(line.fit.log_likelihood), failures.log_cycles - line.at(x)
