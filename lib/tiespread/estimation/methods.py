"""The estimators: what each simulates, its curve, and which mark on that curve is the threshold."""

import math
from collections.abc import Callable

import numpy as np

from ..engines import batch
from ..engines.batch import count_offspring
from ..engines.chain import Chain, equal_blocks
from ..paper.observables import COUNT, SUM, lifespan, susceptibility, variability
from ..simulation.setup import Setup
from ..support import checks, limits
from ..support.checks import Floats, Records
from .experiment import CENSORED, PARTS, RUNS, Experiment, GroupWork, seeded_batch
from .search import Crossing, Peak

# At a distance x in ln λ above take-off, an SIS run that has passed some 20/x² nodes hardly ever
# dies. So it is called endemic at this many over x², but not before this share of the nodes.
_EARLY_CUT_OFF, _EARLIEST_SHARE = 100, 0.02
# That guess was bad if the runs that died past half their cut-off hold this share of all lifespan.
_NEAR_CUT_OFF = 0.03
# In relaxation times. A shorter quasi-stationary run misses much of χ.
_SHORTEST_CHAIN = 8


class Estimator:
    """A way to find a threshold. The defaults suit one that counts separate outbreaks.

    To add one, subclass this and list it in `ESTIMATORS`.
    """

    name: str
    model: str
    axis_label: str
    mark: Peak | Crossing
    observable: Callable[[Floats], Floats]  # From the sums of 1, y and y².
    scaling = (2.4, -1 / 2)  # The peak's width in ln λ is about 2.4·N^(-1/2).
    # Once a seed gives another threshold from the same engine, put this above every method's.
    # Stored results depend on it.
    version = 2
    needs_chain = False
    effort_name = "runs"
    effort_range = (16, limits.MAX_RUNS)
    unused: tuple[str, ...] = ("steps",)
    default_fraction: float | None = None
    # More first cases than this share of the critical scale move the curve's mark.
    crowded_start = math.inf

    def check(self, **arguments: object) -> int | None:
        """Refuse what this method cannot honour, and return the effort that was asked for."""
        for name in self.unused:
            if (value := arguments.get(name)) is not None:
                allowed = f"None for the {self.name} method, which does not use it"
                checks.refuse(name, value, allowed)
        if (effort := arguments.get(self.effort_name)) is None:
            return None
        return checks.integer(self.effort_name, effort, *self.effort_range)

    def check_work(self, experiment: Experiment, effort: int, points: int) -> None:
        experiment.setups[0].check_work(effort * points)

    def width(self, n: int) -> float:
        """Return the expected width of the peak in ln λ, from mean-field finite-size scaling."""
        factor, exponent = self.scaling
        return float(min(0.25, factor * n**exponent))

    def usual_effort(self, experiment: Experiment, share: float) -> int:
        """Return the least effort a λ. A low precision makes `share` less than 1."""
        # Runs from one random node are cheap, but few of them say anything.
        lone = max(2000, 150 * math.sqrt(experiment.n))
        return math.ceil(share * (lone if experiment.lone else 1600))

    def pilots(self, experiment: Experiment, effort: int) -> tuple[int, int]:
        """Return the search's effort a λ, near take-off and far above it."""
        pilot = min(effort, max(400, effort // 8))
        return pilot, pilot // 4

    def simulate(self, work: GroupWork) -> Floats:
        """Return one group's sums, as parts × λ × kinds of sum."""
        points = len(work.lams)
        which = np.repeat(np.arange(points), work.efforts)
        runs, seed = seeded_batch(np.array(work.lams)[which], work.rng)
        count, y = self.observe(work, runs, seed)
        censored, endemic = runs["status"] == batch.ALIVE, runs["status"] == batch.ENDEMIC
        cell = (runs["id"] + seed % PARTS) % PARTS * points + which
        columns = (count, y, y * y, None, censored, endemic, runs["infections"])
        sums = [np.bincount(cell, column, PARTS * points) for column in columns]
        return np.stack(sums, axis=1, dtype=np.float64).reshape(PARTS, points, -1)

    def observe(self, work: GroupWork, runs: Records, seed: int) -> tuple[Floats, Floats]:
        """Finish the runs. Return how many values each contributes, and their sum."""
        raise NotImplementedError

    def curve(self, table: Floats) -> Floats:
        """Pool an array of groups × parts × λ × kinds of sum into one value a λ."""
        return self.observable(table.sum(axis=(0, 1)))

    def doubts(self, setup: Setup, lam: float) -> list[str]:
        """Return the reasons why this method's mark, at this λ, may be off the threshold."""
        return []

    def censored(self, totals: Floats, experiment: Experiment) -> bool:
        """Whether the runs that were stopped with people still infected spoil the curve."""
        # Some runs are bound to outlive a log that plays once: they start just before its end.
        allowed = 0.01 if experiment.plays_once else 0.0
        return bool((totals[:, CENSORED] > allowed * totals[:, RUNS]).any())


class Lifespan(Estimator):
    """The mean duration of the SIS runs that die before they reach half the nodes."""

    name, model, axis_label = "lifespan", "SIS", "mean lifespan (steps)"
    mark = Peak(breadth=1.1)
    observable = staticmethod(lifespan)
    crowded_start = 0.25

    def pilots(self, experiment: Experiment, effort: int) -> tuple[int, int]:
        # A second peak shows only from a random node, and there early cut-offs keep runs cheap.
        pilot, far_pilot = super().pilots(experiment, effort)
        return pilot, pilot if experiment.lone else far_pilot

    def observe(self, work: GroupWork, runs: Records, seed: int) -> tuple[Floats, Floats]:
        experiment, above = work.experiment, np.maximum(np.repeat(work.above, work.efforts), 1e-6)
        early = np.maximum(_EARLY_CUT_OFF / above**2, _EARLIEST_SHARE * experiment.n)
        early = np.minimum(early + experiment.rules.first_count, runs["cut_off"])
        unstarted = runs.copy()
        runs["cut_off"] = early
        experiment.run(work.setup, runs, seed)
        y = runs["lifespan"] * (runs["status"] != batch.ENDEMIC)
        _, which = np.unique(runs["lam"], return_inverse=True)
        near = (runs["size"] > early / 2) & (early < experiment.rules.stop_size)
        bad = (np.bincount(which, y * near) > _NEAR_CUT_OFF * np.bincount(which, y))[which]
        if bad.any():
            # The same seeds, so that no run is picked by its outcome. The others stop at once.
            unstarted["cut_off"][~bad] = 1
            experiment.run(work.setup, unstarted, seed)
            runs[bad] = unstarted[bad]
        counted = (runs["status"] != batch.ENDEMIC).astype(np.float64)
        return counted, runs["lifespan"] * counted

    def censored(self, totals: Floats, experiment: Experiment) -> bool:
        # A censored run counts with the lifespan that it had reached.
        if experiment.plays_once:
            return super().censored(totals, experiment)
        longest = totals[:, CENSORED] * experiment.rules.max_time
        return bool((longest > 0.05 * totals[:, SUM]).any())


class Susceptibility(Estimator):
    """The fluctuations χ of quasi-stationary SIS. Its effort is counted in steps."""

    name, model, axis_label = "susceptibility", "SIS", "susceptibility χ"
    mark = Peak(breadth=1.3)
    version = 3
    needs_chain = True
    effort_name, effort_range = "steps", (1000, limits.MAX_STEPS)
    unused = ("start", "runs", "max_steps")
    default_fraction = 0.1

    def check_work(self, experiment: Experiment, effort: int, points: int) -> None:
        name = f"steps (which mu={experiment.rules.mu:g} sets by default)"
        checks.integer(name, effort, 1, limits.MAX_STEPS)

    def _relaxation(self, experiment: Experiment) -> float:
        """Return the steps in which a run forgets its state at the peak, where that is slowest."""
        return 0.4 * experiment.critical_scale / experiment.rules.mu

    def usual_effort(self, experiment: Experiment, share: float) -> int:
        relaxations = max(320 * share, 25 * len(experiment.setups))
        return math.ceil(relaxations * self._relaxation(experiment))

    def pilots(self, experiment: Experiment, effort: int) -> tuple[int, int]:
        shortest = _SHORTEST_CHAIN * self._relaxation(experiment) * len(experiment.groups)
        pilot = min(effort, max(effort // 8, math.ceil(shortest)))
        return pilot, pilot // 20

    def simulate(self, work: GroupWork) -> Floats:
        experiment, chains, network = work.experiment, work.chains, work.setup.source.network
        assert network is not None
        mu, rows = experiment.rules.mu, []
        for lam, steps, above in zip(work.lams, work.efforts, work.above, strict=True):
            # Above take-off a run settles sooner, and each of its steps costs more.
            relaxation = 1 / max(1 / self._relaxation(experiment), above * mu / 3)
            burn_in = math.ceil(min(max(steps / 5, 2 * relaxation), 5 * relaxation))
            if new := lam not in chains:
                chains[lam] = Chain(network, work.setup.rules, lam, work.rng)
                steps = max(steps, math.ceil(_SHORTEST_CHAIN * relaxation))
            blocks = chains[lam].advance([burn_in * new, *equal_blocks(max(steps, PARTS), PARTS)])
            for part, sums in enumerate(blocks[1:, :3]):
                rows.append([*sums, new and part == 0, 0, 0, sums[SUM] * mu])
            experiment.report(1)
        return np.array(rows).reshape(len(work.lams), PARTS, -1).swapaxes(0, 1)

    def curve(self, table: Floats) -> Floats:
        # χ is the fluctuation on one network, so differences between networks must stay out of it.
        # A short run underestimates it, and the jackknife over the run's parts removes that.
        whole, parts = table.sum(axis=1, keepdims=True), table.shape[1]
        debiased = parts * susceptibility(whole) - (parts - 1) * susceptibility(whole - table)
        return np.asarray(debiased.mean(axis=(0, 1)))


class Variability(Estimator):
    """The standard deviation of the SIR outbreaks' sizes, over their mean."""

    name, model, axis_label = "variability", "SIR", "variability Δ"
    mark, scaling = Peak(breadth=1.5), (1.4, -1 / 3)
    observable = staticmethod(variability)
    crowded_start = 0.5

    def pilots(self, experiment: Experiment, effort: int) -> tuple[int, int]:
        pilot, _ = super().pilots(experiment, effort)
        return pilot, max(pilot // 16, min(pilot, 64))

    def observe(self, work: GroupWork, runs: Records, seed: int) -> tuple[Floats, Floats]:
        work.experiment.run(work.setup, runs, seed)
        return np.ones(runs.size), runs["size"].astype(np.float64)


class Reproduction(Estimator):
    """R, the mean number of SIR cases that an early case causes.

    The first generations still remember the start, so they are left out. Only a run's early cases
    pass the disease on, which ends it before the susceptible run short or the network ages much.
    Each of them is followed to its recovery.
    """

    name, model, axis_label = "reproduction", "SIR", "reproduction number R"
    mark, scaling = Crossing(), (0.15, 0)
    observable = staticmethod(lambda sums: sums[..., SUM] / sums[..., COUNT])
    unused = ("steps", "fraction")
    first_generation = 3
    early_periods = 12
    most_offspring_of_hubs = 6  # The paper's activities give 3.

    def check(self, **arguments: object) -> int | None:
        start = arguments.get("start")
        if start is not None and not (isinstance(start, str) and start == "random"):
            allowed = "'random' for the reproduction method, which leaves the first generations out"
            checks.refuse("start", start, allowed)
        return super().check(**arguments)

    def doubts(self, setup: Setup, lam: float) -> list[str]:
        # A run then reaches its last parent in the middle of a hub's cases, who are quiet people.
        rates = np.delete(setup.source.rates(), setup.rules.immune)
        offspring = lam / setup.rules.mu * float(np.sum(rates**3) / np.sum(rates**2))
        doubt = (
            f"Much of the spread is by hubs that each infect about {offspring:.0f} people. That "
            "can put R = 1 several percent below the threshold, or more; check it with scan."
        )
        return [doubt] * (offspring > self.most_offspring_of_hubs)

    def usual_effort(self, experiment: Experiment, share: float) -> int:
        return math.ceil(share * 2000)

    def pilots(self, experiment: Experiment, effort: int) -> tuple[int, int]:
        return min(effort, 1000), 0

    def observe(self, work: GroupWork, runs: Records, seed: int) -> tuple[Floats, Floats]:
        parents = round(min(max(math.sqrt(work.experiment.n) / 2, 12), 100))
        time = float(math.ceil(self.early_periods / work.setup.rules.removal_rate))
        rules = {"tree": True, "parents": parents, "parent_time": time}
        hits = work.experiment.run(work.setup, runs, seed, **rules)
        hits, n = hits[np.argsort(hits["run"], kind="stable")], work.setup.source.n
        return count_offspring(hits, runs.size, n, self.first_generation, parents, time)


# The first that fits a model and a network is its default.
ESTIMATORS = {
    estimator.name: estimator
    for estimator in (Susceptibility(), Lifespan(), Variability(), Reproduction())
}


def estimator_for(model: str, method: str | None, static: bool, plain: bool = True) -> Estimator:
    """`plain` says that the event engine applies, which alone runs a quasi-stationary chain."""
    checks.choice("model", model, ("SIS", "SIR"))
    allowed = [
        name
        for name, estimator in ESTIMATORS.items()
        if estimator.model == model and ((static and plain) or not estimator.needs_chain)
    ]
    if method is not None and method not in allowed:
        kind = f"on a {'static' if static else 'growing'} network"
        beyond = "a log, a ContactModel, a Disease, bursts, m > 1, isolation or susceptibility"
        kind = kind if plain else f"with {beyond}"
        checks.refuse("method", method, f"{' or '.join(map(repr, allowed))} for {model} {kind}")
    return ESTIMATORS[method or allowed[0]]
