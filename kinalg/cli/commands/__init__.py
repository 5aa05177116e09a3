"""One module a subcommand, each with ``register(subparsers)``. Solvers are imported on use."""
