"""Redd abundance: from counts to estimates."""
