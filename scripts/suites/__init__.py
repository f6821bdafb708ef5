"""The suites of benchmark.py.

A suite is a list of rows, and a function from a row to its cells. That function asks the `Runner`
for the results of `Run`s; a run that several rows need is made once. A cell may be a `Target`.

| module | what |
|---|---|
| `plain` | readers and a scorer that share no code with fastfp |
| `graphs` | graphs by name; their files, plain copies and stores in the cache |
| `runs` | one program on one task, measured and scored |
| `bench` | narrowing rows, printing tables, counting targets |
| `edits`, `objectives` | suites of quality: at resolution 0.5, and at others or with weights |
| `speed`, `scaling`, `memory` | suites of cost |
"""
