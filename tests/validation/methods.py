"""Both methods on simulated seasons of each scenario. Give a CSV file to keep the rows in."""

import sys

import pandas as pd

from kit.scenarios import SCENARIOS, both_methods, summary

SEASONS = 60
"""Seeds under 1,000 were used to develop the method, and these start at 20,000."""


def seasons():
    for number in range(SEASONS):
        for place, name in enumerate(SCENARIOS):
            yield both_methods(name, 20_000 + 1000 * place + number)


def table(rows):
    groups = pd.concat([rows, rows.assign(scenario="all")], ignore_index=True)
    groups = groups.groupby(["scenario", "method"], sort=False)
    return pd.DataFrame({key: summary(own) for key, own in groups}).T.round(2)


if __name__ == "__main__":
    rows = pd.concat(seasons())
    if sys.argv[1:]:
        rows.to_csv(sys.argv[1], index=False)
    print(table(rows).to_string())
