"""The parts of the benchmark. Each yields the tables that it measured."""
