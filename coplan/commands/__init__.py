"""The commands of `coplan`: a module each, with `configure(parser)` and `run(args)`. Slow imports stand in `run`."""
