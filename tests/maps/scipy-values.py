"""Prints scipy-values.json: what SciPy makes of some tables of counts."""
import json

import numpy as np
from scipy import stats

# The categories in their order, each with its rows in the part and in the whole.
CASES = [
    {"a": (18, 20), "b": (10, 20), "c": (2, 20)},
    {"a": (7, 10), "b": (15, 20), "c": (0, 10), "d": (22, 70)},
    {"man": (3, 41), "woman": (19, 37)},
    {"5": (1, 12), "10": (4, 15), "20": (9, 17), "100": (12, 14)},
    {"a": (20, 25), "b": (2, 30), "c": (21, 26)},
    {"a": (5, 11), "b": (6, 12), "c": (4, 9)},
    {"a": (290, 300), "b": (4, 280), "c": (100, 310)},
]


def findings(counts):
    part, whole = np.array(list(counts.values())).T
    table = np.array([part, whole - part])
    nominal = stats.chi2_contingency(table, correction=False)
    expected = nominal.expected_freq
    # Cochran and Armitage's statistic is N times the squared correlation of rank and outcome.
    ranks = np.repeat(np.tile(np.arange(len(part)), 2), table.ravel())
    outcomes = np.repeat([1, 0], table.sum(axis=1))
    trend = len(ranks) * stats.pearsonr(ranks, outcomes).statistic ** 2
    own = stats.chisquare(table, expected).pvalue
    return {
        "nominal": nominal.pvalue,
        "ordinal": stats.chi2.sf(trend, 1),
        "categories": [
            {"name": name, "part": int(p), "whole": int(w), "expected": e, "p": o}
            for name, p, w, e, o in zip(counts, part, whole, expected[0], own)
        ],
    }


print(json.dumps([findings(counts) for counts in CASES]))
