"""Smoluchowski's coagulation equation, solved to a requested tolerance."""
