"""How often a simulated carcass study is called impossible, and how far out those estimates are."""

import numpy as np

from reddframe.core.escapement import jolly_seber

SEEDS = range(1000, 2000)


def study(random, carcasses, chance):
    """60% of carcasses last to the next visit. A fifth of new finds, and a third of old, go."""
    came = random.normal(5, 1.8, carcasses)
    left = came + random.exponential(-1 / np.log(0.6), carcasses)
    tagged, finds, tallies = np.zeros(carcasses, bool), [], []
    for visit in range(12):
        found = (came <= visit) & (visit < left) & (random.rand(carcasses) < chance)
        chopped = found & (random.rand(carcasses) < np.where(tagged, 1 / 3, 0.2))
        tallies.append([found.sum(), (found & tagged).sum(), (found & ~chopped).sum()])
        tagged |= found & ~chopped
        left = np.where(chopped, visit, left)
        finds.append(found)
    finds = np.array(finds)
    returned = [(finds[i] & finds[i + 1 :].any(axis=0)).sum() for i in range(12)]
    return jolly_seber.Visits(*np.array(tallies, float).T, np.array(returned, float))


if __name__ == "__main__":
    for carcasses, chance in ((1000, 0.4), (200, 0.4), (100, 0.4), (1000, 0.15), (400, 0.15)):
        studies = [study(np.random.RandomState(seed), carcasses, chance) for seed in SEEDS]
        warned = np.array([bool(jolly_seber.faults(visits)) for visits in studies])
        totals = np.array([jolly_seber.fit(visits).arrivals.sum() for visits in studies])
        errors = np.abs(totals / carcasses - 1)
        means = [f"{errors[own].mean():.0%}" if own.any() else "-" for own in (warned, ~warned)]
        print(f"{carcasses}, found with {chance}: {warned.mean():.1%} warned; mean errors {means}")
