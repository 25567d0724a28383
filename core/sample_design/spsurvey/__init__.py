"""Drawing with the R package spsurvey, through rpy2 in a process of its own."""
