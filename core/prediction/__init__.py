"""Expected redds in every reach, learnt from earlier seasons, neighbours and habitat."""
