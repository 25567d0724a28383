"""How a run's messages are shortened."""

from reddframe.core.log import RunLog


def logged(infos=(), warnings=(), season=""):
    lines = []
    log = RunLog(lines.append, lambda text: lines.append(f"! {text}"))
    log.season = season
    for text in warnings:
        log.warn(text)
    for text in infos:
        log.info(text)
    log.end(["Done."])
    return lines


def test_a_few_seasons_are_each_given_and_warnings_come_last():
    infos = ["Season 2001. 5 redds.", "Season 2002. 7 redds.", "Writing."]
    assert logged(infos, ["Late.", "Late."]) == [
        *infos,
        "Summary:",
        "Done.",
        "1 warning:",
        "! Late.",
    ]


def test_of_many_seasons_the_chosen_one_is_given_in_full():
    infos = [f"Season {year}. {year - 2000} redds." for year in range(2001, 2007)]
    assert logged(infos, season="2003")[:2] == [
        "Season 2003. 3 redds.",
        "The figures of the 5 other seasons are in the results.",
    ]


def test_a_warning_names_just_the_seasons_that_have_it():
    infos = [f"Season {year}. Read." for year in range(2001, 2008)]
    warnings = [f"Season {year}. No visits." for year in (2001, 2002, 2003, 2005, 2007)]
    assert logged(infos, warnings)[-1] == "! Seasons 2001 to 2003, 2005 and 2007. No visits."


def test_warnings_that_differ_in_their_figures_alone_are_one():
    ends = [
        "1 flag in R1.",
        "2 flags in R1, R2.",
        "30 flags in R4.",
        "1,200 flags in R2 and 3 more.",
    ]
    warnings = [f"Season {2001 + i}. Lost: {end}" for i, end in enumerate(ends)]
    assert logged(warnings=[*warnings, "Season 2002. Flood."], season="2003")[-2:] == [
        "! Season 2003. Lost: 30 flags in R4. The same holds, with other figures, for seasons "
        "2001, 2002 and 2004.",
        "! Season 2002. Flood.",
    ]
