"""The measurements of docs/benchmarks.md. Each `main` prints tables, and says if it met its targets."""
