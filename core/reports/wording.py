"""What the logs and the season's report say alike."""

WHICH_METHOD = (
    "Report the published method (Walkley and Garwood 2015) if your results must be comparable "
    "with earlier years that used it, or if a protocol names it. Otherwise report the full "
    "method. It also allows for uncertain species, storms, long gaps between visits and missed "
    "parts of the run, so its confidence intervals are more reliable."
)
