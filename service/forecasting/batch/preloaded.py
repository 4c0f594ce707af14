"""The fork server imports this, so that a batch's processes start with the weights in memory."""

from ...engine.weights_store import load_all

load_all()
