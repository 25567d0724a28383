"""Prints how often units are drawn after three revisions of a simulated frame, against their `ip`.

    python tests/validation/revisions.py [--draws N] [--seed N] [--no-previous] [DESIGN ...]

If the probabilities are right, the units' z-scores have a root mean square of about 1.
"""

import argparse

import numpy as np

from kit.revisions import DESIGNS, redds, revised

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("designs", nargs="*", default=list(DESIGNS))
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--seed", type=int, default=10_000)
    parser.add_argument("--no-previous", action="store_true")
    options = parser.parse_args()
    for design in options.designs:
        drawn, stated = [], []
        for seed in range(options.seed, options.seed + options.draws):
            sample = revised(design, seed, not options.no_previous)
            drawn.append((sample.role == "base").to_numpy(bool))
            stated.append(sample.ip.to_numpy(float))
        drawn, ip, value = np.array(drawn), np.array(stated), redds(sample)
        z = (drawn - ip).sum(axis=0) / np.sqrt((ip * (1 - ip)).sum(axis=0))
        error = 100 * ((drawn * value / ip).sum(axis=1) / value.sum() - 1)
        is_new = sample.reach_id.to_numpy(int) > 48
        print(
            f"{design}: {len(z)} units, RMS z {np.sqrt((z**2).mean()):.2f}, largest "
            f"{np.abs(z).max():.1f}; new units' rate / ip "
            f"{drawn[:, is_new].sum() / ip[:, is_new].sum():.3f}; bias of the total "
            f"{error.mean():+.2f}% (SE {error.std() / np.sqrt(len(error)):.2f})"
        )
