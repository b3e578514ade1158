"""The trend test and the fits' equations, with a history's own numbers."""

from reliability.figures import format_number as number
from reliability.growth.model import Growth, History, Times
from reliability.growth.result import Fit, Mills, Present, Trend
from reliability.growth.trend import mean_position
from reliability.result import WorkedStep
from reliability.solution import Solution


def work_growth(model: Growth, solution: Solution) -> tuple[WorkedStep, ...]:
    steps = []
    if (history := model.history) and (present := solution.growth):
        steps += [_trend(history, present.trend)] if present.trend else []
        steps += [_fit(history, fit) for fit in solution.fits]
        steps += [_sum(present, present.components)] if present.components else []
    return (*steps, _seeding(solution.seeding)) if solution.seeding else tuple(steps)


def _trend(history: History, trend: Trend) -> WorkedStep:
    mean, error = (number(share * history.until) for share in mean_position(history))
    text = (
        "At a constant rate the mean time of failure lies near the middle of the time T. Laplace's "
        "u is its distance in standard errors: below -1.96 is growth, above 1.96 decay. "
    )
    if isinstance(history, Times):
        text += "The error is T / sqrt(12 n), and a failure that ends the observation is left out."
    else:
        text += "A failure counts at the middle of its period."
    line = f"u = ({mean} - {number(history.until)} / 2) / {error} = {number(trend.laplace)}"
    return WorkedStep("Trend", text, (line,))


def _fit(history: History, fit: Fit) -> WorkedStep:
    n, until = history.failures, number(history.until)
    given = {name: number(value) for name, value in fit.parameters.items()}
    if fit.id == "constant_rate":
        text, formula = "Divide the n failures by the time T.", f"{n} / {until}"
    elif fit.id == "goel_okumoto":
        text = "The intensity is a b exp(-b t). At the maximum, a = n / (1 - exp(-b T))."
        formula = f"{given['a']} * {given['b']} * exp(-{given['b']} * {until})"
    else:
        formula = f"{given['phi']} * ({given['N']} - {n})"
        text = "After i failures the hazard is phi (N - i)."
        if fit.id == "schick_wolverton":
            text = "At a time t after failure i the hazard is phi (N - i) t. Invert the mean gap."
            formula = f"sqrt(2 * {formula} / pi)"
        elif not isinstance(history, Times):
            text = "A period of length t has phi (N - failures before it) t^alpha failures."
            formula += f" * {number(history.lengths.mean())} ^ ({given['alpha']} - 1)"
    fitted = round(fit.aic / 2 + fit.log_likelihood)
    lines = (
        "the likelihood is largest at " + ", ".join(f"{k} = {v}" for k, v in given.items()),
        f"intensity = {formula} = {number(fit.intensity)}",
        f"AIC = 2 * {fitted} - 2 * ({number(fit.log_likelihood)}) = {number(fit.aic)}",
    )
    return WorkedStep(fit.name, text, lines)


def _sum(present: Present, components: dict[str, Present]) -> WorkedStep:
    terms = " + ".join(number(part.intensity) for part in components.values())
    line = f"intensity = {terms} = {number(present.intensity)}"
    return WorkedStep("Components", "Independent components' intensities add up.", (line,))


def _seeding(mills: Mills) -> WorkedStep:
    lines = (
        f"faults = {mills.found} * {mills.seeded} / {mills.seeded_found} = {number(mills.faults)}",
        f"left = {number(mills.faults)} - {mills.found} = {number(mills.faults_left)}",
    )
    text = "A test finds the same share of the real faults as of the seeded ones."
    return WorkedStep("Seeding", text, lines)
