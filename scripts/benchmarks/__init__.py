"""The rows of scripts/bench, one module for each."""
