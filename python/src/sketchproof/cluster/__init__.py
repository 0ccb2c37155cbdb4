"""A prover on a Ray cluster: `python -m sketchproof.cluster serve --help`.

Ray places the shards, carries their calls and restarts them. The native command does the rest.
"""
