"""Prints how often units are drawn after three revisions of a simulated frame, against their `ip`.

    python tests/validation/revisions.py [--draws N] [--seed N] [--no-previous] [--orders] [DESIGN]

If the probabilities are right, the units' z-scores have a root mean square of about 1.
"""

import argparse

import numpy as np

from kit.revisions import DESIGNS, redds, reordered, revised


def z_scores(drawn, ip):
    z = (drawn - ip).sum(axis=0) / np.sqrt((ip * (1 - ip)).sum(axis=0))
    return f"{len(z)} units, RMS z {np.sqrt((z**2).mean()):.2f}, largest {np.abs(z).max():.1f}"


def orders_alone(seeds):
    for unequal in (False, True):
        orders, ip = map(np.array, zip(*(reordered(unequal, seed) for seed in seeds)))
        print(f"{'unequal' if unequal else 'equal'}: {z_scores(np.argsort(orders) < 10, ip)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("designs", nargs="*", default=list(DESIGNS))
    parser.add_argument("--draws", type=int, default=120)
    parser.add_argument("--seed", type=int, default=10_000)
    parser.add_argument("--no-previous", action="store_true")
    parser.add_argument("--orders", action="store_true", help="only the order, which is quicker")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.draws)
    if options.orders:
        orders_alone(seeds)
    for design in () if options.orders else options.designs:
        drawn, stated = [], []
        for seed in seeds:
            sample = revised(design, seed, not options.no_previous)
            drawn.append((sample.role == "base").to_numpy(bool))
            stated.append(sample.ip.to_numpy(float))
        drawn, ip, value = np.array(drawn), np.array(stated), redds(sample)
        error = 100 * ((drawn * value / ip).sum(axis=1) / value.sum() - 1)
        is_new = sample.reach_id.to_numpy(int) > 48
        print(
            f"{design}: {z_scores(drawn, ip)}; new units' rate / ip "
            f"{drawn[:, is_new].sum() / ip[:, is_new].sum():.3f}; bias of the total "
            f"{error.mean():+.2f}% (SE {error.std() / np.sqrt(len(error)):.2f})"
        )
