"""The one account of a survey: what was walked and when, and which sightings are one redd."""
