"""The fields of predicted redds."""
