"""Localisation, preference, rating and the staircase against SciPy, statsmodels and simulated listeners whose truth is known."""

import itertools
import sys
import unittest

import numpy as np
import statsmodels.api
from scipy import optimize, special, stats
from scipy.spatial.transform import Rotation

from simulated_results import HOSTILE, ITEMS, SimulatedResults, holm


def turned(azimuth, elevation):
    return Rotation.from_euler("ZY", [azimuth, -elevation], degrees=True)


def angles_of(vector):
    return np.degrees([np.arctan2(vector[1], vector[0]), np.arcsin(np.clip(vector[2], -1, 1))])


def share_correct(steps, threshold, scale, alternatives, down):
    """The function that the manual states."""
    guess, top = 1 / alternatives, 0.98
    return guess + (top - guess) * special.expit(special.logit((0.5 ** (1 / down) - guess) / (top - guess)) - (steps - threshold) / scale)


class Methods(SimulatedResults):
    def covers(self, estimates, truths):
        return np.mean([one["low"] <= truth <= one["high"] for one, truth in zip(estimates, truths)])

    def test_rating(self):
        signals = ["reference", "a", HOSTILE]
        attributes = [dict(name="Timbre", question="?", labels=["Very different", "Different", "Similar", "Very similar", "Exactly the same as the reference"], slider=False, min=1, max=5, step=1),
                      dict(name="Width <b>", question="?", labels=["Much narrower", "Much wider"], slider=True, min=-3, max=3, step=0.1)]
        ratings = np.stack([np.clip(self.random.normal([4.5, 3.6, 2], 0.8, (12, 8, 3)).round(), 1, 5), np.clip(self.random.normal([0, 0.2, -1], 0.7, (12, 8, 3)).round(1), -3, 3)], -1)
        for listener, own in enumerate(ratings):
            trials = [(ITEMS[item], ["reference", signals[signal]], own[item, signal]) for item, signal in np.ndindex(8, 3)]
            self.add_listener(f"S{listener}", "rating", signals, trials[:1] + trials, version=2, attributes=attributes, open_reference=True)
        report = self.report()
        self.assertEqual([one["measure"] for one in report["measures"]], ["Timbre", "Width <b>"])
        for measure, grades in zip(report["measures"], np.moveaxis(ratings, -1, 0)):
            for index, summary in enumerate(measure["overall"]):
                self.check_summary(summary, grades[:, :, index])
            self.check_pairs(measure, signals, grades)
            self.check_overall_tests(measure, grades)
        rows = [row for row in self.table("grades.csv") if row["training"] == "false"]
        self.close([float(row["rating"]) for row in rows], ratings.flatten())
        self.assertEqual([row["attribute"] for row in rows[:2]], ["Timbre", "Width <b>"])

    def test_preference(self):
        signals, worths = ["reference", "a", "b", "c"], np.array([1, 0.6, -0.4, -1.2])
        wins, ties, scores = np.zeros((4, 4), int), np.zeros((4, 4), int), np.zeros((15, 8, 4))
        for listener in range(15):
            trials = [(ITEMS[0], signals[:2], [0])]
            for item, pair in itertools.product(range(8), itertools.combinations(range(4), 2)):
                a, b = self.random.permutation(pair)
                answer = 2 if self.random.random() < 0.05 else int(self.random.random() > special.expit(worths[a] - worths[b]))
                trials.append((ITEMS[item], [signals[a], signals[b]], [answer]))
                (wins, wins.T, ties)[answer][a, b] += 1
                scores[listener, item, [a, b]] += np.array([[1, 0], [0, 1], [0.5, 0.5]][answer]) / 3
            self.add_listener(f"S{listener}", "preference", signals, trials, version=2)
        report, ties = self.report(), ties + ties.T
        pairs = list(itertools.combinations(range(4), 2))
        tests = [stats.binomtest(wins[a, b], wins[a, b] + wins[b, a]) for a, b in pairs]
        self.close([[one["first_wins"], one["second_wins"], one["ties"], one["p"], one["share"]["low"], one["share"]["high"]] for one in report["preferences"]],
                   [[wins[a, b], wins[b, a], ties[a, b], test.pvalue, *test.proportion_ci()] for (a, b), test in zip(pairs, tests)])
        self.close([one["corrected_p"] for one in report["preferences"]], holm([test.pvalue for test in tests]))
        outcomes = [[wins[a, b] + ties[a, b] / 2, wins[b, a] + ties[a, b] / 2] for a, b in pairs]
        design = np.array([np.eye(4)[a] - np.eye(4)[b] for a, b in pairs])[:, 1:]
        fitted = np.append(0, statsmodels.api.GLM(outcomes, design, statsmodels.api.families.Binomial()).fit(tol=1e-12).params)
        self.close([report["bradley_terry"][name] for name in signals], fitted - fitted.mean())
        self.check_pairs(report, signals, scores)
        # Every item's shares have the same sum, so items have no effect to test.
        self.assertIsNone(report["anova"][1]["f"])
        self.check_overall_tests({**report, "anova": report["anova"][:1]}, scores.mean(axis=1, keepdims=True), effect_sizes=False)
        self.assertEqual(sum(row["condition"] == "a" and row["against"] == "b" and row["preferred"] == "1" for row in self.table("grades.csv")), wins[1, 2])

    def test_a_condition_that_never_loses_has_no_scale(self):
        self.add_listener("S", "preference", ["reference", "a"], [(ITEMS[0], ["a", "reference"], [1])] * 3, version=2)
        self.assertEqual(self.report()["bradley_terry"], {"reference": None, "a": None})

    def add_pointing(self, name, targets, signals, answer_for):
        directions = {f"at {azimuth}, {elevation}": [azimuth, elevation] for azimuth, elevation in targets}
        trials = [(item, [signal], answer_for(target, signal)) for item, target in directions.items() for signal in signals]
        self.add_listener(name, "localisation", signals, trials[:1] + trials, version=2, items=list(directions), directions=directions)

    def test_pointing_errors_in_closed_form(self):
        # Great circle, azimuth, azimuth with a confusion mirrored, elevation, confusion.
        cases = {(170, 0): ([-170, 0], [20, 20, 20, 0, 0]), (30, 0): ([140, 0], [110, 110, 10, 0, 1]), (-150, 0): ([-20, 0], [130, 130, -10, 0, 1]),
                 (0, 60): ([180, 60], [60, 180, 0, 0, 1]), (85, 0): ([100, 0], [15, 15, 15, 0, None]), (45, 0): ([90, 0], [45, 45, 45, 0, 0]),
                 (0, 90): ([77, 70], [20, None, None, -20, None]), (0, -30): ([0, 10], [40, 0, 0, 40, 0])}
        self.add_pointing("S", cases, ["reference"], lambda target, _: cases[tuple(target)][0])
        columns = ["great_circle_error", "azimuth_error", "resolved_azimuth_error", "elevation_error", "front_back_confusion"]
        self.assertEqual([[float(row[name]) if row[name] else None for name in columns] for row in self.table("grades.csv")[1:]], [errors for _, errors in cases.values()])
        by_name = {one["measure"]: one["overall"][0] for one in self.report()["measures"]}
        self.assertEqual([by_name["front_back_confusion"]["count"], by_name["front_back_confusion"]["mean"]["value"], by_name["azimuth_error"]["count"]], [6, 0.5, 7])

    def test_a_known_pointing_error_is_recovered(self):
        targets = [(azimuth, elevation) for azimuth in (0, 25, -25, 155, -155, 180) for elevation in (-20, -10, 0, 10, 20)]
        signals, spreads, confusion = ["reference", "first order", "confused"], [5, 12, 5], 0.3
        errors = []

        def answer_for(target, signal):
            # A turn by a Rayleigh-distributed angle, in any direction.
            angle = self.random.rayleigh(spreads[signals.index(signal)])
            vector = (turned(*target) * Rotation.from_euler("XZ", [self.random.uniform(0, 360), angle], degrees=True)).apply([1, 0, 0])
            vector[0] *= -1 if signal == "confused" and self.random.random() < confusion else 1
            errors.append(np.degrees(np.arccos(vector @ turned(*target).apply([1, 0, 0]))))
            return angles_of(vector)

        for listener in range(20):
            self.add_pointing(f"S{listener}", targets, signals, answer_for)
        measures = {one["measure"]: one for one in self.report()["measures"]}
        great_circle, errors = measures["great_circle_error"], np.reshape(errors, (20, 30, 3))
        for index in range(3):
            self.check_summary(great_circle["overall"][index], errors[:, :, index])
        self.check_pairs(great_circle, signals, errors)
        self.check_overall_tests(great_circle, errors, effect_sizes=False)
        truths = np.multiply(spreads[:2], np.sqrt(np.pi / 2))
        self.assertEqual(self.covers([one["mean"] for one in great_circle["overall"]], truths), 1)
        self.assertEqual(self.covers([measures["front_back_confusion"]["overall"][2]["mean"]], [confusion]), 1)
        own = [one["mean"] for one in great_circle["by_listener"] if one["condition"] != "confused"]
        self.assertGreaterEqual(self.covers(own, np.tile(truths, 20)), 0.875)
        self.assertGreaterEqual(self.covers([one["mean"] for one in measures["front_back_confusion"]["by_listener"][2::3]], [confusion] * 20), 0.9)

    def take_staircase(self, rules, right_at):
        """Returns the trials, and the steps of the reversals."""
        trials, reversals, step, in_a_row, last_move = [], [], 0, 0, 0
        for _ in range(rules["max_trials"]):
            order = list(self.random.permutation(["reference"] * (rules["alternatives"] - 1) + ["a"]))
            if len(reversals) == rules["reversals"]:
                trials.append((ITEMS[0], order, None, 1, 0))
                continue
            right = self.random.random() < right_at(step)
            trials.append((ITEMS[0], order, [order.index("a" if right else "reference")], 1, step))
            in_a_row = in_a_row + 1 if right else 0
            move = -1 if not right else 1 if in_a_row % rules["down"] == 0 else 0
            if move:
                reversals += [step] * (move == -last_move)
                step, last_move = np.clip(step + move * (2 if len(reversals) < 2 else 1), 0, len(rules["values"]) - 1), move
        return trials, reversals

    def check_staircases(self, alternatives, down, listeners):
        """The listeners' function is a cumulative normal of the logarithm, and not the one that is fitted."""
        values = list((400 / np.sqrt(2) ** np.arange(14)).round(1))
        rules = dict(key="latency_ms", values=values, alternatives=alternatives, down=down, reversals=10, max_trials=80)
        truths, courses, guess = [], [], 1 / alternatives
        for listener in range(listeners):
            middle, spread = self.random.uniform(25, 90), self.random.uniform(0.3, 0.7)

            def right(ms):
                return guess + (0.99 - guess) * stats.norm.cdf(np.log(ms / middle) / spread)

            truths.append(optimize.brentq(lambda ms: right(ms) - 0.5 ** (1 / down), 1, 1000))
            courses.append(self.take_staircase(rules, lambda step: right(values[step])))
            self.add_listener(f"S{listener}", "staircase", ["reference", "a"], [courses[-1][0][0][:3]] + courses[-1][0], version=2, staircase=rules)
        report = self.report()
        self.assertFalse([one for one in report["listeners"] if one["dropped"]])
        thresholds = [one["threshold"] for one in report["thresholds"]]
        self.close([one["reversal_mean"] for one in report["thresholds"]], [np.interp(np.mean(reversals[2:]), range(14), values) for _, reversals in courses])
        for ours, (trials, _) in zip(thresholds[:5], courses):
            steps, right = np.array([(step, order[grades[0]] == "a") for _, order, grades, _, step in trials if grades]).T
            grid = np.linspace(-1, 14, 1501)
            shares = share_correct(steps, grid[:, None, None], np.geomspace(13 / 96, 13 / 6, 17)[:, None], alternatives, down)
            posterior = stats.bernoulli.pmf(right, shares).prod(-1).sum(-1)
            places = np.interp([0.975, 0.5, 0.025], (posterior.cumsum() - posterior / 2) / posterior.sum(), grid)
            np.testing.assert_allclose([ours["low"], ours["value"], ours["high"]], np.interp(places, range(14), values), rtol=2e-3)
        self.check_summary(report["overall"][0], np.array([one["value"] for one in thresholds]))
        errors = np.log([one["value"] for one in thresholds]) - np.log(truths)
        coverage, width = self.covers(thresholds, truths), np.median([one["high"] / one["low"] for one in thresholds])
        print(f"{alternatives}AFC, {down} down: covered {coverage:.3f}, bias {np.expm1(errors.mean()):+.3f}, error {errors.std():.3f}, width {width:.2f}")
        self.assertGreaterEqual(coverage, 0.9)
        self.assertLess(abs(errors.mean()), 0.1)
        self.assertLess(width, 3.5)

    def test_known_thresholds_are_recovered_by_3afc(self):
        self.check_staircases(3, 2, 200)

    def test_known_thresholds_are_recovered_by_2afc(self):
        self.check_staircases(2, 3, 200)


if __name__ == "__main__":
    sys.exit(unittest.main())
