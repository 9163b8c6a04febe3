"""A user's own problem: from a function and a prior to a scenario. docs/own-problems.md describes
it.

- `spaces` and `sliders` are what the user writes besides those two.
- `function` calls the user's code, and turns its mistakes into plain messages. `saving` keeps its
  slow results on disk.
- `priors` and `sensor` make the engine's parts.
- `definition` checks that all the pieces fit together, and `scenario` gives them settings.
- `loading` runs a user's file, under the name of `problem_file`.
- `watch` notices when their code changes, by the `fingerprints` of its values and by its `sources`
  on disk. `running` does so around each call of a public function.
"""
