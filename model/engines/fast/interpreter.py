"""Running a rule's instructions, each on all lanes in turn, so that no rule needs compiling."""

import math
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from agents import rules, stream
from model.engines.fast.lanes import WIDTH, Lanes, aligned_zeros, quality_of, stratum_of
from model.support.compiling import lane_helper, loop_helper

INSTRUCTION = np.dtype(
    [*((name, np.uint32) for name in ("op", "first", "second", "third")), ("number", np.float64)],
    align=True,
)
REGISTER = np.dtype([("values", np.float64, WIDTH)], align=True)


class Op(IntEnum):
    NUMBER = 0  # filled once, before the year
    TARGET, STRATUM, ENERGY, FOOD, SEASON, AGE, MOVES, REFUSALS, DREAM, HOPE = range(1, 11)
    CROWD, CHANCE = range(11, 13)
    ADD, SUBTRACT, MULTIPLY, DIVIDE, LESS, AT_MOST, EQUAL, UNEQUAL, PICK = range(13, 22)
    LIMIT = 22  # NaN, unless its size is below `number`
    FAIL_WITH = 23  # the first, unless the second is NaN
    NEGATE, ABSOLUTE, FLOOR, CEIL, TRUNCATE, SQRT = range(24, 30)
    VERDICT = 30
    ROUND, FLOOR_DIVIDE, MODULO, POWER, EXP, LOG, SIN, COS, TANH = range(31, 40)


class Machine(NamedTuple):
    program: np.ndarray  # of INSTRUCTION
    registers: np.ndarray  # a REGISTER for each instruction


def machine_for(program: np.ndarray) -> Machine:
    registers = aligned_zeros(program.shape, REGISTER)
    registers["values"] = program["number"][:, None]
    return Machine(program, registers)


@loop_helper
def interpret(
    machine: Machine, rule: Any, lanes: Lanes, count: int, alive: int, step: int, season: float
) -> bool:
    """(c) Set `lanes.refuses`. Return False if any living animat's verdict is not certain."""
    program = machine.program[rule.first : rule.last]
    registers = machine.registers[rule.first : rule.last]
    for index in range(len(program) - 1):
        instruction, out = program[index], registers[index]
        op = instruction.op
        if op == Op.NUMBER:
            continue
        if op <= Op.CHANCE:
            _perceive(op, out, lanes, count, step, season)
        elif op < Op.VERDICT:
            _calculate(instruction, out, registers, count)
        else:
            _call(instruction, out, registers, count)
    verdict, uncertain = registers[program[len(program) - 1].first], 0
    for i in range(count):
        asked = lanes.blocked[i] == 0
        lanes.refuses[i] = asked & (verdict.values[i] != 0)
        uncertain += asked & (verdict.values[i] != verdict.values[i]) & (i < alive)
    return uncertain == 0


@lane_helper
def _perceive(op: int, out: Any, lanes: Lanes, count: int, step: int, season: float) -> None:
    if op == Op.TARGET:
        for i in range(count):
            out.values[i] = np.int32(stratum_of(lanes.there[i]))
    elif op == Op.STRATUM:
        for i in range(count):
            out.values[i] = np.int32(stratum_of(lanes.here[i]))
    elif op == Op.ENERGY:
        for i in range(count):
            out.values[i] = lanes.energy[i]
    elif op == Op.FOOD:
        for i in range(count):
            out.values[i] = quality_of(lanes.here[i]) * season * lanes.stock[i]
    elif op == Op.CROWD:
        for i in range(count):
            out.values[i] = lanes.crowd[i]
    elif op == Op.MOVES:
        for i in range(count):
            out.values[i] = lanes.moves[i]
    elif op == Op.REFUSALS:
        for i in range(count):
            out.values[i] = lanes.refusals[i]
    elif op == Op.DREAM:
        for i in range(count):
            out.values[i] = lanes.dream[i]
    elif op == Op.HOPE:
        for i in range(count):
            out.values[i] = rules.hope(lanes.dream[i], lanes.moves[i])
    elif op == Op.CHANCE:
        for i in range(count):
            out.values[i] = stream.chance(np.int32(stream.draw(lanes.key[i], np.uint64(step))))
    else:
        shared = season if op == Op.SEASON else float(step)
        for i in range(count):
            out.values[i] = shared


@lane_helper
def _calculate(instruction: Any, out: Any, registers: np.ndarray, count: int) -> None:
    op, limit = instruction.op, instruction.number
    a, b, c = (
        registers[instruction.first],
        registers[instruction.second],
        registers[instruction.third],
    )
    if op == Op.LESS:
        for i in range(count):
            out.values[i] = 1.0 if a.values[i] < b.values[i] else 0.0
    elif op == Op.AT_MOST:
        for i in range(count):
            out.values[i] = 1.0 if a.values[i] <= b.values[i] else 0.0
    elif op == Op.PICK:
        for i in range(count):
            out.values[i] = _choose(a.values[i] != 0, b.values[i], c.values[i])
    elif op == Op.ADD:
        for i in range(count):
            out.values[i] = a.values[i] + b.values[i]
    elif op == Op.SUBTRACT:
        for i in range(count):
            out.values[i] = a.values[i] - b.values[i]
    elif op == Op.MULTIPLY:
        for i in range(count):
            out.values[i] = a.values[i] * b.values[i]
    elif op == Op.DIVIDE:
        for i in range(count):
            out.values[i] = a.values[i] / b.values[i]
    elif op == Op.EQUAL:
        for i in range(count):
            out.values[i] = 1.0 if a.values[i] == b.values[i] else 0.0
    elif op == Op.UNEQUAL:
        for i in range(count):
            out.values[i] = 1.0 if a.values[i] != b.values[i] else 0.0
    elif op == Op.LIMIT:
        for i in range(count):
            out.values[i] = _choose(abs(a.values[i]) < limit, a.values[i], np.nan)
    elif op == Op.FAIL_WITH:
        for i in range(count):
            out.values[i] = _choose(b.values[i] == b.values[i], a.values[i], np.nan)
    elif op == Op.NEGATE:
        for i in range(count):
            out.values[i] = -a.values[i]
    elif op == Op.ABSOLUTE:
        for i in range(count):
            out.values[i] = abs(a.values[i])
    elif op == Op.FLOOR:
        for i in range(count):
            out.values[i] = np.floor(a.values[i])
    elif op == Op.CEIL:
        for i in range(count):
            out.values[i] = np.ceil(a.values[i])
    elif op == Op.TRUNCATE:
        for i in range(count):
            out.values[i] = np.trunc(a.values[i])
    elif op == Op.SQRT:
        for i in range(count):
            out.values[i] = np.sqrt(a.values[i])


@lane_helper
def _choose(test: bool, if_true: float, if_false: float) -> float:
    return if_true if test else if_false


@lane_helper
def _call(instruction: Any, out: Any, registers: np.ndarray, count: int) -> None:
    """Call the C library, as Python does. Lanes often agree, as they do on the step's number."""
    last_a = last_b = result = np.nan
    for i in range(count):
        a, b = registers[instruction.first].values[i], registers[instruction.second].values[i]
        if a != last_a or b != last_b:
            result, last_a, last_b = _function(instruction.op, a, b), a, b
        out.values[i] = result


@lane_helper
def _function(op: int, a: float, b: float) -> float:
    if op == Op.ROUND:
        return np.rint(a)
    if op == Op.EXP:
        return math.exp(a)
    if op == Op.LOG:
        return math.log(a)
    if op == Op.SIN:
        return math.sin(a)
    if op == Op.COS:
        return math.cos(a)
    if op == Op.TANH:
        return math.tanh(a)
    if math.isnan(a) or math.isnan(b):
        return np.nan
    if op == Op.POWER:
        return math.pow(a, b)
    if b == 0:
        return np.nan
    return a // b if op == Op.FLOOR_DIVIDE else a % b
