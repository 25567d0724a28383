"""What was seen, summed as in Tables 2 to 5 of Walkley and Garwood (2015)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..escapement.counts import DAY
from ..escapement.fish import hatchery_shares, read_sexes
from ..escapement.groups import ROW
from ..field_data.checks.findings import REACH
from ..redd_abundance.totals import read_domains
from ..redd_species.final import is_predicted
from ..sample_design.surveyed import Sample
from ..survey.survey import Survey
from ..tables import values
from ..tables.outputs import integer_column, new_table
from ..tables.records import Records

_LONGEST_CM = 200


def observation_rows(
    survey: Survey, counted: Records, tables: Mapping[str, Records], domain_field: str
) -> pd.DataFrame:
    """A row for each redd that counts, at its first sighting, and for each row of fish.

    `source` says which, `ROW` is its place in that input or among the `counted` sightings, and
    `REACH` an index in the sample. Fish of a season that the survey lacks are left out.
    """
    sample, seen = survey.sample, survey.seen
    domains = np.full(len(sample), g.ALL, object)
    for name, inside in read_domains(sample, domain_field).items():
        domains[inside] = name
    parts = []
    for source, records in tables.items():
        if source == g.REDDS:
            rows = counted.rows.index.get_indexer(survey.redds.rows.index[seen.first])
            redds = np.flatnonzero(rows >= 0)
            rows, first = rows[redds], seen.first[redds]
            names, counts, reach = survey.species[redds], seen.counts[redds], survey.reach[first]
            dates, seasons = seen.dates[first], seen.seasons[first]
            known = ~is_predicted(seen, survey.species)[redds] & (names != g.UNKNOWN)
        else:
            records.require(g.SPECIES)
            rows, names, counts = np.arange(len(records)), records.species(), records.counts()
            dates, known = records.dates(), np.ones(len(records), bool)
            seasons, reach = survey.seasons_of(records), sample.index_of(records.ids(g.REACH_ID))
        columns = {g.SOURCE: source, g.SEASON: seasons, g.SPECIES: names, g.COUNT: counts}
        columns |= {DAY: np.where(np.isnat(dates), np.nan, dates.astype(np.int64)), ROW: rows}
        columns |= {REACH: reach, g.DOMAIN: domains[reach], g.VERIFIED: known}
        parts.append(pd.DataFrame(columns).dropna(subset=[g.SEASON]))
    return pd.concat(parts, ignore_index=True)


def days_walked(walked: pd.DataFrame) -> pd.DataFrame:
    days = walked[g.DATE].to_numpy().astype("datetime64[D]").astype(np.int64)
    return walked.assign(**{DAY: days, REACH: walked[REACH].to_numpy(np.int64)})


def _by_reach(
    sample: Sample, seen: pd.DataFrame, estimates: pd.DataFrame, kinds: Mapping[str, pd.Series]
) -> pd.DataFrame:
    """Sums of some kinds of row, for each species on each reach that was walked or had any."""
    walked = estimates[estimates[g.OBSERVED].notna()]
    reach = sample.index_of(values.map_distinct(values.as_id, walked[g.REACH_ID].tolist()))
    places = pd.DataFrame({g.SEASON: walked[g.SEASON].fillna("").to_numpy(object), REACH: reach})
    own = seen[np.any(list(kinds.values()), axis=0)]
    places = pd.concat([places, own[[g.SEASON, REACH]]]).drop_duplicates()
    keys = [g.SEASON, REACH, g.SPECIES]
    grid = places.merge(own[[g.SEASON, g.SPECIES]].drop_duplicates()).sort_values(keys)
    index, reach = pd.MultiIndex.from_frame(grid[keys]), grid[REACH].to_numpy(np.int64)
    sums = {name: seen[rows].groupby(keys)[g.COUNT].sum() for name, rows in kinds.items()}
    return new_table(
        {
            g.REACH_ID: values.id_column(sample.ids)[reach],
            g.STREAM: sample.records.texts(g.STREAM)[sample.rows][reach],
            g.SPECIES: grid[g.SPECIES].to_numpy(object),
            **{n: s.reindex(index, fill_value=0).to_numpy(np.int64) for n, s in sums.items()},
            g.LENGTH_M: sample.lengths()[reach],
            g.SEASON: grid[g.SEASON].to_numpy(object),
        }
    )


def fish_by_reach(sample: Sample, seen: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """Table 2. It has no column for a kind of record that was not given."""
    kinds = {name: seen[g.SOURCE] == name for name in (g.LIVE, g.CARCASSES)}
    given = {name: rows for name, rows in kinds.items() if rows.any()}
    return _by_reach(sample, seen, estimates, given or kinds)


def redds_by_reach(sample: Sample, seen: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """Table 5: the redds that were flagged, and those of them whose species was seen."""
    redds = seen[g.SOURCE] == g.REDDS
    kinds = {g.OBSERVED: redds, g.VERIFIED: redds & seen[g.VERIFIED]}
    table = _by_reach(sample, seen, estimates, kinds)
    return table.assign(**{g.REDDS_KM: 1000 * table[g.OBSERVED] / table[g.LENGTH_M]})


def timing(seen: pd.DataFrame, fish: Mapping[str, Records]) -> pd.DataFrame:
    """Table 3: dates of live fish, known redds and carcasses, with sexes and lengths.

    A live fish counts each time that it was seen.
    """
    rows = seen[seen[g.VERIFIED] & (seen[g.COUNT] > 0) & (seen[g.SPECIES] != g.UNKNOWN)]
    rows = rows.assign(**{g.SEX: "", g.LENGTH_CM: np.nan})
    if not len(rows):
        raise UserError("None of the counted redds or fish is of known species.")
    for source, records in fish.items():
        own = rows[g.SOURCE] == source
        if records.find(g.SEX):
            rows.loc[own, g.SEX] = read_sexes(records)[rows[ROW][own]]
        if source == g.CARCASSES:
            cm = records.numbers(g.LENGTH_CM)
            advice = "Give fork lengths in centimetres, and leave an unmeasured one empty."
            records.refuse(g.LENGTH_CM, (cm <= 0) | (cm > _LONGEST_CM), advice)
            rows.loc[own, g.LENGTH_CM] = cm[rows[ROW][own]]
    keys = [g.SEASON, g.SOURCE, g.SPECIES]
    each = rows.loc[rows.index.repeat(rows[g.COUNT])].sort_values([*keys, DAY, g.LENGTH_CM])
    for sex in (g.FEMALE, g.MALE):
        each[sex] = np.where(each[g.SEX] == "", np.nan, each[g.SEX] == sex)
    groups = each.groupby(keys)
    days, cm, names = groups[DAY], groups[g.LENGTH_CM], groups.size().index.to_frame()
    females, males = (groups[sex].sum(min_count=1).to_numpy() for sex in (g.FEMALE, g.MALE))
    return new_table(
        {
            **{name: names[name].to_numpy(object) for name in (g.SOURCE, g.SPECIES)},
            g.N: groups.size().to_numpy(),
            g.MEAN_DATE: as_dates(days.mean().round()),
            g.SD_DAYS: days.std().to_numpy(),
            g.FIRST_DATE: as_dates(days.min()),
            g.LAST_DATE: as_dates(days.max()),
            g.FEMALES: integer_column(females),
            g.MALES: integer_column(males),
            g.RATIO: males / np.where(females > 0, females, np.nan),
            g.N_LENGTHS: integer_column(cm.count().where(cm.count() > 0)),
            g.MEAN_CM: cm.mean().to_numpy(),
            g.SD_CM: cm.std().to_numpy(),
            g.MIN_CM: cm.min().to_numpy(),
            g.MAX_CM: cm.max().to_numpy(),
            g.SEASON: names[g.SEASON].to_numpy(object),
        }
    )


def hatchery(seen: pd.DataFrame, fish: Mapping[str, Records]) -> pd.DataFrame:
    """Table 4, with the domains for strata."""
    sources = {}
    for source, records in fish.items():
        own = seen[seen[g.SOURCE] == source]
        if len(own) and any(map(records.find, (g.CLIP, g.CLIPPED))):
            keys = {g.SEASON: own[g.SEASON].to_numpy(), g.STRATUM: own[g.DOMAIN].to_numpy()}
            rows = records.rows.iloc[own[ROW]].assign(**keys)
            sources[source] = records.with_rows(rows).with_fields({name: name for name in keys})
    shares = hatchery_shares(sources)
    if shares is None:
        raise UserError("Neither the live fish nor the carcasses have a clip field.")
    return shares


def as_dates(days: pd.Series) -> np.ndarray:
    """Days since 1970 as dates, and NaN as none."""
    return pd.to_datetime(days.to_numpy(float), unit="D").to_numpy()
