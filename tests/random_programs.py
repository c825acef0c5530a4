"""Programs with every kind of node and term, for the tests of their layouts."""

from random import Random

from hwgen.programs.program import Builder, Sum
from hwgen.rtl.algebraic.sum_of_products.computation import Function


def random_program(field, nodes, seed, inputs=3, copies=True):
    """Only a machine has use for `copies`."""
    rng, builder = Random(seed), Builder(field, inputs)
    values, unused = list(builder.inputs), []

    def term(value):
        if rng.random() < 0.3:
            value = builder.square(value, rng.randrange(field.m))
        return builder.mul(value, constant()) if rng.random() < 0.15 else value

    def constant():
        return Sum(constant=rng.randrange(1, field.order))

    def operand():
        parts = [term(rng.choice(values)) for _ in range(rng.choice([1, 1, 1, 2, 3, 14]))]
        while unused and rng.random() < 0.4:
            parts.append(unused.pop())
        return builder.total(parts + [constant()] * (rng.random() < 0.2))

    steps = (
        [(builder.mul, 2)] * 6 + [(builder.select, 3), (builder.inverse, 1)] + [(builder.copy, 1)] * copies
    )
    for _ in range(nodes):
        step, operands = rng.choice(steps)
        rng.choice([values, unused]).append(step(*(operand() for _ in range(operands))))
    return builder.finish([builder.total(unused), values[-1], operand(), constant()])


def as_function(program):
    inputs, outputs = range(program.count("input")), range(len(program.outputs))
    return Function(program, tuple(f"x{j}" for j in inputs), tuple(f"y{j}" for j in outputs))
