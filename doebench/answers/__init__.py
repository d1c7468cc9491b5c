"""Answers from a campaign's model, each with the doubt that the model leaves."""
