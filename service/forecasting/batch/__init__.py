"""Forecast many series in one call."""
